namespace Eso.Formats;

/// <summary>A dense array in row-major order, with its axes as NumPy or MATLAB shows them.</summary>
internal sealed record NdArray(int[] Shape, double[] Values);
