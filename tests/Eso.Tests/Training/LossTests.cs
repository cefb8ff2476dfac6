using Eso.Data;
using Eso.Geometry;
using Eso.Predictors.Neural;
using Eso.Tests.Compute;

namespace Eso.Tests.Training;

public sealed class LossTests
{
    private const int Nodes = 12, Channels = 2, Frames = 3, Length = Frames * Nodes * Channels;

    private readonly double[] prediction = new Rng(1).Gaussians(Length).Widened();
    private readonly double[] truth = new Rng(2).Gaussians(Length).Widened();

    [Fact]
    public void Sensitivity_looks_right_and_below_on_a_grid_and_averages_on_a_mesh()
    {
        double[] field = [0, 0, 1, -3, 4, 4, 2, 0], sensitivity = new double[4];
        Sensitivity.Measure(field, new Grid(2, 2).NextNodes(), averaged: false, sensitivity);
        Assert.Equal([6, 2, 3, 0], sensitivity);
        Sensitivity.Measure(field, new Grid(2, 2).NextNodes(), averaged: true, sensitivity);
        Assert.Equal([3, 2, 3, 0], sensitivity);
    }

    [Theory]
    [InlineData(0, 4, 1 / 3.0, 5 / 3.0)]
    [InlineData(0, 0, 1, 1)]
    public void Weights_grow_with_the_sensitivity_and_average_one(
        double first, double second, double firstWeight, double secondWeight)
    {
        double[] weights = [first, second];
        Loss.ToWeights(weights, gamma: 2, scale: 1);
        Assert.InRange(Math.Abs(weights[0] - firstWeight) + Math.Abs(weights[1] - secondWeight), 0, 1e-7);
    }

    [Fact]
    public void Is_the_relative_error_plus_its_weighted_form()
    {
        double[] weights = Weights(1), errors = [.. prediction.Zip(truth, (p, u) => p - u)];
        double Plain(double[] x) => Math.Sqrt(x.Sum(entry => entry * entry));
        double Weighted(double[] x) =>
            Math.Sqrt(x.Select((entry, i) => weights[i / Channels % Nodes] * entry * entry).Sum() + 1e-8);
        double expected = Plain(errors) / Plain(truth) + 0.5 * Weighted(errors) / Weighted(truth);
        Assert.Equal(expected, Evaluate(prediction, truth).Value, 1e-12);
    }

    [Theory]
    [InlineData(1)]
    [InlineData(0)]
    public void The_gradient_matches_finite_differences(double targetSize)
    {
        double[] target = Times(truth, targetSize), gradient = Evaluate(prediction, target).Gradient;
        for (int i = 0; i < Length; i++)
        {
            double At(double nudge) => Evaluate([.. prediction.Select((p, j) => j == i ? p + nudge : p)], target).Value;
            Assert.InRange(gradient[i] - (At(1e-5) - At(-1e-5)) / 2e-5, -1e-9, 1e-9);
        }
    }

    [Theory]
    [InlineData(-30, 1)]
    [InlineData(40, 1)]
    [InlineData(-30, 0)]
    public void The_unit_does_not_matter(int exponent, double targetSize)
    {
        double unit = Math.ScaleB(1, exponent);
        var expected = Evaluate(prediction, Times(truth, targetSize));
        var actual = Evaluate(Times(prediction, unit), Times(truth, targetSize * unit), unit);
        Assert.InRange(expected.Value, 0.1, 10);
        Assert.Equal(expected.Value, actual.Value);
        Assert.Equal(expected.Gradient, Times(actual.Gradient, unit));
    }

    [Theory]
    [InlineData(1)]
    [InlineData(0)]
    public void A_perfect_prediction_has_no_gradient(double targetSize)
    {
        var (value, gradient) = Evaluate(Times(truth, targetSize), Times(truth, targetSize));
        Assert.InRange(value, 0, 1e-4);
        Assert.Equal(Length, gradient.Length);
        Assert.All(gradient, slope => Assert.True(slope == 0));
    }

    private static double[] Times(double[] values, double factor) => [.. values.Select(value => value * factor)];

    private static double[] Weights(double unit)
    {
        var weights = new double[Nodes];
        double[] field = Times(new Rng(3).Gaussians(Nodes).Widened(), unit);
        Sensitivity.Measure(field, new Grid(3, 4).NextNodes(), averaged: false, weights);
        Loss.ToWeights(weights, gamma: 2, unit);
        return weights;
    }

    private static (double Value, double[] Gradient) Evaluate(double[] predicted, double[] target, double unit = 1)
    {
        var gradient = new double[Length];
        return (Loss.Evaluate(predicted, target, Channels, Weights(unit), lambda: 0.5, unit, gradient), gradient);
    }
}
