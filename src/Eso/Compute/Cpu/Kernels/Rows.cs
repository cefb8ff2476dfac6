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
        nint columns = destination.Columns;
        for (int row = 0; row < destination.Rows; row++)
        {
            float* from = source.Row(row), to = destination.Row(row);
            nint c = 0;
            for (; c + V.Count <= columns; c += V.Count)
                V.Store(V.Load(from + c), to + c);
            for (; c < columns; c++)
                to[c] = from[c];
        }
    }

    [MethodImpl(AggressiveOptimization)]
    public static void Add(Matrix a, Matrix b, Matrix sum)
    {
        nint columns = sum.Columns;
        for (int row = 0; row < sum.Rows; row++)
        {
            float* x = a.Row(row), y = b.Row(row), to = sum.Row(row);
            nint c = 0;
            for (; c + V.Count <= columns; c += V.Count)
                V.Store(V.Load(x + c) + V.Load(y + c), to + c);
            for (; c < columns; c++)
                to[c] = x[c] + y[c];
        }
    }

    /// <summary>sums += the rows of x, added up first and in order.</summary>
    [MethodImpl(AggressiveOptimization)]
    public static void AddColumnSums(Matrix x, float* sums)
    {
        nint c = 0, stride = x.Stride;
        for (; c + 4 * V.Count <= x.Columns; c += 4 * V.Count)
        {
            V s0 = default, s1 = default, s2 = default, s3 = default;
            float* p = x.Data + c, to = sums + c;
            for (int rows = x.Rows; rows > 0; rows--, p += stride)
            {
                s0 += V.Load(p);
                s1 += V.Load(p + V.Count);
                s2 += V.Load(p + 2 * V.Count);
                s3 += V.Load(p + 3 * V.Count);
            }
            V.Store(V.Load(to) + s0, to);
            V.Store(V.Load(to + V.Count) + s1, to + V.Count);
            V.Store(V.Load(to + 2 * V.Count) + s2, to + 2 * V.Count);
            V.Store(V.Load(to + 3 * V.Count) + s3, to + 3 * V.Count);
        }
        for (; c + V.Count <= x.Columns; c += V.Count)
        {
            V sum = default;
            for (int row = 0; row < x.Rows; row++)
                sum += V.Load(x.Row(row) + c);
            V.Store(V.Load(sums + c) + sum, sums + c);
        }
        for (; c < x.Columns; c++)
        {
            float sum = 0;
            for (int row = 0; row < x.Rows; row++)
                sum += x.Row(row)[c];
            sums[c] += sum;
        }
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
}
