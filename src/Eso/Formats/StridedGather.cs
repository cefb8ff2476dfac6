using System.Runtime.CompilerServices;

namespace Eso.Formats;

/// <summary>
/// Element (i, j, …) lies at byte Offset + (i Strides[0] + j Strides[1] + …) Type.Size. No stride is negative.
/// </summary>
internal sealed record StridedLayout(ElementType Type, bool BigEndian, long Offset, long[] Strides);

/// <summary>Receives the selected values, a run at a time and in the file's order.</summary>
internal interface IRunSink
{
    /// <summary>values[i step] is element target + i targetStep of the row-major result, for i below count.</summary>
    void Take(ReadOnlySpan<double> values, int step, int count, long target, long targetStep);
}

/// <summary>
/// Reads a selection from a strided array in one forward pass. A small window moves through the file, and at each stop
/// hands over the selected elements inside it, then jumps to the next one. So any order of axes, and even overlapping
/// strides, need no step back.
/// </summary>
internal sealed class StridedGather
{
    private const int WindowElements = 1 << 15;

    // Reading through a shorter gap costs less than one more system call.
    private const int GapBytes = 1 << 13;

    private readonly IRunSink sink;
    private readonly Loop[] loops;
    private readonly double[] window;
    private long windowStart, windowEnd, nextWanted;

    private StridedGather(Loop[] loops, int elementSize, IRunSink sink)
    {
        (this.loops, this.sink) = (loops, sink);
        int dense = Array.FindLastIndex(loops, loop => (loop.Step - loop.InnerReach) * elementSize > GapBytes);
        long reach = dense < 0 ? loops[0].Reach : loops[dense].InnerReach;
        window = new double[Math.Min(reach + 1, WindowElements)];
    }

    public static void Run(ByteReader reader, StridedLayout layout, IReadOnlyList<AxisRange> selection, IRunSink sink)
    {
        if (selection.Any(range => range.Count == 0))
            return;
        var (loops, first, firstTarget) = Plan(layout.Strides, selection);
        new StridedGather(loops, layout.Type.Size, sink).Sweep(reader, layout, first, firstTarget);
    }

    /// <summary>
    /// Nested loops that all run forward in the file, the longest step outermost, with contiguous ones merged.
    /// </summary>
    private static (Loop[] Loops, long First, long FirstTarget) Plan(long[] strides, IReadOnlyList<AxisRange> selection)
    {
        long[] targetStrides = Shapes.Strides([.. selection.Select(range => range.Count)]);
        long first = 0, firstTarget = 0;
        var axes = new List<Loop>();
        for (int axis = 0; axis < strides.Length; axis++)
        {
            var range = selection[axis];
            int lowest = range.Step < 0 ? range.Count - 1 : 0;
            first += range[lowest] * strides[axis];
            firstTarget += lowest * targetStrides[axis];
            long targetStep = range.Step < 0 ? -targetStrides[axis] : targetStrides[axis];
            if (range.Count > 1)
                axes.Add(new(range.Count, Math.Abs(range.Step * strides[axis]), targetStep, InnerReach: 0));
        }

        var loops = new List<Loop>();
        foreach (var axis in axes.OrderBy(axis => axis.Step))
        {
            if (loops is not [var inner, ..])
                loops.Add(axis);
            else if (axis.Step == inner.Step * inner.Count && axis.TargetStep == inner.TargetStep * inner.Count
                && (long)inner.Count * axis.Count <= int.MaxValue)
                loops[0] = inner with { Count = inner.Count * axis.Count };
            else
                loops.Insert(0, axis with { InnerReach = inner.Reach });
        }
        return (loops.Count == 0 ? [new(1, 1, 1, 0)] : [.. loops], first, firstTarget);
    }

    private void Sweep(ByteReader reader, StridedLayout layout, long first, long firstTarget)
    {
        int size = layout.Type.Size;
        byte[] bytes = new byte[window.Length * size];
        long end = first + loops[0].Reach + 1;
        for (windowStart = first; windowStart < end; windowStart = nextWanted)
        {
            windowEnd = Math.Min(windowStart + window.Length, end);
            nextWanted = end;
            var filled = bytes.AsSpan(0, (int)(windowEnd - windowStart) * size);
            reader.SkipTo(layout.Offset + windowStart * size);
            reader.Read(filled);
            layout.Type.Decode(filled, layout.BigEndian, window);
            Visit(0, first, firstTarget);
        }
    }

    /// <summary>
    /// Runs the turns of one loop that touch the window, and notes where the first turn beyond it starts.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Visit(int depth, long source, long target)
    {
        var loop = loops[depth];
        int from = loop.TurnsBelow(windowStart - source - loop.InnerReach);
        int to = loop.TurnsBelow(windowEnd - source);
        if (to < loop.Count)
            nextWanted = Math.Min(nextWanted, source + to * loop.Step);

        if (depth < loops.Length - 1)
        {
            for (int i = from; i < to; i++)
                Visit(depth + 1, source + i * loop.Step, target + i * loop.TargetStep);
        }
        else if (from < to)
        {
            var values = window.AsSpan((int)(source + from * loop.Step - windowStart));
            int step = (int)Math.Min(loop.Step, window.Length);
            sink.Take(values, step, to - from, target + from * loop.TargetStep, loop.TargetStep);
        }
    }

    /// <summary>InnerReach is the distance in the file from the first to the last element of one turn.</summary>
    private readonly record struct Loop(int Count, long Step, long TargetStep, long InnerReach)
    {
        public long Reach => (Count - 1) * Step + InnerReach;

        /// <summary>How many turns i have i Step &lt; distance.</summary>
        public int TurnsBelow(long distance)
        {
            if (distance <= 0)
                return 0;
            return distance > (Count - 1) * Step ? Count : (int)((distance - 1) / Step + 1);
        }
    }
}
