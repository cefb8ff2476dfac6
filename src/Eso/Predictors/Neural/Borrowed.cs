using System.Buffers;

namespace Eso.Predictors.Neural;

/// <summary>Doubles from the shared pool, so that a step allocates nothing.</summary>
internal readonly ref struct Borrowed
{
    private readonly double[] array;

    public Borrowed(int length)
    {
        array = ArrayPool<double>.Shared.Rent(length);
        Span = array.AsSpan(0, length);
    }

    public Span<double> Span { get; }

    public void Dispose() => ArrayPool<double>.Shared.Return(array);
}
