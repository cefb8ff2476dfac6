using System.Numerics.Tensors;
using Eso.Compute.Cpu.Kernels;

namespace Eso.Compute.Cpu.Steps;

/// <summary>
/// The small, serial middle of spectral mixing: one unit's spectrum T [K, d] becomes S. A unit keeps three dense
/// spectra and two numbers: T, one for the mixer's own use, and S. The backward pass works in three more: dT, one of
/// its own, and dS.
/// </summary>
internal abstract unsafe class PackedMixer<V>(Mixer mixer)
    where V : struct, ISimd<V>
{
    public virtual int KeptLength => 3 * Stride + Arena.Line;

    public virtual int WorkLength => 3 * Stride;

    public int GradientLength => GradientRegion.Columns;

    protected int Modes { get; } = mixer.Modes;

    protected int Width { get; } = mixer.HeadWidth;

    protected int Stride { get; } = Arena.StrideFor(mixer.Modes * mixer.HeadWidth);

    protected Region GradientRegion { get; init; }

    public static PackedMixer<V> For(Plan plan, Mixer mixer) => mixer switch
    {
        NormMixer normed => new PackedNormMixer<V>(plan, normed),
        SliceMixer slices => new PackedSliceMixer<V>(plan, slices),
        _ => new PackedPerModeMixer<V>(plan, (PerModeMixer)mixer),
    };

    /// <summary>Room for what all units keep, one after another.</summary>
    public CpuTensor KeptTensor(int units, int frames)
    {
        int perFrame = checked((units + frames - 1) / frames * KeptLength);
        return new CpuTensor(RowKind.Frames, perFrame, needsGradient: false, stride: perFrame);
    }

    public float* Gradient(float* sums) => GradientRegion.In(sums).Data;

    public Matrix Result(float* kept) => Spectrum(kept, 2);

    public Matrix InputGradient(float* work) => Spectrum(work, 0);

    public abstract void Pack(in WeightBuffers buffers);

    public abstract void Unpack(in WeightBuffers buffers);

    /// <summary>From Tᵀ [d, K], a sum over this many nodes.</summary>
    public void Forward(float* packed, Matrix transposed, float* kept, int nodes)
    {
        Rows<V>.Transpose(transposed.SliceColumns(0, Modes), Spectrum(kept, 0), Scale(nodes));
        Mix(packed, kept);
    }

    /// <summary>From dSᵀ [d, K]. Returns dT, and adds to <paramref name="share"/>, a gradient of the mixer.</summary>
    public Matrix Backward(float* packed, Matrix transposed, float* kept, int nodes, float* work, float* share)
    {
        Rows<V>.Transpose(transposed.SliceColumns(0, Modes), Spectrum(work, 2));
        MixBackward(packed, kept, work, share);
        float scale = Scale(nodes);
        if (scale != 1)
            TensorPrimitives.Multiply(Flat(work, 0)[0], scale, Flat(work, 0)[0]);
        return InputGradient(work);
    }

    protected virtual float Scale(int nodes) => 1;

    protected abstract void Mix(float* packed, float* kept);

    protected abstract void MixBackward(float* packed, float* kept, float* work, float* share);

    protected Matrix Spectrum(float* rows, int row) => new(rows + row * Stride, Modes, Width, Width);

    protected Matrix Flat(float* rows, int row) => new(rows + row * Stride, 1, Modes * Width, Stride);
}

/// <summary>
/// S = norm(T) · mix + bias. Its gradient is the gain's, the norm's bias's, the bias's and mix's, each a stride apart.
/// </summary>
internal sealed unsafe class PackedNormMixer<V> : PackedMixer<V>
    where V : struct, ISimd<V>
{
    private readonly NormMixer mixer;
    private readonly Region affine, mix, mixTransposed, bias;

    public PackedNormMixer(Plan plan, NormMixer mixer)
        : base(mixer)
    {
        this.mixer = mixer;
        affine = plan.Packed.Add(2, Modes * Width);
        bias = plan.Packed.Add(1, Width) with { Stride = 0 };
        mix = plan.Packed.Add(Width, Width);
        mixTransposed = plan.Packed.Add(Width, Width);
        GradientRegion = plan.Sums.Add(1, 3 * Stride + Arena.StrideFor(Width * Width));
    }

    public override void Pack(in WeightBuffers buffers)
    {
        Rows<V>.Copy(buffers.Weights(mixer.Norm.Weight), affine.In(buffers.Packed).Slice(0, 1));
        Rows<V>.Copy(buffers.Weights(mixer.Norm.Bias), affine.In(buffers.Packed).Slice(1, 1));
        // With a bias the parameter is a linear layer's weight, which is stored transposed.
        var (asStored, flipped) = mixer.Bias is null ? (mix, mixTransposed) : (mixTransposed, mix);
        Rows<V>.Copy(buffers.Weights(mixer.Mix, Width), asStored.In(buffers.Packed));
        Rows<V>.Transpose(buffers.Weights(mixer.Mix, Width), flipped.In(buffers.Packed));
        if (mixer.Bias is not null)
            Rows<V>.Copy(buffers.Weights(mixer.Bias), bias.In(buffers.Packed));
    }

    public override void Unpack(in WeightBuffers buffers)
    {
        float* sums = Gradient(buffers.Sums);
        Rows<V>.Copy(Flat(sums, 0), buffers.Gradient(mixer.Norm.Weight));
        Rows<V>.Copy(Flat(sums, 1), buffers.Gradient(mixer.Norm.Bias));
        if (mixer.Bias is null)
        {
            Rows<V>.Copy(MixGradient(sums), buffers.Gradient(mixer.Mix, Width));
            return;
        }
        Rows<V>.Transpose(MixGradient(sums), buffers.Gradient(mixer.Mix, Width));
        Rows<V>.Copy(Flat(sums, 2), buffers.Gradient(mixer.Bias));
    }

    protected override void Mix(float* packed, float* kept)
    {
        float* gain = affine.In(packed).Row(0), normBias = affine.In(packed).Row(1);
        Norm<V>.Forward(Flat(kept, 0), gain, normBias, Flat(kept, 1), Moments(kept));
        Gemm<V>.Multiply(Spectrum(kept, 1), mix.In(packed), Result(kept), bias.In(packed));
    }

    protected override void MixBackward(float* packed, float* kept, float* work, float* share)
    {
        Matrix normed = Spectrum(kept, 1), dNormed = Spectrum(work, 1), dS = Spectrum(work, 2);
        Rows<V>.AddColumnSums(dS, Flat(share, 2).Data);
        Gemm<V>.MultiplyTransposed(normed, dS, MixGradient(share), MixGradient(share));
        Gemm<V>.Multiply(dS, mixTransposed.In(packed), dNormed);
        Norm<V>.Backward(
            x: Flat(kept, 0), gain: affine.In(packed).Row(0), Moments(kept),
            dy: Flat(work, 1), dx: Flat(work, 0), add: false, dGain: share, dBias: share + Stride, pieceRows: 1);
    }

    private Matrix MixGradient(float* gradient) => new(gradient + 3 * Stride, Width, Width, Width);

    private Matrix Moments(float* kept) => new(kept + 3 * Stride, 1, 2, 2);
}
