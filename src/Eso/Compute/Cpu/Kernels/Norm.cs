using System.Runtime.CompilerServices;
using static System.Runtime.CompilerServices.MethodImplOptions;

namespace Eso.Compute.Cpu.Kernels;

/// <summary>
/// Layer norm along rows: y = x̂ · gain + bias, x̂ = (x − mean) · r, r = 1 / √(variance + ε). Moments are [rows, 2]:
/// mean and r. Each pass covers all rows before the next begins: one row's passes depend on each other, and would leave
/// the core waiting.
/// </summary>
internal static unsafe class Norm<V>
    where V : struct, ISimd<V>
{
    public static void Forward(Matrix x, float* gain, float* bias, Matrix y, Matrix moments)
    {
        if (x.Columns == 16)
            Forward<Width16>(x, gain, bias, y, moments.Data);
        else if (x.Columns == 32)
            Forward<Width32>(x, gain, bias, y, moments.Data);
        else
            Forward<AnyWidth>(x, gain, bias, y, moments.Data);
    }

    /// <summary>With g = dy · gain: dx = r · (g − mean(g) − x̂ · mean(g x̂)). Adds to dGain and dBias.</summary>
    public static void Backward(
        Matrix x, float* gain, Matrix moments, Matrix dy, Matrix dx, bool add, float* dGain, float* dBias,
        int pieceRows)
    {
        AddAffineGradient(x, moments.Data, dy, dGain, dBias, pieceRows);
        if (x.Columns == 16)
            PassBack<Width16>(x, gain, moments.Data, dy, dx, add);
        else if (x.Columns == 32)
            PassBack<Width32>(x, gain, moments.Data, dy, dx, add);
        else
            PassBack<AnyWidth>(x, gain, moments.Data, dy, dx, add);
    }

    [MethodImpl(AggressiveOptimization)]
    private static void Forward<W>(Matrix x, float* gain, float* bias, Matrix y, float* moments)
        where W : struct, IWidth
    {
        int count = W.Of(x.Columns);
        int whole = count & -V.Count; // the columns that fill whole vectors
        float share = 1f / count;
        nint stride = x.Stride;
        float* end = moments + 2 * x.Rows;
        for (float* from = x.Data, moment = moments; moment < end; from += stride, moment += 2)
        {
            V sums = default;
            for (int c = 0; c < (W.Of(count) & -V.Count); c += V.Count)
                sums += V.Load(from + c);
            float sum = V.Sum(sums);
            for (int c = whole; c < count; c++)
                sum += from[c];
            moment[0] = sum * share;
        }
        for (float* from = x.Data, moment = moments; moment < end; from += stride, moment += 2)
        {
            V mean = V.Broadcast(moment[0]);
            V squares = default;
            for (int c = 0; c < (W.Of(count) & -V.Count); c += V.Count)
            {
                V centred = V.Load(from + c) - mean;
                squares = V.Fma(centred, centred, squares);
            }
            float sum = V.Sum(squares);
            for (int c = whole; c < count; c++)
                sum += (from[c] - moment[0]) * (from[c] - moment[0]);
            moment[1] = 1 / MathF.Sqrt(sum * share + IOperations.NormEpsilon);
        }
        float* to = y.Data;
        for (float* from = x.Data, moment = moments; moment < end; from += stride, to += y.Stride, moment += 2)
        {
            V mean = V.Broadcast(moment[0]), r = V.Broadcast(moment[1]);
            for (int c = 0; c < W.Of(count); c += V.Count)
                V.Store(V.Fma((V.Load(from + c) - mean) * r, V.Load(gain + c), V.Load(bias + c)), to + c);
        }
    }

    // dGain += Σ dy x̂ and dBias += Σ dy, in whole vectors: what lands in the padding is never read.
    [MethodImpl(AggressiveOptimization)]
    private static void AddAffineGradient(
        Matrix x, float* moments, Matrix dy, float* dGain, float* dBias, int pieceRows)
    {
        for (int first = 0; first < x.Rows; first += pieceRows)
        {
            float* end = moments + 2 * Math.Min(x.Rows, first + pieceRows);
            for (nint c = 0; c < x.Columns; c += V.Count)
            {
                V gains = default, biases = default;
                float* from = x.Row(first) + c, up = dy.Row(first) + c;
                for (float* moment = moments + 2 * first; moment < end; moment += 2, from += x.Stride, up += dy.Stride)
                {
                    V d = V.Load(up);
                    gains += d * V.Broadcast(moment[1]) * (V.Load(from) - V.Broadcast(moment[0]));
                    biases += d;
                }
                V.Store(gains + V.Load(dGain + c), dGain + c);
                V.Store(biases + V.Load(dBias + c), dBias + c);
            }
        }
    }

    [MethodImpl(AggressiveOptimization)]
    [SkipLocalsInit]
    private static void PassBack<W>(Matrix x, float* gain, float* moments, Matrix dy, Matrix dx, bool add)
        where W : struct, IWidth
    {
        int count = W.Of(x.Columns);
        int whole = count & -V.Count;
        float share = -1f / count;
        // Per row: −mean(g), and −r · mean(g x̂).
        float* means = stackalloc float[2 * x.Rows];
        float* from = x.Data, up = dy.Data, to = dx.Data;
        for (nint at = 0; at < 2 * x.Rows; at += 2, from += x.Stride, up += dy.Stride)
        {
            V mean = V.Broadcast(moments[at]);
            V sums = default, products = default;
            for (int c = 0; c < (W.Of(count) & -V.Count); c += V.Count)
            {
                V g = V.Load(up + c) * V.Load(gain + c);
                sums += g;
                products = V.Fma(g, V.Load(from + c) - mean, products);
            }
            float sum = V.Sum(sums), product = V.Sum(products);
            for (int c = whole; c < count; c++)
            {
                sum += up[c] * gain[c];
                product += up[c] * gain[c] * (from[c] - moments[at]);
            }
            means[at] = sum * share;
            means[at + 1] = product * moments[at + 1] * (share * moments[at + 1]);
        }
        from = x.Data;
        up = dy.Data;
        for (nint at = 0; at < 2 * x.Rows; at += 2, from += x.Stride, up += dy.Stride, to += dx.Stride)
        {
            V mean = V.Broadcast(moments[at]), r = V.Broadcast(moments[at + 1]);
            V offset = V.Broadcast(means[at]), slope = V.Broadcast(means[at + 1]);
            for (int c = 0; c < W.Of(count); c += V.Count)
            {
                V gLessMean = V.Fma(V.Load(up + c), V.Load(gain + c), offset);
                V d = r * V.Fma(V.Load(from + c) - mean, slope, gLessMean);
                V.Store(add ? d + V.Load(to + c) : d, to + c);
            }
        }
    }
}
