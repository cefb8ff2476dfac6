using System.Runtime.CompilerServices;
using static System.Runtime.CompilerServices.MethodImplOptions;

namespace Eso.Compute.Cpu.Kernels;

/// <summary>
/// The gate on a tile of nodes: P = softmax(g) along the modes, and B = P ⊙ Φ̂. All widths are whole vectors.
/// </summary>
internal static unsafe class Softmax<V>
    where V : struct, ISimd<V>
{
    /// <summary>
    /// Reads g in units of ln 2 from <paramref name="b"/> and leaves B there. Writes P too, where <paramref name="p"/>
    /// exists.
    /// </summary>
    public static void Forward(Matrix b, Matrix basis, Matrix p)
    {
        if (b.Columns == 32)
            Forward<Width32>(b, basis, p);
        else
            Forward<AnyWidth>(b, basis, p);
    }

    /// <summary>Turns dB into dg = B ⊙ dB − P · Σ_k B dB in place, and writes B.</summary>
    public static void Backward(Matrix p, Matrix basis, Matrix b, Matrix gradient)
    {
        if (b.Columns == 32)
            Backward<Width32>(p, basis, b, gradient);
        else
            Backward<AnyWidth>(p, basis, b, gradient);
    }

    /// <summary>B from P.</summary>
    [MethodImpl(AggressiveOptimization)]
    public static void Weigh(Matrix p, Matrix basis, Matrix b)
    {
        float* share = p.Data, phi = basis.Data, gated = b.Data;
        for (int left = b.Rows; left > 0; left--, share += p.Stride, phi += basis.Stride, gated += b.Stride)
        {
            for (nint k = 0; k < b.Columns; k += V.Count)
                V.Store(V.Load(share + k) * V.Load(phi + k), gated + k);
        }
    }

    [MethodImpl(AggressiveOptimization)]
    [SkipLocalsInit]
    private static void Forward<W>(Matrix b, Matrix basis, Matrix p)
        where W : struct, IWidth
    {
        int modes = W.Of(b.Columns);
        float* perRow = stackalloc float[b.Rows];
        float* end = perRow + b.Rows;
        for (float* g = b.Data, own = perRow; own < end; g += b.Stride, own++)
        {
            V largest = V.Load(g);
            for (int k = V.Count; k < W.Of(modes); k += V.Count)
                largest = V.Max(largest, V.Load(g + k));
            *own = V.Largest(largest);
        }
        for (float* g = b.Data, own = perRow; own < end; g += b.Stride, own++)
        {
            V largest = V.Broadcast(*own);
            for (nint k = 0; k < W.Of(modes); k += V.Count)
                V.Store(Exponential<V>.Exp2(V.Load(g + k) - largest), g + k);
        }
        for (float* e = b.Data, own = perRow; own < end; e += b.Stride, own++)
        {
            V sum = V.Load(e);
            for (int k = V.Count; k < W.Of(modes); k += V.Count)
                sum += V.Load(e + k);
            *own = 1 / V.Sum(sum);
        }
        float* phi = basis.Data, kept = p.Data;
        for (float* e = b.Data, own = perRow; own < end; e += b.Stride, phi += basis.Stride, kept += p.Stride, own++)
        {
            V scale = V.Broadcast(*own);
            if (kept != null)
            {
                for (int k = 0; k < W.Of(modes); k += V.Count)
                    V.Store(V.Load(e + k) * scale, kept + k);
            }
            for (int k = 0; k < W.Of(modes); k += V.Count)
                V.Store(V.Load(e + k) * scale * V.Load(phi + k), e + k);
        }
    }

    [MethodImpl(AggressiveOptimization)]
    [SkipLocalsInit]
    private static void Backward<W>(Matrix p, Matrix basis, Matrix b, Matrix gradient)
        where W : struct, IWidth
    {
        int modes = W.Of(b.Columns);
        float* perRow = stackalloc float[b.Rows];
        for (int row = 0; row < b.Rows; row++)
        {
            float* share = p.Row(row), phi = basis.Row(row), gated = b.Row(row), d = gradient.Row(row);
            V sum = default;
            for (int k = 0; k < W.Of(modes); k += V.Count)
            {
                V weight = V.Load(share + k) * V.Load(phi + k);
                V product = weight * V.Load(d + k);
                V.Store(weight, gated + k);
                V.Store(product, d + k);
                sum += product;
            }
            perRow[row] = -V.Sum(sum);
        }
        for (int row = 0; row < b.Rows; row++)
        {
            float* share = p.Row(row), d = gradient.Row(row);
            V sum = V.Broadcast(perRow[row]);
            for (int k = 0; k < W.Of(modes); k += V.Count)
                V.Store(V.Fma(V.Load(share + k), sum, V.Load(d + k)), d + k);
        }
    }
}
