using System.Runtime.CompilerServices;
using static System.Runtime.CompilerServices.MethodImplOptions;

namespace Eso.Geometry;

/// <summary>
/// Exact nearest points in any dimension. Of equally near points, the one with the lower index comes first.
/// </summary>
internal sealed class KdTree
{
    private const int LeafSize = 16;

    private readonly double[] points;
    private readonly int dimensions;
    private readonly int[] order;
    private readonly Box root;

    /// <param name="points">[N, dimensions], with N at least 1.</param>
    public KdTree(double[] points, int dimensions)
    {
        this.points = points;
        this.dimensions = dimensions;
        order = [.. Enumerable.Range(0, points.Length / dimensions)];
        root = Build(0, order.Length, new double[order.Length]);
    }

    /// <summary>
    /// Fills <paramref name="nearest"/>, nearest first, leaving out the point <paramref name="except"/>.
    /// </summary>
    public void Find(ReadOnlySpan<double> query, Span<(double Squared, int Index)> nearest, int except = -1)
    {
        nearest.Fill((double.PositiveInfinity, int.MaxValue));
        if (nearest.Length > 0)
            Search(root, query, nearest, except);
    }

    [MethodImpl(AggressiveInlining)]
    private static bool Precedes((double Squared, int Index) a, (double Squared, int Index) b) =>
        a.Squared < b.Squared || (a.Squared == b.Squared && a.Index < b.Index);

    // Summed in the same order as a point's distance, so that rounding never lifts it above the distance
    // of a point in the box.
    [MethodImpl(AggressiveOptimization)]
    private static (double, int) Bound(Box box, ReadOnlySpan<double> query)
    {
        double squared = 0;
        for (int axis = 0; axis < query.Length; axis++)
        {
            double below = box.Low[axis] - query[axis];
            double above = query[axis] - box.High[axis];
            double gap = double.MaxNative(0, double.MaxNative(below, above));
            squared += gap * gap;
        }
        return (squared, box.LowestIndex);
    }

    [MethodImpl(AggressiveOptimization)]
    private Box Build(int start, int end, double[] keys)
    {
        double[] low = points.AsSpan(order[start] * dimensions, dimensions).ToArray();
        double[] high = [.. low];
        int lowestIndex = int.MaxValue;
        foreach (int point in order.AsSpan(start..end))
        {
            lowestIndex = Math.Min(lowestIndex, point);
            for (int axis = 0; axis < dimensions; axis++)
            {
                double x = points[point * dimensions + axis];
                low[axis] = Math.Min(low[axis], x);
                high[axis] = Math.Max(high[axis], x);
            }
        }
        if (end - start <= LeafSize)
            return new Box(start, end, lowestIndex, low, high, null, null);

        // Halve along the widest axis. Points that all coincide are halved by their indices.
        int widest = 0;
        for (int axis = 1; axis < dimensions; axis++)
        {
            if (high[axis] - low[axis] > high[widest] - low[widest])
                widest = axis;
        }
        bool hasExtent = high[widest] > low[widest];
        for (int i = start; i < end; i++)
            keys[i] = hasExtent ? points[order[i] * dimensions + widest] : order[i];
        Array.Sort(keys, order, start, end - start);
        int middle = (start + end) / 2;
        return new Box(start, end, lowestIndex, low, high, Build(start, middle, keys), Build(middle, end, keys));
    }

    [MethodImpl(AggressiveOptimization)]
    private void Search(Box box, ReadOnlySpan<double> query, Span<(double Squared, int Index)> nearest, int except)
    {
        if (box is { Left: { } near, Right: { } far })
        {
            var toNear = Bound(near, query);
            var toFar = Bound(far, query);
            if (Precedes(toFar, toNear))
            {
                (near, far) = (far, near);
                (toNear, toFar) = (toFar, toNear);
            }
            if (Precedes(toNear, nearest[^1]))
                Search(near, query, nearest, except);
            if (Precedes(toFar, nearest[^1]))
                Search(far, query, nearest, except);
            return;
        }
        foreach (int point in order.AsSpan(box.Start..box.End))
        {
            double squared = 0;
            for (int axis = 0; axis < query.Length; axis++)
            {
                double gap = points[point * dimensions + axis] - query[axis];
                squared += gap * gap;
            }
            if (point == except || !Precedes((squared, point), nearest[^1]))
                continue;
            int place = nearest.Length - 1;
            for (; place > 0 && Precedes((squared, point), nearest[place - 1]); place--)
                nearest[place] = nearest[place - 1];
            nearest[place] = (squared, point);
        }
    }

    /// <summary>The points order[Start..End], with the corners of the box around them. A leaf has no halves.</summary>
    private sealed record Box(int Start, int End, int LowestIndex, double[] Low, double[] High, Box? Left, Box? Right);
}
