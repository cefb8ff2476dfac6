using Eso.Geometry;

namespace Eso.Problems;

/// <summary>The border of a mesh of triangles or tetrahedra: the edges or faces that belong to one cell only.</summary>
internal static class Border
{
    /// <summary>[sides, corners − 1]</summary>
    public static int[] Sides(Mesh mesh)
    {
        var simplices = Simplices.Of(mesh);
        Dictionary<(int, int, int), int> uses = [];
        HashSet<(int, int, int, int)> seen = [];
        for (var simplex = 0; simplex < simplices.Count; simplex++)
        {
            int[] nodes = [.. simplices[simplex]];
            Array.Sort(nodes);
            // A repeated cell must not hide the border.
            if (!seen.Add((nodes[0], nodes[1], nodes[^2], nodes[^1])))
                continue;
            for (var opposite = 0; opposite < nodes.Length; opposite++)
            {
                var side = (nodes[opposite > 0 ? 0 : 1], nodes[opposite > 1 ? 1 : 2], nodes[opposite < nodes.Length - 1 ? ^1 : ^2]);
                uses[side] = uses.GetValueOrDefault(side) + 1;
            }
        }
        var lone = uses.Where(pair => pair.Value == 1).Select(pair => pair.Key).Order();
        return [.. lone.SelectMany(side => new[] { side.Item1, side.Item2, side.Item3 }[..(simplices.Corners - 1)])];
    }

    public static int[] Nodes(Mesh mesh) => [.. Sides(mesh).Distinct()];
}
