using Eso.Geometry;

namespace Eso.Formats.Meshes;

/// <summary>
/// Joins the pieces that processors wrote of one mesh. Nodes of several pieces at exactly one position are one node.
/// Where a piece has several nodes there itself, as along a crack, nothing tells which belong together, and all stay.
/// </summary>
internal static class MeshPieces
{
    private static readonly string[] IdNames = ["GlobalNodeId", "GlobalNodeIds", "GlobalPointIds"];

    /// <param name="pieces">With their ghosts.</param>
    public static Dataset Join(string path, IEnumerable<Dataset> pieces)
    {
        List<Dataset> parts = [];
        List<bool> isBorrowed = [];
        List<int> pieceOf = [];
        foreach (var piece in pieces)
        {
            var real = Ghosts.Remove(piece.Path ?? path, piece, out bool[]? borrowed);
            if (real.Points.Tuples == 0)
                continue;
            isBorrowed.AddRange(borrowed ?? new bool[real.Points.Tuples]);
            pieceOf.AddRange(Enumerable.Repeat(parts.Count, real.Points.Tuples));
            parts.Add(real);
        }
        var all = DatasetJoin.Of(path, parts);
        if (parts.Count < 2)
            return all;

        var mesh = all.Mesh();
        var ids = all.PointData.Arrays.Find(
            array => array.Components == 1 && IdNames.Contains(array.Name, StringComparer.OrdinalIgnoreCase));
        int[] firsts = FirstTwins(mesh.Points, ids?.Values(), pieceOf);
        List<int> nodes = [];
        int[] renumbered = new int[mesh.Nodes];
        var isShared = new bool[mesh.Nodes];
        for (int node = 0; node < mesh.Nodes; node++)
        {
            int first = firsts[node];
            renumbered[node] = first == node ? nodes.Count : renumbered[first];
            if (first == node)
            {
                nodes.Add(node);
                continue;
            }
            isShared[node] = isShared[first] = true;

            // The owner's value counts, since a ghost's may be stale.
            if (isBorrowed[nodes[renumbered[node]]] && !isBorrowed[node])
                nodes[renumbered[node]] = node;
        }
        return all.Keep(mesh, [.. nodes], renumbered, FirstCopies(mesh, renumbered, isShared, pieceOf));
    }

    /// <summary>For each node, the first that is the same node, which may be itself.</summary>
    private static int[] FirstTwins(double[] points, double[]? ids, List<int> pieceOf)
    {
        var seen = new Dictionary<(Point3, double), int>(pieceOf.Count);
        int[] firsts = new int[pieceOf.Count], latestPiece = new int[pieceOf.Count];
        var isAmbiguous = new bool[pieceOf.Count];
        for (int node = 0; node < firsts.Length; node++)
        {
            var key = (Point3.At(points, node), ids?[node] ?? 0);
            int first = firsts[node] = seen.TryAdd(key, node) ? node : seen[key];
            isAmbiguous[first] |= first != node && latestPiece[first] == pieceOf[node];
            latestPiece[first] = pieceOf[node];
        }

        // In discontinuous output every cell has its own nodes, also where a piece has only one cell at a position.
        bool isDiscontinuous = 2L * firsts.Count(first => isAmbiguous[first]) > firsts.Length;
        return [.. firsts.Select((first, node) => isDiscontinuous || isAmbiguous[first] ? node : first)];
    }

    /// <summary>For each cell, whether no earlier piece has it too, as pieces do that overlap without flags.</summary>
    private static bool[] FirstCopies(Mesh mesh, int[] renumbered, bool[] isShared, List<int> pieceOf)
    {
        Dictionary<(CellKind, string), int> owners = [];
        bool IsFirst((CellBlock Block, int Cell) place)
        {
            var nodes = place.Block.NodesOf(place.Cell);
            foreach (int node in nodes)
            {
                if (!isShared[node])
                    return true;
            }
            var key = (place.Block.Kind, string.Join(' ', nodes.ToArray().Select(node => renumbered[node]).Order()));
            return owners.TryAdd(key, pieceOf[nodes[0]]) || owners[key] == pieceOf[nodes[0]];
        }
        return Array.ConvertAll(mesh.InOrder(), IsFirst);
    }
}
