using System.Runtime.CompilerServices;
using CSparse.Double;
using static System.Runtime.CompilerServices.MethodImplOptions;

namespace Eso.Geometry.Algebra;

/// <summary>
/// Nested dissection: a plane halves the nodes, those along the cut are numbered last, and so on in both halves.
/// Eliminating in this order keeps a factor sparse. This piece's own nodes, a cut or a leaf,
/// are Start … End − 1 in the new order, and its halves come before them.
/// </summary>
internal sealed record Dissection(int Start, int End, Dissection[] Halves)
{
    private const int LeafSize = 24;

    /// <summary>The planes that are tried. They are slightly tilted, so that a regular mesh gives few ties.</summary>
    private static readonly Point3[] Normals =
        [new(1, 1e-4, 1e-8), new(1e-8, 1, 1e-4), new(1e-4, 1e-8, 1), new(1, 1, 1), new(1, -1, 0.01)];

    /// <summary>Puts <paramref name="nodes"/>, a connected part, in the new order.</summary>
    /// <param name="marks">One for each node of the mesh; zero on the part, before and after.</param>
    public static Dissection Of(SparseMatrix links, double[] points, int[] nodes, int[] marks) =>
        Cut(links, points, nodes, marks, 0, nodes.Length);

    private static Dissection Cut(SparseMatrix links, double[] points, int[] nodes, int[] marks, int start, int end)
    {
        if (end - start <= LeafSize)
            return new Dissection(start, end, []);
        int[] piece = nodes[start..end];
        (int[] Order, int Cut) best = ([], int.MaxValue);
        foreach (var normal in Normals)
        {
            var tried = TryPlane(links, points, piece, marks, normal);
            if (tried.Cut < best.Cut)
                best = tried;
        }
        best.Order.CopyTo(nodes, start);
        int middle = start + piece.Length / 2;
        int cutStart = end - best.Cut;
        var lower = Cut(links, points, nodes, marks, start, middle);
        var upper = Cut(links, points, nodes, marks, middle, cutStart);
        return new Dissection(cutStart, end, [lower, upper]);
    }

    /// <summary>The lower half, then the upper half, whose last Cut nodes are those that touch the lower.</summary>
    [MethodImpl(AggressiveOptimization)]
    private static (int[] Order, int Cut) TryPlane(
        SparseMatrix links, double[] points, int[] piece, int[] marks, Point3 normal)
    {
        int[] order = [.. piece];
        var heights = new double[order.Length];
        for (int i = 0; i < order.Length; i++)
            heights[i] = Point3.At(points, order[i]).Dot(normal);
        Array.Sort(heights, order);

        int half = order.Length / 2;
        int cutStart = order.Length;
        foreach (int node in order.AsSpan(0, half))
            marks[node] = 1;
        for (int i = order.Length - 1; i >= half; i--)
        {
            int node = order[i];
            int touches = 0;
            for (int entry = links.ColumnPointers[node]; entry < links.ColumnPointers[node + 1]; entry++)
                touches |= marks[links.RowIndices[entry]];
            if (touches == 0)
                continue;
            cutStart--;
            (order[i], order[cutStart]) = (order[cutStart], order[i]);
        }
        foreach (int node in order.AsSpan(0, half))
            marks[node] = 0;
        return (order, order.Length - cutStart);
    }
}
