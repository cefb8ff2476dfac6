using Eso.Compute;
using Eso.Compute.Cpu;
using Eso.Geometry;

namespace Eso.Tests.Compute;

public class SoapTests
{
    // Gradients are sums of products of cosine vectors, with variances that fall along each axis: those vectors are the
    // eigenbases.
    [Theory, InlineData(128), InlineData(256), InlineData(512)]
    public void Bases_become_the_eigenvectors_of_each_axis_and_stay_orthogonal(int bits)
    {
        int[] shape = [5, 3, 4];
        var soap = Soap.For(new ParameterSet().Constant("w", 0, shape), bits);
        float[] work = new float[soap.WorkLength], mean = new float[60], square = new float[60];
        var rng = new Rng(1);
        for (int step = 1; step <= 400; step++)
        {
            var gradient = new float[60];
            for (int mode = 0; mode < 60; mode++)
            {
                double size = rng.NextGaussian() * Math.Pow(0.4, mode / 12 + mode / 4 % 3 + mode % 4);
                gradient = [.. gradient.Zip(Product(shape, mode), (sum, x) => (float)(sum + size * x))];
            }
            soap.Into(gradient, beta: 0.995f, scale: 1, work);
            if (step % 10 == 0)
                soap.Refresh(mean, square, work);
        }

        foreach (int mode in new[] { 0, 7, 13, 59 })
        {
            float[] turned = Product(shape, mode);
            soap.Into(turned, beta: 1, scale: 1, work);
            Assert.InRange(Math.Abs(turned[mode]), 0.98, 1.0001);
            soap.Back(turned, work);
            Assert.Equal(Product(shape, mode), turned, (a, b) => Math.Abs(a - b) < 1e-5);
        }
    }

    [Fact]
    public void A_refresh_keeps_the_momentum_and_the_total_variance()
    {
        var soap = Soap.For(new ParameterSet().Constant("w", 0, 7, 4), 256);
        var rng = new Rng(2);
        float[] work = new float[soap.WorkLength];
        float[] mean = rng.Gaussians(28);
        float[] before = [.. mean];
        float[] square = [.. mean.Select(x => x * x)];
        soap.Into(rng.Gaussians(28), 0.9f, 1, work);
        soap.Refresh(mean, square, work);
        Assert.NotEqual(before, mean, (a, b) => Math.Abs(a - b) < 1e-2);
        Assert.Equal(before.Sum(x => x * x), square.Sum(), 1e-3);
        soap.Back(mean, work);
        Assert.Equal(before, mean, (a, b) => Math.Abs(a - b) < 1e-5);
    }

    [Fact]
    public void Beats_Adam_on_a_turned_ill_conditioned_quadratic()
    {
        int[] shape = [6, 1, 6];
        float[][] modes = [.. Enumerable.Range(0, 36).Select(mode => Product(shape, mode))];
        double Distance(bool soap)
        {
            float[] weights = new Rng(3).Gaussians(36), gradient = new float[36];
            var parameter = new ParameterSet().Constant("w", 0, 6, 6);
            var adam = new AdamW(weights, gradient, 1, soap ? [(parameter, Soap.For(parameter, 256))] : []);
            using var team = new Team(1);
            for (int step = 1; step <= 400; step++)
            {
                Array.Clear(gradient);
                for (int mode = 0; mode < 36; mode++)
                {
                    double slope = Math.Pow(0.4, mode / 6 + mode % 6) * weights.Zip(modes[mode], (w, m) => w * m).Sum();
                    for (int i = 0; i < 36; i++)
                        gradient[i] += (float)(slope * modes[mode][i]);
                }
                double rate = 0.05 * (1 - step / 400.0);
                var update = new AdamStep(step, rate, 0.9, 0.95, WeightDecay: 0, Clip: double.PositiveInfinity);
                adam.Update(team, update with { Soap = soap });
            }
            return Math.Sqrt(weights.Sum(w => w * w));
        }
        Assert.InRange(Distance(soap: true), 0, 0.1 * Distance(soap: false));
    }

    // The unit tensor that is the product of one orthonormal cosine vector (DCT-II) along each axis.
    private static float[] Product(int[] shape, int mode)
    {
        var grid = new Grid(shape[0], shape[1], shape[2]);
        static double Cosine(int k, int i, int n) =>
            Math.Sqrt((k == 0 ? 1.0 : 2.0) / n) * Math.Cos(Math.PI * k * (i + 0.5) / n);
        var (o, p, q) = grid.PlaceOf(mode);
        var tensor = new float[grid.Nodes];
        for (int node = 0; node < tensor.Length; node++)
        {
            var (z, y, x) = grid.PlaceOf(node);
            tensor[node] = (float)(Cosine(o, z, shape[0]) * Cosine(p, y, shape[1]) * Cosine(q, x, shape[2]));
        }
        return tensor;
    }
}
