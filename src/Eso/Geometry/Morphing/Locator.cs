using System.Runtime.CompilerServices;
using static System.Runtime.CompilerServices.MethodImplOptions;

namespace Eso.Geometry.Morphing;

/// <summary>
/// Finds the nearest segment or triangle, or the tetrahedron around a point, in a tree of boxes along Morton's curve.
/// </summary>
internal sealed class Locator
{
    private const int LeafSize = 4;

    private readonly Point3[] points;
    private readonly int[] order;
    private readonly Branch[] tree;
    private readonly double touching;
    private int branches;

    /// <param name="nodes">[simplices, corners], with at least one simplex.</param>
    [MethodImpl(AggressiveOptimization)]
    public Locator(Point3[] points, int[] nodes, int corners)
    {
        (this.points, Nodes, Corners) = (points, nodes, corners);
        order = [.. Enumerable.Range(0, nodes.Length / corners)];
        var whole = Bounds.Empty;
        foreach (var p in points)
            whole = whole.With(new(p, p));
        touching = Math.Pow(1e-12 * whole.Size.Length, 2);
        double scale = ((1 << 20) - 1) / whole.Size.Length;
        var keys = new long[order.Length];
        for (int i = 0; i < keys.Length; i++)
        {
            var (x, y, z) = scale * (BoxOf(i).Centre - whole.Low);
            keys[i] = Spread((long)x) | Spread((long)y) << 1 | Spread((long)z) << 2;
        }
        Array.Sort(keys, order);
        tree = new Branch[Count(keys, 0, keys.Length)];
        Build(keys, 0, keys.Length);
    }

    public int[] Nodes { get; }

    public int Corners { get; }

    /// <param name="normals">If given, only simplices whose normal leans towards facing count.</param>
    /// <returns>A hit whose simplex is -1 if there is none.</returns>
    public Hit Find(Point3 p, Point3[]? normals = null, Point3 facing = default)
    {
        var best = new Hit(-1, default, p, Corners == 4 ? 4 * touching : double.PositiveInfinity);
        Search(0, p, normals, facing, ref best);
        return best;
    }

    public double SizeOf(int simplex) => BoxOf(simplex).Size.Length;

    // Puts two zeros between the bits.
    [MethodImpl(AggressiveInlining)]
    private static long Spread(long x)
    {
        x = (x | x << 32) & 0x1f00000000ffff;
        x = (x | x << 16) & 0x1f0000ff0000ff;
        x = (x | x << 8) & 0x100f00f00f00f00f;
        x = (x | x << 4) & 0x10c30c30c30c30c3;
        return (x | x << 2) & 0x1249249249249249;
    }

    // Where the highest bit that differs changes.
    [MethodImpl(AggressiveOptimization)]
    private static int Split(long[] keys, int start, int end)
    {
        if (keys[start] == keys[end - 1])
            return (start + end) / 2;
        long bit = 1L << (int)long.Log2(keys[start] ^ keys[end - 1]);
        while (start < end)
        {
            int middle = (start + end) / 2;
            (start, end) = (keys[middle] & bit) == 0 ? (middle + 1, end) : (start, middle);
        }
        return start;
    }

    private static int Count(long[] keys, int start, int end)
    {
        if (end - start <= LeafSize)
            return 1;
        int middle = Split(keys, start, end);
        return 1 + Count(keys, start, middle) + Count(keys, middle, end);
    }

    [MethodImpl(AggressiveOptimization)]
    private Bounds BoxOf(int simplex)
    {
        var box = Bounds.Empty;
        foreach (int node in Nodes.AsSpan(simplex * Corners, Corners))
            box = box.With(new(points[node], points[node]));
        return box;
    }

    [MethodImpl(AggressiveOptimization)]
    private int Build(long[] keys, int start, int end)
    {
        int at = branches++, right = 0;
        var box = Bounds.Empty;
        if (end - start <= LeafSize)
        {
            for (int i = start; i < end; i++)
                box = box.With(BoxOf(order[i]));
        }
        else
        {
            int middle = Split(keys, start, end), left = Build(keys, start, middle);
            right = Build(keys, middle, end);
            box = tree[left].Box.With(tree[right].Box);
        }
        tree[at] = new(box, start, end, right);
        return at;
    }

    [MethodImpl(AggressiveOptimization)]
    private void Search(int at, in Point3 p, Point3[]? normals, in Point3 facing, ref Hit best)
    {
        ref var branch = ref tree[at];
        if (branch.Right > 0)
        {
            int near = at + 1, far = branch.Right;
            double toNear = tree[near].Box.SquaredDistance(p), toFar = tree[far].Box.SquaredDistance(p);
            if (toFar < toNear)
                (near, far, toNear, toFar) = (far, near, toFar, toNear);
            if (toNear + touching < best.Squared)
                Search(near, p, normals, facing, ref best);
            if (toFar + touching < best.Squared)
                Search(far, p, normals, facing, ref best);
            return;
        }
        for (int i = branch.Start; i < branch.End && best.Squared > touching; i++)
        {
            if (normals is null || normals[order[i]].Dot(facing) > 0.2)
                Try(order[i], p, ref best);
        }
    }

    [MethodImpl(AggressiveOptimization)]
    private void Try(int simplex, in Point3 p, ref Hit best)
    {
        var nodes = Nodes.AsSpan(simplex * Corners, Corners);
        Point3 a = points[nodes[0]], q = p - a, u = points[nodes[1]] - a, v = points[nodes[^1]] - a;
        if (Corners == 4)
        {
            if (Barycentric.InTetrahedron(q, u, points[nodes[2]] - a, v, out var inside))
                best = new(simplex, inside, p, 0);
            return;
        }
        var weights = Corners == 3 ? Barycentric.OnTriangle(q, u, v) : new(Barycentric.OnSegment(q, u), 0, 0);
        var gap = weights.X * u + weights.Y * v - q;
        if (gap.Dot(gap) < best.Squared)
            best = new(simplex, weights, p + gap, gap.Dot(gap));
    }

    /// <param name="Weights">Of the simplex's second, third and fourth node.</param>
    /// <param name="Squared">The squared distance to the point found.</param>
    public readonly record struct Hit(int Simplex, Point3 Weights, Point3 Point, double Squared);

    /// <summary>The simplices order[Start..End]. The left half is the next branch; a leaf's Right is 0.</summary>
    private readonly record struct Branch(Bounds Box, int Start, int End, int Right);
}
