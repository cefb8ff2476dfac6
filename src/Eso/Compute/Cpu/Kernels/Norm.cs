using System.Runtime.CompilerServices;
using static System.Runtime.CompilerServices.MethodImplOptions;

namespace Eso.Compute.Cpu.Kernels;

/// <summary>
/// Layer norm along rows: y = x̂ · gain + bias, x̂ = (x − mean) · r, r = 1 / √(variance + ε). Moments are [rows, 2]:
/// mean and r.
/// </summary>
internal static unsafe class Norm<V>
    where V : struct, ISimd<V>
{
    // Each pass covers all rows before the next begins: one row's passes depend on each other, and would leave the core
    // waiting.
    [MethodImpl(AggressiveOptimization)]
    public static void Forward(Matrix x, float* gain, float* bias, Matrix y, Matrix moments)
    {
        nint count = x.Columns;
        nint whole = count & -V.Count; // the columns that fill whole vectors
        float share = 1f / count;
        for (int row = 0; row < x.Rows; row++)
        {
            float* from = x.Row(row);
            V sums = default;
            for (nint c = 0; c < whole; c += V.Count)
                sums += V.Load(from + c);
            float sum = V.Sum(sums);
            for (nint c = whole; c < count; c++)
                sum += from[c];
            moments.Row(row)[0] = sum * share;
        }
        for (int row = 0; row < x.Rows; row++)
        {
            float* from = x.Row(row), moment = moments.Row(row);
            V mean = V.Broadcast(moment[0]);
            V squares = default;
            for (nint c = 0; c < whole; c += V.Count)
            {
                V centred = V.Load(from + c) - mean;
                squares = V.Fma(centred, centred, squares);
            }
            float sum = V.Sum(squares);
            for (nint c = whole; c < count; c++)
                sum += (from[c] - moment[0]) * (from[c] - moment[0]);
            moment[1] = 1 / MathF.Sqrt(sum * share + IOperations.NormEpsilon);
        }
        for (int row = 0; row < x.Rows; row++)
        {
            float* from = x.Row(row), to = y.Row(row), moment = moments.Row(row);
            V mean = V.Broadcast(moment[0]), r = V.Broadcast(moment[1]);
            for (nint c = 0; c < count; c += V.Count)
            {
                V unit = (V.Load(from + c) - mean) * r;
                V.Store(V.Fma(unit, V.Load(gain + c), V.Load(bias + c)), to + c);
            }
        }
    }

    /// <summary>With g = dy · gain: dx = r · (g − mean(g) − x̂ · mean(g x̂)). Adds to dGain and dBias.</summary>
    [MethodImpl(AggressiveOptimization)]
    [SkipLocalsInit]
    public static void Backward(
        Matrix x, float* gain, Matrix moments, Matrix dy, Matrix dx, bool add, float* dGain, float* dBias)
    {
        nint count = x.Columns;
        nint whole = count & -V.Count;
        float share = 1f / count;
        // Per row: mean(g), and −r · mean(g x̂).
        float* means = stackalloc float[2 * x.Rows];
        for (int row = 0; row < x.Rows; row++)
        {
            float* from = x.Row(row), up = dy.Row(row), moment = moments.Row(row);
            V mean = V.Broadcast(moment[0]), r = V.Broadcast(moment[1]);
            V sums = default, products = default;
            for (nint c = 0; c < whole; c += V.Count)
            {
                V unit = (V.Load(from + c) - mean) * r;
                V d = V.Load(up + c);
                V g = d * V.Load(gain + c);
                sums += g;
                products = V.Fma(g, unit, products);
                V.Store(V.Fma(d, unit, V.Load(dGain + c)), dGain + c);
                V.Store(d + V.Load(dBias + c), dBias + c);
            }
            float sum = V.Sum(sums), product = V.Sum(products);
            for (nint c = whole; c < count; c++)
            {
                float unit = (from[c] - moment[0]) * moment[1];
                sum += up[c] * gain[c];
                product += up[c] * gain[c] * unit;
                dGain[c] += up[c] * unit;
                dBias[c] += up[c];
            }
            means[2 * row] = sum * share;
            means[2 * row + 1] = -product * share * moment[1];
        }
        for (int row = 0; row < x.Rows; row++)
        {
            float* from = x.Row(row), up = dy.Row(row), to = dx.Row(row), moment = moments.Row(row);
            V mean = V.Broadcast(moment[0]), r = V.Broadcast(moment[1]);
            V offset = V.Broadcast(-means[2 * row]), slope = V.Broadcast(means[2 * row + 1]);
            for (nint c = 0; c < count; c += V.Count)
            {
                V centred = V.Load(from + c) - mean;
                V gLessMean = V.Fma(V.Load(up + c), V.Load(gain + c), offset);
                V d = r * V.Fma(centred, slope, gLessMean);
                V.Store(add ? d + V.Load(to + c) : d, to + c);
            }
        }
    }
}
