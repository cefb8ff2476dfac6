using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using static System.Runtime.CompilerServices.MethodImplOptions;

namespace Eso.Geometry.Algebra;

/// <summary>
/// A row-major matrix of doubles, or a window on one. Its loops are optimised at once, as runs are short.
/// </summary>
internal readonly record struct Dense(double[] Values, int Offset, int Rows, int Columns, int Stride)
{
    public Dense(int rows, int columns)
        : this(new double[checked(rows * columns)], 0, rows, columns, columns)
    {
    }

    public ref double this[int row, int column]
    {
        [MethodImpl(AggressiveInlining)]
        get => ref Values[Offset + row * Stride + column];
    }

    [MethodImpl(AggressiveInlining)]
    public Span<double> Row(int row) => Values.AsSpan(Offset + row * Stride, Columns);

    public Dense Window(int row, int rows, int column, int columns) =>
        new(Values, Offset + row * Stride + column, rows, columns, Stride);

    public Dense RowRange(int row, int rows) => Window(row, rows, 0, Columns);

    [MethodImpl(AggressiveOptimization)]
    public void CopyTo(Dense target)
    {
        for (int row = 0; row < Rows; row++)
            Row(row).CopyTo(target.Row(row));
    }

    [MethodImpl(AggressiveOptimization)]
    public void Clear()
    {
        for (int row = 0; row < Rows; row++)
            Row(row).Clear();
    }

    /// <summary>The same entries in an array of their own, with no gaps between the rows.</summary>
    public Dense Copy()
    {
        var copy = new Dense(Rows, Columns);
        CopyTo(copy);
        return copy;
    }

    public Dense Gather(int[] rows)
    {
        var chosen = new Dense(rows.Length, Columns);
        for (int row = 0; row < rows.Length; row++)
            Row(rows[row]).CopyTo(chosen.Row(row));
        return chosen;
    }

    public Dense Transposed()
    {
        var transposed = new Dense(Columns, Rows);
        TransposeTo(transposed);
        return transposed;
    }

    [MethodImpl(AggressiveOptimization)]
    public void TransposeTo(Dense transposed)
    {
        for (int row = 0; row < Rows; row++)
        {
            for (int column = 0; column < Columns; column++)
                transposed[column, row] = this[row, column];
        }
    }

    /// <summary>
    /// For a symmetric A, of which the upper triangle is read and destroyed: the lower triangular W with W A Wᵀ =
    /// diag(signs), each ±1. Where A is positive definite, W is the inverse of its Cholesky factor.
    /// </summary>
    [MethodImpl(AggressiveOptimization)]
    public (Dense W, int[] Signs) InverseFactor()
    {
        var w = new Dense(Rows, Rows);
        var signs = new int[Rows];
        for (int k = 0; k < Rows; k++)
        {
            double pivot = this[k, k];
            w[k, k] = 1;
            var done = w.Row(k)[..(k + 1)];
            for (int row = k + 1; row < Rows; row++)
            {
                double factor = -this[k, row] / pivot;
                AddScaled(Row(row)[row..], factor, Row(k)[row..]);
                AddScaled(w.Row(row)[..(k + 1)], factor, done);
            }
            Scale(done, 1 / Math.Sqrt(Math.Abs(pivot)));
            signs[k] = pivot < 0 ? -1 : 1;
        }
        return (w, signs);
    }

    /// <summary>y += a·x</summary>
    [MethodImpl(AggressiveInlining | AggressiveOptimization)]
    public static void AddScaled(Span<double> y, double a, ReadOnlySpan<double> x)
    {
        var ys = MemoryMarshal.Cast<double, Vector<double>>(y);
        var xs = MemoryMarshal.Cast<double, Vector<double>>(x);
        for (int i = 0; i < ys.Length; i++)
            ys[i] = Vector.MultiplyAddEstimate(new Vector<double>(a), xs[i], ys[i]);
        for (int i = ys.Length * Vector<double>.Count; i < y.Length; i++)
            y[i] += a * x[i];
    }

    [MethodImpl(AggressiveOptimization)]
    public static double Dot(ReadOnlySpan<double> x, ReadOnlySpan<double> y)
    {
        var xs = MemoryMarshal.Cast<double, Vector<double>>(x);
        var ys = MemoryMarshal.Cast<double, Vector<double>>(y);
        // Two sums, so that an addition need not wait for the one before.
        Vector<double> even = default, odd = default;
        int i = 0;
        for (; i + 1 < xs.Length; i += 2)
        {
            even += xs[i] * ys[i];
            odd += xs[i + 1] * ys[i + 1];
        }
        double sum = Vector.Sum(even + odd);
        for (i *= Vector<double>.Count; i < x.Length; i++)
            sum += x[i] * y[i];
        return sum;
    }

    [MethodImpl(AggressiveOptimization)]
    public static void Scale(Span<double> x, double a)
    {
        foreach (ref double value in x)
            value *= a;
    }
}
