using System.Numerics.Tensors;
using Eso.Compute.Cpu.Kernels;

namespace Eso.Compute.Cpu.Steps;

/// <summary>Attention among the slices' tokens Z = T / (mass + ε), which are the mixer's own spectrum.</summary>
internal sealed unsafe class PackedSliceMixer<V> : PackedMixer<V>
    where V : struct, ISimd<V>
{
    private readonly Parameter parameter;
    private readonly Region weights, transposed, ones, mask;
    private readonly int length;

    // After the three spectra, a unit keeps the masses, [q, k, v], kᵀ and the attention. Its work has their gradients,
    // and vᵀ for kᵀ.
    private readonly Region masses, projections, turned, attention;

    public PackedSliceMixer(Plan plan, SliceMixer mixer)
        : base(mixer)
    {
        parameter = mixer.Attention;
        int padded = Rows<V>.Padded(Modes);
        weights = plan.Packed.Add(3 * Width, Width);
        transposed = plan.Packed.Add(Width, 3 * Width);
        ones = plan.Packed.Add(1, Modes) with { Stride = 0 };
        mask = plan.Packed.Add(1, padded) with { Stride = 0 };
        GradientRegion = plan.Sums.Add(1, parameter.Length);
        var unit = new RegionAllocator();
        unit.Add(3, Stride, Stride);
        masses = unit.Add(1, padded) with { Stride = 0 };
        projections = unit.Add(Modes, 3 * Width);
        turned = unit.Add(Width, padded);
        attention = unit.Add(Modes, padded);
        length = checked((int)unit.Length);
    }

    public override int KeptLength => length;

    public override int WorkLength => length;

    /// <summary>What stands in for the basis.</summary>
    public Matrix Ones(float* packed, int rows) => (ones with { Rows = rows }).In(packed);

    public void KeepMasses(Matrix sums, float* kept) => Rows<V>.Copy(sums, masses.In(kept));

    public Matrix MassGradient(float* work) => masses.In(work);

    public override void Pack(in WeightBuffers buffers)
    {
        Rows<V>.Copy(buffers.Weights(parameter, Width), weights.In(buffers.Packed));
        Rows<V>.Transpose(buffers.Weights(parameter, Width), transposed.In(buffers.Packed));
        ones.In(buffers.Packed)[0].Fill(1);
        mask.In(buffers.Packed)[0][Modes..].Fill(Exponential.MaskedLogit);
    }

    public override void Unpack(in WeightBuffers buffers) =>
        Rows<V>.Copy(GradientRegion.In(buffers.Sums), buffers.Gradient(parameter));

    protected override void Mix(float* packed, float* kept)
    {
        Matrix tokens = Spectrum(kept, 1), shares = attention.In(kept);
        for (int k = 0; k < Modes; k++)
            TensorPrimitives.Multiply(Spectrum(kept, 0)[k], InverseMass(kept, k), tokens[k]);
        Gemm<V>.Multiply(tokens, transposed.In(packed), projections.In(kept));
        var (queries, keys, values) = Parts(kept);
        Gemm<V>.Multiply(queries, Turn(keys, kept, Exponential.Log2E), shares, mask.In(packed));
        Softmax<V>.Forward(shares, Ones(packed, Modes), default);
        Gemm<V>.Multiply(shares.SliceColumns(0, Modes), values, Result(kept));
    }

    protected override void MixBackward(float* packed, float* kept, float* work, float* share)
    {
        Matrix tokens = Spectrum(kept, 1), shares = attention.In(kept);
        Matrix dS = Spectrum(work, 2), dLogits = attention.In(work);
        var (queries, keys, values) = Parts(kept);
        var (dQueries, dKeys, dValues) = Parts(work);
        Gemm<V>.MultiplyTransposed(shares, dS, dValues);
        Gemm<V>.Multiply(dS, Turn(values, work, 1), dLogits);
        Softmax<V>.Backward(shares, Ones(packed, Modes), shares, dLogits);
        Gemm<V>.Multiply(dLogits.SliceColumns(0, Modes), keys, dQueries);
        Gemm<V>.MultiplyTransposed(dLogits, queries, dKeys);
        var dWeights = new Matrix(share, 3 * Width, Width, Width);
        Gemm<V>.MultiplyTransposed(projections.In(work), tokens, dWeights, dWeights);

        Matrix dT = InputGradient(work);
        Gemm<V>.Multiply(projections.In(work), weights.In(packed), dT);
        var dMasses = masses.In(work)[0];
        dMasses.Clear();
        for (int k = 0; k < Modes; k++)
        {
            TensorPrimitives.Multiply(dT[k], InverseMass(kept, k), dT[k]);
            dMasses[k] = -TensorPrimitives.Dot(dT[k], tokens[k]);
        }
    }

    private float InverseMass(float* kept, int slice) => 1 / (masses.In(kept).Data[slice] + SliceMixer.Epsilon);

    private (Matrix Queries, Matrix Keys, Matrix Values) Parts(float* unit)
    {
        Matrix all = projections.In(unit);
        return (all.SliceColumns(0, Width), all.SliceColumns(Width, Width), all.SliceColumns(2 * Width, Width));
    }

    // scale · xᵀ / √d, with zeros up to whole vectors.
    private Matrix Turn(Matrix x, float* unit, float scale)
    {
        Arena.Clear(turned.In(unit).Data, turned.Length);
        Rows<V>.Transpose(x, turned.In(unit), scale / MathF.Sqrt(Width));
        return turned.In(unit);
    }
}
