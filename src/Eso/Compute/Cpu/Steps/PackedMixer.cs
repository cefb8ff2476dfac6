using Eso.Compute.Cpu.Kernels;

namespace Eso.Compute.Cpu.Steps;

/// <summary>
/// S = norm(T) · mix for one head's spectrum T [K, d]: the small, serial middle of spectral mixing.
/// What is kept per head is dense [K · d] rows: T, norm(T), S, and the norm's moments.
/// </summary>
internal sealed unsafe class PackedMixer<V>
    where V : struct, ISimd<V>
{
    private readonly Mixer mixer;
    private readonly int modes, width, size, stride;

    // The gradient is the gain's, the bias's and mix's, each a stride apart.
    private readonly Region affine, mix, mixTransposed, gradient;

    public PackedMixer(Plan plan, Mixer mixer)
    {
        (this.mixer, modes, width) = (mixer, mixer.Modes, mixer.HeadWidth);
        size = modes * width;
        stride = Arena.StrideFor(size);
        affine = plan.Packed.Add(2, size);
        mix = plan.Packed.Add(width, width);
        mixTransposed = plan.Packed.Add(width, width);
        gradient = plan.Sums.Add(1, GradientLength);
    }

    public int KeptLength => 3 * stride + Arena.Line;

    public int GradientLength => 2 * stride + Arena.StrideFor(width * width);

    /// <summary>The floats that <see cref="Backward"/> needs to work in.</summary>
    public int WorkLength => 3 * stride;

    public float* Gradient(float* sums) => gradient.In(sums).Data;

    public Matrix Result(float* kept) => Spectrum(kept, 2);

    public void Pack(in WeightBuffers buffers)
    {
        Rows<V>.Copy(buffers.Weights(mixer.Norm.Weight), affine.In(buffers.Packed).Slice(0, 1));
        Rows<V>.Copy(buffers.Weights(mixer.Norm.Bias), affine.In(buffers.Packed).Slice(1, 1));
        Rows<V>.Copy(buffers.Weights(mixer.Mix, width), mix.In(buffers.Packed));
        Rows<V>.Transpose(buffers.Weights(mixer.Mix, width), mixTransposed.In(buffers.Packed));
    }

    /// <summary>From Tᵀ [d, K].</summary>
    public void Forward(float* packed, Matrix transposed, float* kept)
    {
        Rows<V>.Transpose(transposed.SliceColumns(0, modes), Spectrum(kept, 0));
        Norm<V>.Forward(Flat(kept, 0), affine.In(packed).Row(0), affine.In(packed).Row(1), Flat(kept, 1), Moments(kept));
        Gemm<V>.Multiply(Spectrum(kept, 1), mix.In(packed), Result(kept));
    }

    /// <summary>From dSᵀ [d, K]. Returns dT [K, d], inside <paramref name="work"/>, and overwrites this head's share of the gradient.</summary>
    public Matrix Backward(float* packed, Matrix transposed, float* kept, float* work, float* share)
    {
        Arena.Clear(share, GradientLength);
        Rows<V>.Transpose(transposed.SliceColumns(0, modes), Spectrum(work, 2));
        Gemm<V>.MultiplyTransposed(Spectrum(kept, 1), Spectrum(work, 2), new Matrix(share + 2 * stride, width, width, width));
        Gemm<V>.Multiply(Spectrum(work, 2), mixTransposed.In(packed), Spectrum(work, 1));
        Norm<V>.Backward(Flat(kept, 0), affine.In(packed).Row(0), Moments(kept), Flat(work, 1), Flat(work, 0), add: false, share, share + stride);
        return InputGradient(work);
    }

    public Matrix InputGradient(float* work) => Spectrum(work, 0);

    public void Unpack(in WeightBuffers buffers)
    {
        float* sums = Gradient(buffers.Sums);
        Rows<V>.Copy(Flat(sums, 0), buffers.Gradient(mixer.Norm.Weight));
        Rows<V>.Copy(Flat(sums, 1), buffers.Gradient(mixer.Norm.Bias));
        Rows<V>.Copy(Flat(sums, 2), buffers.Gradient(mixer.Mix));
    }

    private Matrix Spectrum(float* rows, int row) => new(rows + row * stride, modes, width, width);

    private Matrix Flat(float* rows, int row) => new(rows + row * stride, 1, size, stride);

    private Matrix Moments(float* kept) => new(kept + 3 * stride, 1, 2, 2);
}
