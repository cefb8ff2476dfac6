namespace Eso.Torch;

/// <summary>
/// TorchSharp frees a temporary scalar in a finaliser, which may run while libtorch still reads it. These stay alive.
/// </summary>
internal static class Scalars
{
    public static readonly Scalar One = 1, MinusTwo = -2;
    public static readonly Scalar SliceEpsilon = Compute.SliceMixer.Epsilon;
    public static readonly Scalar MinTemperature = Compute.Gate.MinTemperature;
    public static readonly Scalar MaxTemperature = Compute.Gate.MaxTemperature;

    public static Tensor Times(this Tensor x, double factor)
    {
        using Scalar scalar = factor;
        return x.mul(scalar);
    }
}
