namespace Eso.Tests.Compute;

/// <summary>The scalar functions in float64, by series that owe nothing to the kernels' approximations.</summary>
internal static class PlainMath
{
    public static double Gelu(double x) => x * NormalDistribution(x);

    public static double Silu(double x) => x / (1 + Math.Exp(-x));

    public static double[] Softmax(double[] logits)
    {
        double largest = logits.Max();
        double[] powers = Array.ConvertAll(logits, logit => Math.Exp(logit - largest));
        double sum = powers.Sum();
        return Array.ConvertAll(powers, power => power / sum);
    }

    /// <summary>‖actual − expected‖ / ‖expected‖.</summary>
    public static double RelativeError(IReadOnlyList<float> actual, IReadOnlyList<double> expected)
    {
        Assert.NotEmpty(expected);
        Assert.Equal(expected.Count, actual.Count);
        double error = Math.Sqrt(actual.Zip(expected, (a, e) => (a - e) * (a - e)).Sum());
        return error == 0 ? 0 : error / Math.Sqrt(expected.Sum(e => e * e));
    }

    public static float[] Gaussians(this Rng rng, int count) =>
        [.. Enumerable.Range(0, count).Select(_ => (float)rng.NextGaussian())];

    public static double[] Widened(this float[] values) => Array.ConvertAll(values, value => (double)value);

    // Φ(x) = 1/2 + φ(x) (x + x³/3 + x⁵/(3·5) + …)
    private static double NormalDistribution(double x)
    {
        if (Math.Abs(x) > 9)
            return x > 0 ? 1 : 0;
        double sum = 0, term = x;
        for (int n = 3; Math.Abs(term) > 1e-17 * Math.Abs(sum); n += 2)
        {
            sum += term;
            term = term * x * x / n;
        }
        return 0.5 + sum * Math.Exp(-x * x / 2) / Math.Sqrt(2 * Math.PI);
    }
}
