namespace Eso.Geometry;

/// <summary>
/// What is untidy in a mesh and what becomes of it, one sentence for each kind. Nodes and cells count from 0.
/// </summary>
internal static class MeshFaults
{
    /// <summary>How many examples a sentence lists.</summary>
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
            yield return $"{Count(tidy.Twins.Length, "node is", "nodes are")} coincident with another ({pairs}); "
                + "the basis joins them.";
        }
        if (tidy.FlatCells.Length > 0)
        {
            string measure = tidy.Corners switch
            {
                2 => "length",
                3 => "area",
                _ => "volume",
            };
            string cellsHave = Count(tidy.FlatCells.Length, "cell has", "cells have");
            yield return $"{cellsHave} zero {measure}, wholly or in part ({Cells(tidy, tidy.FlatCells)}); "
                + "the basis leaves out what is flat.";
        }
        if (tidy.UnusedNodes.Length > 0)
        {
            string nodesAre = Count(tidy.UnusedNodes.Length, "node is", "nodes are");
            yield return $"{nodesAre} unused ({List("node", tidy.UnusedNodes)}); "
                + "such a node takes the basis of the nearest node in a cell.";
        }
        if (parts.Length > 1)
        {
            string starts = List("node", [.. parts.Select(part => tidy.UserNodes[part[0]])]);
            yield return $"The mesh has {parts.Length} separate parts (starting at {starts}), "
                + $"so it has {parts.Length} zero modes.";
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
                if (flat.Contains(first + cell))
                    continue;
                int at = cell * block.NodesPerCell;
                var origin = Point3.At(mesh.Points, block.Nodes[at]);
                Point3 Edge(int to) => Point3.At(mesh.Points, block.Nodes[at + to]) - origin;
                var up = planar ? new Point3(0, 0, 1) : Edge(3);
                if (Edge(1).Cross(Edge(2)).Dot(up) > 0)
                    positive.Add(first + cell);
                else
                    negative.Add(first + cell);
            }
            first += block.Count;
        }
        // The rarer orientation counts as the flipped one.
        int[] flipped = [.. positive.Count < negative.Count ? positive : negative];
        if (flipped.Length > 0)
        {
            yield return $"{Count(flipped.Length, "cell is", "cells are")} flipped ({Cells(tidy, flipped)}); "
                + "this does no harm.";
        }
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
            if (!simplices.Add(Simplices.Key(nodes)))
            {
                repeated.Add(tidy.UserCells[simplex]);
                continue;
            }
            for (int opposite = 0; corners > 2 && opposite < corners; opposite++)
            {
                var key = Simplices.SideKey(nodes, opposite);
                uses[key] = uses.GetValueOrDefault(key) + 1;
                // A side is named once, when its third cell turns up.
                if (uses[key] != 3)
                    continue;
                int[] side = [.. nodes.AsSpan(0, opposite), .. nodes.AsSpan(opposite + 1)];
                crowded.Add(string.Join('-', side.Select(node => tidy.UserNodes[node])));
            }
        }
        int[] cells = [.. repeated.Distinct()];
        if (cells.Length > 0)
        {
            yield return $"{Count(cells.Length, "cell repeats", "cells repeat")} another ({Cells(tidy, cells)}); "
                + "each copy counts.";
        }
        if (crowded.Count > 0)
        {
            string side = corners == 3 ? "edge" : "face";
            yield return $"{Count(crowded.Count, $"{side} is", $"{side}s are")} non-manifold, in more than two cells "
                + $"(nodes {First(crowded)}); the basis joins all the cells there.";
        }
    }

    private static string Count(int count, string one, string many) => $"{count} {(count == 1 ? one : many)}";

    // A user knows a cell by its place in the file.
    private static string Cells(TidyMesh tidy, int[] cells) =>
        List("cell", [.. cells.Select(cell => tidy.CellOrder?[cell] ?? cell).Order()]);

    private static string List(string noun, int[] numbers) =>
        $"{noun}{(numbers.Length == 1 ? "" : "s")} {First(numbers)}";

    private static string First<T>(IEnumerable<T> items)
    {
        string named = string.Join(", ", items.Take(Named));
        return items.Skip(Named).Any() ? $"{named}, ..." : named;
    }
}
