namespace Eso.Formats;

/// <summary>A dense array in row-major order, with its axes as NumPy or MATLAB shows them.</summary>
internal sealed record NdArray(int[] Shape, double[] Values)
{
    /// <summary>Whether the last axis is the real and the imaginary part.</summary>
    public bool IsComplex { get; init; }

    /// <summary>The shape, with a complex number as one element.</summary>
    public int[] ShapeOfElements => IsComplex ? Shape[..^1] : Shape;
}
