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
            if (!seen.Add(Simplices.Key(nodes)))
                continue;
            for (var opposite = 0; opposite < nodes.Length; opposite++)
            {
                var side = Simplices.SideKey(nodes, opposite);
                uses[side] = uses.GetValueOrDefault(side) + 1;
            }
        }
        var lone = uses.Where(pair => pair.Value == 1).Select(pair => pair.Key).Order();
        List<int> sides = [];
        foreach (var (a, b, c) in lone)
        {
            ReadOnlySpan<int> side = [a, b, c];
            sides.AddRange(side[..(simplices.Corners - 1)]);
        }
        return [.. sides];
    }

    public static int[] Nodes(Mesh mesh) => [.. Sides(mesh).Distinct()];
}
