using System.Runtime.CompilerServices;
using static System.Runtime.CompilerServices.MethodImplOptions;

namespace Eso.Compute.Cpu.Kernels;

/// <summary>Copies and sums of matrices, exact to the column.</summary>
internal static unsafe class Rows<V>
    where V : struct, ISimd<V>
{
    /// <summary>
    /// The count rounded up to whole vectors. Strides leave room for that, so element-wise kernels need no tail loop.
    /// </summary>
    public static int Padded(int count) => (count + V.Count - 1) & -V.Count;

    public static void CopyOrAdd(Matrix source, Matrix destination, bool add)
    {
        if (add)
            Add(source, destination, destination);
        else
            Copy(source, destination);
    }

    [MethodImpl(AggressiveOptimization)]
    public static void Copy(Matrix source, Matrix destination)
    {
        nint columns = destination.Columns, rows = destination.Rows;
        float* from = source.Data, to = destination.Data;
        if (source.Stride == columns && destination.Stride == columns)
            (columns, rows) = (columns * rows, 1);
        for (; columns == 2 * V.Count && rows > 0; rows--, from += source.Stride, to += destination.Stride)
            Twice<V>.Store(Twice<V>.Load(from), to);
        for (; rows > 0; rows--, from += source.Stride, to += destination.Stride)
        {
            nint c = 0;
            for (; c + 2 * V.Count <= columns; c += 2 * V.Count)
                Twice<V>.Store(Twice<V>.Load(from + c), to + c);
            for (; c + V.Count <= columns; c += V.Count)
                V.Store(V.Load(from + c), to + c);
            for (; c < columns; c++)
                to[c] = from[c];
        }
    }

    [MethodImpl(AggressiveOptimization)]
    public static void Add(Matrix a, Matrix b, Matrix sum)
    {
        nint columns = sum.Columns, rows = sum.Rows;
        float* x = a.Data, y = b.Data, to = sum.Data;
        if (a.Stride == columns && b.Stride == columns && sum.Stride == columns)
            (columns, rows) = (columns * rows, 1);
        for (; rows > 0; rows--, x += a.Stride, y += b.Stride, to += sum.Stride)
        {
            nint c = 0;
            for (; c + V.Count <= columns; c += V.Count)
                V.Store(V.Load(x + c) + V.Load(y + c), to + c);
            for (; c < columns; c++)
                to[c] = x[c] + y[c];
        }
    }

    /// <summary>sums += the rows of x. Those of each piece (see <see cref="Chunks"/>) are added up first.</summary>
    [MethodImpl(AggressiveOptimization)]
    public static void AddColumnSums(Matrix x, float* sums, int pieceRows = int.MaxValue)
    {
        int column = AddColumnSums<Twice<Twice<V>>>(x, sums, pieceRows, 0);
        column = AddColumnSums<Twice<V>>(x, sums, pieceRows, column);
        column = AddColumnSums<V>(x, sums, pieceRows, column);
        AddColumnSums<OneLane>(x, sums, pieceRows, column);
    }

    /// <summary>destination = scale · sourceᵀ.</summary>
    [MethodImpl(AggressiveOptimization)]
    public static void Transpose(Matrix source, Matrix destination, float scale = 1)
    {
        nint stride = source.Stride, count = source.Rows;
        for (int column = 0; column < source.Columns; column++)
        {
            float* from = source.Data + column, to = destination.Row(column);
            for (nint row = 0; row < count; row++, from += stride)
                to[row] = scale * *from;
        }
    }

    // Returns the first column that it has left.
    [MethodImpl(AggressiveInlining)]
    private static int AddColumnSums<W>(Matrix x, float* sums, int pieceRows, int column)
        where W : struct, ILanes<W>
    {
        for (; column + W.Count <= x.Columns; column += W.Count)
        {
            float* from = x.Data + column;
            for (int left = x.Rows; left > 0; left -= pieceRows)
            {
                W sum = default;
                for (int rows = Math.Min(left, pieceRows); rows > 0; rows--, from += x.Stride)
                    W.AddFrom(ref sum, from);
                W.AddFrom(ref sum, sums + column);
                W.Store(sum, sums + column);
            }
        }
        return column;
    }
}
