using System.Runtime.CompilerServices;
using static System.Runtime.CompilerServices.MethodImplOptions;

namespace Eso.Compute;

/// <summary>A view of floats in rows, owned by a back end. A stride of 0 repeats one row.</summary>
[method: MethodImpl(AggressiveInlining)]
internal readonly unsafe struct Matrix(float* data, int rows, int columns, int stride)
{
    public readonly float* Data = data;
    public readonly int Rows = rows, Columns = columns, Stride = stride;

    public bool Exists => Data != null;

    public Span<float> this[int row] =>
        (uint)row < (uint)Rows ? new(Row(row), Columns) : throw new ArgumentOutOfRangeException(nameof(row));

    [MethodImpl(AggressiveInlining)]
    public float* Row(int row) => Data + (nint)row * Stride;

    [MethodImpl(AggressiveInlining)]
    public Matrix Slice(int firstRow, int count) => new(Row(firstRow), count, Columns, Stride);

    [MethodImpl(AggressiveInlining)]
    public Matrix SliceColumns(int first, int count) => new(Data + first, Rows, count, Stride);

    /// <summary>From dense rows.</summary>
    public void CopyFrom(ReadOnlySpan<float> source)
    {
        for (int row = 0; row < Rows; row++)
            source.Slice(row * Columns, Columns).CopyTo(this[row]);
    }

    /// <summary>To dense rows.</summary>
    public void CopyTo(Span<float> destination)
    {
        for (int row = 0; row < Rows; row++)
            this[row].CopyTo(destination[(row * Columns)..]);
    }
}
