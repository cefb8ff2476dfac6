using Eso.Compute;
using Eso.Compute.Cpu.Kernels;

namespace Eso.Tests.Compute;

public sealed unsafe class KernelTests
{
    public enum Start
    {
        Zero,
        Bias,
        Itself,
    }

    [Theory]
    [InlineData(false, Start.Zero)]
    [InlineData(false, Start.Bias)]
    [InlineData(false, Start.Itself)]
    [InlineData(true, Start.Zero)]
    [InlineData(true, Start.Itself)]
    public void Gemm_matches_a_plain_loop_and_writes_nothing_else(bool transposed, Start start)
    {
        for (int rows = 1; rows <= 15; rows++)
        {
            foreach (var (columns, depth) in new[] { (1, 5), (3, 1), (4, 2), (15, 7), (16, 0), (33, 19), (127, 3) })
            {
                CheckGemm<Simd128>(rows, depth, columns, transposed, start);
                CheckGemm<Simd256>(rows, depth, columns, transposed, start);
                CheckGemm<Simd512>(rows, depth, columns, transposed, start);
            }
        }
    }

    [Fact]
    public void Exponential_and_activations_are_accurate_at_128_bits() => CheckFunctions<Simd128>();

    [Fact]
    public void Exponential_and_activations_are_accurate_at_256_bits() => CheckFunctions<Simd256>();

    [Fact]
    public void Exponential_and_activations_are_accurate_at_512_bits() => CheckFunctions<Simd512>();

    // Small integers, whose sums are exact in any order.
    private static void CheckGemm<V>(int rows, int depth, int columns, bool transposed, Start start)
        where V : struct, ISimd<V>
    {
        var rng = new Rng(rows, columns);
        float[] Draw(int count) => [.. Enumerable.Range(0, count).Select(_ => rng.Next(19) - 9f)];
        var (aRows, aColumns) = transposed ? (depth, rows) : (rows, depth);
        int aStride = aColumns + 1, bStride = columns + 2, cStride = columns + 3;
        float[] a = Draw(aRows * aStride), b = Draw(depth * bStride), c = Draw((rows + 1) * cStride);
        float[] bias = Draw(columns), expected = [.. c];
        for (int i = 0; i < rows; i++)
        {
            for (int j = 0; j < columns; j++)
            {
                float sum = start switch
                {
                    Start.Zero => 0,
                    Start.Bias => bias[j],
                    _ => c[i * cStride + j],
                };
                for (int k = 0; k < depth; k++)
                    sum += a[transposed ? k * aStride + i : i * aStride + k] * b[k * bStride + j];
                expected[i * cStride + j] = sum;
            }
        }

        fixed (float* pa = a, pb = b, pc = c, pBias = bias)
        {
            Matrix left = new(pa, aRows, aColumns, aStride), right = new(pb, depth, columns, bStride);
            Matrix result = new(pc, rows, columns, cStride);
            Matrix first = start switch
            {
                Start.Zero => default,
                Start.Bias => new Matrix(pBias, 1, columns, stride: 0),
                _ => result,
            };
            if (transposed)
                Gemm<V>.MultiplyTransposed(left, right, result, first);
            else
                Gemm<V>.Multiply(left, right, result, first);
        }
        Assert.True(expected.SequenceEqual(c), $"{rows} × {depth} × {columns} with {V.Count} lanes");
    }

    private static void CheckFunctions<V>()
        where V : struct, ISimd<V>
    {
        // Evenly from 0 to 40, and geometrically from 1e-30 to 1e5.
        float[] magnitudes =
        [
            .. Enumerable.Range(0, 4001).Select(i => i / 100f),
            .. Enumerable.Range(-300, 351).Select(i => MathF.Pow(10, i / 10f)),
        ];
        foreach (float x in magnitudes)
        {
            double power = Math.Pow(2, -Math.Min(x, 40));
            Close("exp2", -x, Exponential<V>.Exp2(V.Broadcast(-x)), power, 3e-7 * power);
        }
        foreach (float x in magnitudes.Concat(magnitudes.Select(x => -x)))
        {
            Close("GELU", x, Gelu<V>.Value(V.Broadcast(x)), PlainMath.Gelu(x), 5e-7 * Math.Abs(x));
            Close("SiLU", x, Silu<V>.Value(V.Broadcast(x)), PlainMath.Silu(x), 3e-7 * Math.Abs(x));
            Close("GELU's slope", x, SlopeOf<V, Gelu<V>>(x), Slope(PlainMath.Gelu, x), 1e-6);
            Close("SiLU's slope", x, SlopeOf<V, Silu<V>>(x), Slope(PlainMath.Silu, x), 2e-6);
        }
    }

    private static V SlopeOf<V, F>(float x)
        where V : struct, ISimd<V>
        where F : struct, IActivation<V>
    {
        F.Value(V.Broadcast(x), out V slope);
        return slope;
    }

    private static double Slope(Func<double, double> function, double x) =>
        (function(x + 1e-4) - function(x - 1e-4)) / 2e-4;

    private static void Close<V>(string name, float x, V actual, double expected, double tolerance)
        where V : struct, ISimd<V>
    {
        float* lanes = stackalloc float[V.Count];
        V.Store(actual, lanes);
        for (int lane = 0; lane < V.Count; lane++)
        {
            if (!(Math.Abs(lanes[lane] - expected) <= tolerance))
                Assert.Fail($"{name} at {x} is {lanes[lane]}, not {expected}");
        }
    }
}
