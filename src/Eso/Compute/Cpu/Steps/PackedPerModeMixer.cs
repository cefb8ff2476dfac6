using System.Runtime.CompilerServices;
using Eso.Compute.Cpu.Kernels;

namespace Eso.Compute.Cpu.Steps;

/// <summary>S_k = T_k R_k, with T scaled first. One row times a matrix is too little for the matrix kernel.</summary>
internal sealed unsafe class PackedPerModeMixer<V> : PackedMixer<V>
    where V : struct, ISimd<V>
{
    private readonly PerModeMixer mixer;
    private readonly Region matrices;

    public PackedPerModeMixer(Plan plan, PerModeMixer mixer)
        : base(mixer)
    {
        this.mixer = mixer;
        matrices = plan.Packed.Add(1, mixer.Matrices.Length);
        GradientRegion = plan.Sums.Add(1, mixer.Matrices.Length);
    }

    public override void Pack(in WeightBuffers buffers) =>
        Rows<V>.Copy(buffers.Weights(mixer.Matrices), matrices.In(buffers.Packed));

    public override void Unpack(in WeightBuffers buffers) =>
        Rows<V>.Copy(GradientRegion.In(buffers.Sums), buffers.Gradient(mixer.Matrices));

    protected override float Scale(int nodes) => mixer.Scale(nodes);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    protected override void Mix(float* packed, float* kept)
    {
        nint width = Width;
        float* r = matrices.In(packed).Data, t = Spectrum(kept, 0).Data, s = Result(kept).Data;
        for (int k = 0; k < Modes; k++, r += width * width, t += width, s += width)
        {
            nint c = 0;
            for (; c + V.Count <= width; c += V.Count)
            {
                V sum = default;
                for (nint i = 0; i < width; i++)
                    sum = V.Fma(V.Broadcast(t[i]), V.Load(r + i * width + c), sum);
                V.Store(sum, s + c);
            }
            for (; c < width; c++)
            {
                float sum = 0;
                for (nint i = 0; i < width; i++)
                    sum += t[i] * r[i * width + c];
                s[c] = sum;
            }
        }
    }

    // dR_k += T_kᵀ dS_k and dT_k = dS_k R_kᵀ, a row of R at a time.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    protected override void MixBackward(float* packed, float* kept, float* work, float* share)
    {
        nint width = Width;
        float* r = matrices.In(packed).Data, t = Spectrum(kept, 0).Data;
        float* dS = Spectrum(work, 2).Data, dT = InputGradient(work).Data;
        for (int k = 0; k < Modes; k++, t += width, dS += width, dT += width)
        {
            for (nint i = 0; i < width; i++, r += width, share += width)
            {
                V products = default, factor = V.Broadcast(t[i]);
                nint c = 0;
                for (; c + V.Count <= width; c += V.Count)
                {
                    V.Store(V.Fma(factor, V.Load(dS + c), V.Load(share + c)), share + c);
                    products = V.Fma(V.Load(dS + c), V.Load(r + c), products);
                }
                float sum = V.Sum(products);
                for (; c < width; c++)
                {
                    share[c] += t[i] * dS[c];
                    sum += dS[c] * r[c];
                }
                dT[i] = sum;
            }
        }
    }
}
