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
    [MethodImpl(AggressiveOptimization)]
    [SkipLocalsInit]
    public static void Forward(Matrix b, Matrix basis, Matrix p)
    {
        nint modes = b.Columns;
        float* perRow = stackalloc float[b.Rows];
        for (int row = 0; row < b.Rows; row++)
        {
            float* g = b.Row(row);
            V largest = V.Load(g);
            for (nint k = V.Count; k < modes; k += V.Count)
                largest = V.Max(largest, V.Load(g + k));
            perRow[row] = V.Largest(largest);
        }
        for (int row = 0; row < b.Rows; row++)
        {
            float* g = b.Row(row);
            V largest = V.Broadcast(perRow[row]);
            V sum = default;
            for (nint k = 0; k < modes; k += V.Count)
            {
                V e = Exponential<V>.Exp2(V.Load(g + k) - largest);
                V.Store(e, g + k);
                sum += e;
            }
            perRow[row] = 1 / V.Sum(sum);
        }
        for (int row = 0; row < b.Rows; row++)
        {
            float* e = b.Row(row), phi = basis.Row(row), kept = p.Row(row);
            V scale = V.Broadcast(perRow[row]);
            for (nint k = 0; k < modes; k += V.Count)
            {
                V share = V.Load(e + k) * scale;
                if (p.Exists)
                    V.Store(share, kept + k);
                V.Store(share * V.Load(phi + k), e + k);
            }
        }
    }

    /// <summary>Turns dB into dg = B ⊙ dB − P · Σ_k B dB in place, and writes B.</summary>
    [MethodImpl(AggressiveOptimization)]
    [SkipLocalsInit]
    public static void Backward(Matrix p, Matrix basis, Matrix b, Matrix gradient)
    {
        nint modes = b.Columns;
        float* perRow = stackalloc float[b.Rows];
        for (int row = 0; row < b.Rows; row++)
        {
            float* share = p.Row(row), phi = basis.Row(row), gated = b.Row(row), d = gradient.Row(row);
            V sum = default;
            for (nint k = 0; k < modes; k += V.Count)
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
            for (nint k = 0; k < modes; k += V.Count)
                V.Store(V.Fma(V.Load(share + k), sum, V.Load(d + k)), d + k);
        }
    }
}
