using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics.X86;

namespace Eso.Compute.Cpu.Kernels;

/// <summary>
/// The cache lines that a thread will need next. Matrix products ask for a few at a time as they run, so that memory
/// is read during the arithmetic and not before it. Tiles walk down columns, which the processor's own prefetcher
/// does not foresee.
/// </summary>
internal unsafe struct Lookahead
{
    private const int Capacity = 96;

    // Runs of evenly spaced lines. The first three fields are what is left of the current run.
    private nint at, step, left;
    private fixed long starts[Capacity];
    private fixed int steps[Capacity], lengths[Capacity];
    private int next, count;

    public void Clear() => (left, next, count) = (0, 0, 0);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Add(Matrix matrix)
    {
        if (!Sse.IsSupported || !matrix.Exists || matrix.Rows <= 0)
            return;
        int lines = (matrix.Columns + Arena.Line - 1) / Arena.Line;
        // Rows that nearly touch are one run. Otherwise each column of lines is a run of its own.
        if (matrix.Stride <= Arena.Line * (lines + 1))
        {
            AddRun(matrix.Data, Arena.LineBytes, (matrix.Rows * matrix.Stride + Arena.Line - 1) / Arena.Line);
            return;
        }
        for (int line = 0; line < lines; line++)
            AddRun(matrix.Data + line * Arena.Line, matrix.Stride * sizeof(float), matrix.Rows);
    }

    /// <summary>The operands of a product C = A B.</summary>
    public void AddOperands(Matrix a, Matrix b, Matrix c)
    {
        Add(a);
        Add(b);
        Add(c);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Fetch(nint address)
    {
        if (Sse.IsSupported)
            Sse.Prefetch1((void*)address);
    }

    /// <summary>
    /// The next lines to fetch: the first one's address, and the bytes between them. They may lie past the end of a
    /// run, which a prefetch names without harm. With nothing left, they are all one line that is in cache.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public nint Take(nint lines, out nint gap)
    {
        if (left <= 0)
        {
            gap = 0;
            if (next == count)
                return (nint)Unsafe.AsPointer(ref this);
            at = (nint)starts[next];
            step = steps[next];
            left = lengths[next];
            next++;
        }
        nint first = at;
        at += lines * step;
        left -= lines;
        gap = step;
        return first;
    }

    /// <summary>For element-wise kernels, once for some vectors.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Advance()
    {
        nint first = Take(4, out nint gap);
        Fetch(first);
        Fetch(first + gap);
        Fetch(first + 2 * gap);
        Fetch(first + 3 * gap);
    }

    private void AddRun(float* start, int stepBytes, int lines)
    {
        if (count == Capacity)
            return;
        starts[count] = (long)start;
        steps[count] = stepBytes;
        lengths[count] = lines;
        count++;
    }
}
