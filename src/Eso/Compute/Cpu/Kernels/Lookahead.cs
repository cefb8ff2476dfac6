using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics.X86;

namespace Eso.Compute.Cpu.Kernels;

/// <summary>
/// The cache lines that a thread will need next. Matrix products ask for a few at a time as they run, so that memory is read
/// during the arithmetic and not before it. Tiles walk down columns, which the processor's own prefetcher does not foresee.
/// </summary>
internal unsafe struct Lookahead
{
    private const int Capacity = 96, LinesPerCall = 6, LineBytes = Arena.Line * sizeof(float);

    // Runs of evenly spaced lines. The first three fields are what is left of the current run.
    private byte* at;
    private nint step, left;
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
        if (matrix.Stride <= Arena.Line * (lines + 1))
        {
            AddRun(matrix.Data, LineBytes, (matrix.Rows * matrix.Stride + Arena.Line - 1) / Arena.Line);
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

    /// <summary>Call about every hundred cycles, which asks for lines as fast as memory can deliver them.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Advance()
    {
        if (!Sse.IsSupported)
            return;
        if (left <= 0)
        {
            if (next == count)
                return;
            at = (byte*)starts[next];
            (step, left) = (steps[next], lengths[next++]);
        }
        // The last call of a run may name lines past its end, which a prefetch does without harm.
        nint gap = step;
        byte* first = at, fourth = first + 3 * gap;
        Sse.Prefetch1(first);
        Sse.Prefetch1(first + gap);
        Sse.Prefetch1(first + 2 * gap);
        Sse.Prefetch1(fourth);
        Sse.Prefetch1(fourth + gap);
        Sse.Prefetch1(fourth + 2 * gap);
        at = first + LinesPerCall * gap;
        left -= LinesPerCall;
    }

    private void AddRun(float* start, int stepBytes, int lines)
    {
        if (count == Capacity)
            return;
        starts[count] = (long)start;
        steps[count] = stepBytes;
        lengths[count++] = lines;
    }
}
