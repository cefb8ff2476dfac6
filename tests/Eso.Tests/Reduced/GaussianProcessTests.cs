using Eso.Geometry.Algebra;
using Eso.Predictors.Reduced;
using Eso.Tests.Cli;

namespace Eso.Tests.Reduced;

public class GaussianProcessTests
{
    private static readonly Dense Points = Noise(1, 14, 3), Outputs = Noise(2, 14, 2);

    public static TheoryData<int> Shapes => [.. Enum.GetValues<KernelShape>().Cast<int>()];

    [Theory]
    [MemberData(nameof(Shapes))]
    public void Leaving_one_out_in_closed_form_equals_fitting_without_it(int shape)
    {
        var kernel = new Kernel((KernelShape)shape, [0.5, 1, 2], 0.3, 1e-2);
        var (whole, leftOut) = GaussianProcess.Fit(kernel, Points, Outputs);
        for (int i = 0; i < Points.Rows; i++)
        {
            // The prior mean stays that of all the points.
            int[] others = [.. Enumerable.Range(0, Points.Rows).Except([i])];
            var points = Points.Gather(others);
            var (inverse, _) = Covariance(kernel, points).InverseFactor();
            double[] row = kernel.Row(Points.Row(i), points);
            var weights = Product.OfTransposed(inverse, Product.Of(inverse, new Dense(row, 0, row.Length, 1, 1)));
            for (int c = 0; c < Outputs.Columns; c++)
            {
                double rest = others.Select((other, k) => weights[k, 0] * (Outputs[other, c] - whole.Mean[c])).Sum();
                Assert.Equal(whole.Mean[c] + rest, leftOut[i, c], 1e-9);
            }
        }
    }

    [Theory]
    [MemberData(nameof(Shapes))]
    public void The_likelihoods_gradient_equals_finite_differences(int shape)
    {
        var likelihood = new Likelihood(Points, Outputs, [0, 1, 1]);
        (double Cost, double[] Gradient) At(int moved, double step)
        {
            double Value(int i, double value) => value * Math.Exp(i == moved ? step : 0);
            double[] rates = [Value(0, 0.5), Value(1, 2), Value(1, 2)];
            return likelihood.Evaluate(new Kernel((KernelShape)shape, rates, Value(2, 0.3), Value(3, 0.01))).Value;
        }
        for (int i = 0; i < 4; i++)
            Assert.Equal((At(i, 1e-5).Cost - At(i, -1e-5).Cost) / 2e-5, At(i, 0).Gradient[i], 1e-5);
    }

    [Fact]
    public void An_input_that_does_not_matter_gets_a_far_longer_scale()
    {
        var points = Noise(3, 40, 2);
        double[] values = [.. Enumerable.Range(0, 40).Select(i => Math.Sin(2 * points[i, 0]))];
        var likelihood = new Likelihood(points, new Dense(values, 0, 40, 1, 1), [0, 1]);
        double[] rates = likelihood.Best(new Kernel(KernelShape.Matern5, [0.1, 0.1], 0.1, 1e-4)).Rates;
        Assert.InRange(rates[1] / rates[0], 0, 1e-3);
    }

    [Theory]
    [InlineData(9, 40)]
    [InlineData(40, 9)]
    public void A_basis_is_orthonormal_and_spans_snapshots_about_a_large_offset(int count, int length)
    {
        var noise = Noise(4, count, length);
        double[] Snapshot(int i) => [.. noise.Row(i).ToArray().Select(x => 1e5 + x * Math.Pow(0.2, i % 7))];
        var basis = SnapshotBasis.Of(count, Snapshot, 100, new Workers(1));
        var products = Product.Of(basis.Modes, basis.Modes.Transposed());
        foreach (var (i, product) in products.Values.Index())
            Assert.Equal(i % (basis.Count + 1) == 0 ? 1 : 0, product, 1e-9);
        for (int i = 0; i < count; i++)
            Assert.Equal(Snapshot(i), basis.Expand(basis.Project(Snapshot(i))), (a, b) => Math.Abs(a - b) < 1e-5);
    }

    private static Dense Noise(int seed, int rows, int columns) =>
        new(Arrays.Noise(seed, rows, columns).Values, 0, rows, columns, columns);

    private static Dense Covariance(Kernel kernel, Dense points)
    {
        var covariance = new Dense(points.Rows, points.Rows);
        for (int i = 0; i < points.Rows; i++)
        {
            kernel.Row(points.Row(i), points).CopyTo(covariance.Row(i));
            covariance[i, i] += kernel.Nugget;
        }
        return covariance;
    }
}
