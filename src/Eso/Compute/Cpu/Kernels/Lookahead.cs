using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics.X86;

namespace Eso.Compute.Cpu.Kernels;

/// <summary>
/// The cache lines that a thread will need next. Matrix products ask for a few at a time as they run, so that memory is read
/// during the arithmetic and not before it. Tiles walk down columns, which the processor's own prefetcher does not foresee.
/// </summary>
internal unsafe struct Lookahead
{
    private const int Capacity = 8192, LinesPerCall = 6;

    private fixed long lines[Capacity + LinesPerCall];
    private int next, count;

    public void Clear() => (next, count) = (0, 0);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Add(Matrix matrix)
    {
        if (!Sse.IsSupported || !matrix.Exists || matrix.Columns <= 0)
            return;
        int end = count, perRow = (matrix.Columns + Arena.Line - 1) / Arena.Line;
        float* start = matrix.Data;
        for (int rows = Math.Min(matrix.Rows, (Capacity - end) / perRow); rows > 0; rows--, start += matrix.Stride)
        {
            for (int line = 0; line < perRow; line++)
                lines[end++] = (long)(start + line * Arena.Line);
        }
        count = end;
    }

    /// <summary>The operands of a product C = A B, in the order in which it will need them.</summary>
    public void AddOperands(Matrix a, Matrix b, Matrix c)
    {
        Add(a);
        for (int column = 0, width; column < c.Columns; column += width)
        {
            width = Math.Min(column == 0 ? 2 * Arena.Line : 4 * Arena.Line, c.Columns - column);
            Add(b.SliceColumns(column, width));
            Add(c.SliceColumns(column, width));
        }
    }

    /// <summary>Call about every hundred cycles, which asks for lines as fast as memory can deliver them.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Advance()
    {
        nint at = next;
        if (!Sse.IsSupported || at >= count)
            return;
        // Past the end lie stale addresses, which a prefetch may name without harm.
        next += LinesPerCall;
        Sse.Prefetch1((void*)lines[at]);
        Sse.Prefetch1((void*)lines[at + 1]);
        Sse.Prefetch1((void*)lines[at + 2]);
        Sse.Prefetch1((void*)lines[at + 3]);
        Sse.Prefetch1((void*)lines[at + 4]);
        Sse.Prefetch1((void*)lines[at + 5]);
    }
}
