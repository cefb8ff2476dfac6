using Eso.Compute;
using Eso.Compute.Cpu;

namespace Eso.Tests.Compute;

public sealed class AdamWTests
{
    [Theory]
    [InlineData(3, 0.1)]
    [InlineData(37, 1e9)]
    [InlineData(33_003, 0.1)]
    public void Matches_a_plain_loop(int length, double clip)
    {
        var rng = new Rng(length);
        float[] weights = rng.Gaussians(length), gradient = new float[length];
        double[] expected = weights.Widened(), m = new double[length], v = new double[length];
        using var team = new Team(2);
        var adam = new AdamW(weights, gradient, threads: 3);
        for (int t = 1; t <= 6; t++)
        {
            // Every third gradient is so small that ε counts.
            float[] noise = rng.Gaussians(length);
            for (int i = 0; i < length; i++)
                gradient[i] = noise[i] * t * (i % 3 == 0 ? 1e-8f : 1);
            double rate = 0.05 * t, beta1 = 0.95 - 0.02 * t;
            double norm = Math.Sqrt(gradient.Sum(g => (double)g * g));
            for (int i = 0; i < length; i++)
            {
                double g = gradient[i] * Math.Min(1, clip / (norm + 1e-6));
                m[i] = beta1 * m[i] + (1 - beta1) * g;
                v[i] = 0.99 * v[i] + 0.01 * g * g;
                expected[i] *= 1 - rate * 0.1;
                double mHat = m[i] / (1 - Math.Pow(beta1, t));
                double vHat = v[i] / (1 - Math.Pow(0.99, t));
                expected[i] -= rate * mHat / (Math.Sqrt(vHat) + 1e-8);
            }
            var step = new AdamStep(t, rate, beta1, Beta2: 0.99, WeightDecay: 0.1, clip);
            Assert.Equal(norm, adam.Update(team, step), 1e-12 * norm);
            int agreeing = weights.Zip(expected).Count(pair => Math.Abs(pair.First - pair.Second) < 3e-6);
            Assert.True(agreeing == length, $"update {t}");
        }
    }

    [Theory]
    [InlineData(float.NaN)]
    [InlineData(float.PositiveInfinity)]
    public void A_gradient_that_is_not_finite_leaves_no_trace(float bad)
    {
        float[] weights = [1, 2, 3], gradient = [1, bad, 1], undisturbed = [1, 2, 3];
        var step = new AdamStep(1, 0.1, 0.9, 0.999, 0.1, 1);
        using var team = new Team(1);
        var adam = new AdamW(weights, gradient, threads: 3);
        Assert.False(double.IsFinite(adam.Update(team, step)));
        Assert.Equal(undisturbed, weights);

        gradient[1] = 2;
        adam.Update(team, step);
        new AdamW(undisturbed, [1, 2, 1], threads: 3).Update(team, step);
        Assert.Equal(undisturbed, weights);
    }
}
