namespace Eso.Geometry;

/// <summary>What is untidy in a mesh and what becomes of it, one sentence for each kind. Nodes and cells count from 0.</summary>
internal static class MeshFaults
{
    private const int Named = 3;

    public static IReadOnlyList<string> Of(Mesh mesh)
    {
        var tidy = new TidyMesh(mesh);
        int[][] parts = tidy.Mesh.Nodes == 0 ? [] : TidyMesh.Parts(tidy.Assemble().Stiffness);
        return [.. Repairs(tidy, parts), .. Flipped(mesh, tidy), .. Overlaps(tidy)];
    }

    /// <summary>The faults that change how the basis is made.</summary>
    public static IEnumerable<string> Repairs(TidyMesh tidy, int[][] parts)
    {
        if (tidy.Twins.Length > 0)
        {
            string pairs = First(tidy.Twins.Select(twin => $"{twin.Node} on {twin.Lowest}"));
            yield return $"{Count(tidy.Twins.Length, "node is", "nodes are")} coincident with another ({pairs}); the basis joins them.";
        }
        if (tidy.FlatCells.Length > 0)
        {
            string measure = tidy.Corners == 2 ? "length" : tidy.Corners == 3 ? "area" : "volume";
            yield return $"{Count(tidy.FlatCells.Length, "cell has", "cells have")} zero {measure}, wholly or in part "
                + $"({List("cell", tidy.FlatCells)}); the basis leaves out what is flat.";
        }
        if (tidy.UnusedNodes.Length > 0)
        {
            yield return $"{Count(tidy.UnusedNodes.Length, "node is", "nodes are")} unused ({List("node", tidy.UnusedNodes)}); "
                + "such a node takes the basis of the nearest node in a cell.";
        }
        if (parts.Length > 1)
        {
            string starts = List("node", [.. parts.Select(part => tidy.UserNodes[part[0]])]);
            yield return $"The mesh has {parts.Length} separate parts (starting at {starts}), so it has {parts.Length} zero modes.";
        }
    }

    // Only tetrahedra and triangles in the plane have an orientation of their own.
    private static IEnumerable<string> Flipped(Mesh mesh, TidyMesh tidy)
    {
        bool planar = tidy.Corners == 3 && Point3.Box(mesh.Points).Size.Z == 0;
        HashSet<int> flat = [.. tidy.FlatCells];
        List<int> positive = [], negative = [];
        int first = 0;
        foreach (var block in mesh.Cells)
        {
            bool oriented = block.Kind == CellKind.Tetrahedron || (planar && block.Kind == CellKind.Triangle);
            for (int cell = 0; oriented && cell < block.Count; cell++)
            {
                int at = cell * block.NodesPerCell;
                Point3 Edge(int to) => Point3.At(mesh.Points, block.Nodes[at + to]) - Point3.At(mesh.Points, block.Nodes[at]);
                if (!flat.Contains(first + cell))
                    (Edge(1).Cross(Edge(2)).Dot(planar ? new(0, 0, 1) : Edge(3)) > 0 ? positive : negative).Add(first + cell);
            }
            first += block.Count;
        }
        if ((positive.Count < negative.Count ? positive : negative) is { Count: > 0 } fewer)
            yield return $"{Count(fewer.Count, "cell is", "cells are")} flipped ({List("cell", [.. fewer])}); this does no harm.";
    }

    private static IEnumerable<string> Overlaps(TidyMesh tidy)
    {
        int corners = tidy.Corners;
        HashSet<(int, int, int, int)> simplices = [];
        Dictionary<(int, int, int), int> uses = [];
        List<int> repeated = [];
        List<string> crowded = [];
        for (int simplex = 0; simplex < tidy.UserCells.Length; simplex++)
        {
            int[] nodes = tidy.SimplexNodes[(simplex * corners)..((simplex + 1) * corners)];
            Array.Sort(nodes);
            if (!simplices.Add((nodes[0], nodes[1], nodes[^2], nodes[^1])))
            {
                repeated.Add(tidy.UserCells[simplex]);
                continue;
            }
            for (int opposite = 0; corners > 2 && opposite < corners; opposite++)
            {
                int[] side = [.. nodes.AsSpan(0, opposite), .. nodes.AsSpan(opposite + 1)];
                var key = (side[0], side[1], side[^1]);
                if ((uses[key] = uses.GetValueOrDefault(key) + 1) == 3)
                    crowded.Add(string.Join('-', side.Select(node => tidy.UserNodes[node])));
            }
        }
        if (repeated.Distinct().ToArray() is { Length: > 0 } cells)
            yield return $"{Count(cells.Length, "cell repeats", "cells repeat")} another ({List("cell", cells)}); each copy counts.";
        if (crowded.Count > 0)
        {
            string side = corners == 3 ? "edge" : "face";
            yield return $"{Count(crowded.Count, $"{side} is", $"{side}s are")} non-manifold, in more than two cells "
                + $"(nodes {First(crowded)}); the basis joins all the cells there.";
        }
    }

    private static string Count(int count, string one, string many) => $"{count} {(count == 1 ? one : many)}";

    private static string List(string noun, int[] numbers) => $"{noun}{(numbers.Length == 1 ? "" : "s")} {First(numbers)}";

    private static string First<T>(IEnumerable<T> items) => string.Join(", ", items.Take(Named)) + (items.Skip(Named).Any() ? ", ..." : "");
}
