using Eso.Formats;
using Eso.Geometry;
using Eso.Predictors.Neural;
using static Eso.Tests.Cli.Arrays;

namespace Eso.Tests.Training;

public sealed class DerivativeLossTests
{
    [Theory]
    [InlineData(1, 1, 7, false, false)]
    [InlineData(1, 4, 6, false, false)]
    [InlineData(1, 4, 6, true, false)]
    [InlineData(1, 4, 6, false, true)]
    [InlineData(3, 4, 5, true, false)]
    public void Equals_a_plain_loop_and_its_finite_differences(
        int layers, int rows, int columns, bool zeroBorder, bool periodic)
    {
        int[] shape = [2, layers, rows, columns, 2], axes = [.. Enumerable.Range(1, 3).Where(axis => shape[axis] > 1)];
        var (prediction, truth) = (Noise(1, shape), Noise(2, shape));
        double[] Differences(NdArray field, int axis) => Of(shape, i =>
        {
            double Shifted(int by)
            {
                int[] j = [.. i];
                j[axis] = periodic ? (i[axis] + by + shape[axis]) % shape[axis] : i[axis] + by;
                return j[axis] >= 0 && j[axis] < shape[axis] ? field.At(j) : 0;
            }
            return Shifted(1) - Shifted(-1);
        }).Values;
        bool OnBorder(int[] i) => axes.Any(axis => i[axis] == 0 || i[axis] == shape[axis] - 1);
        var counted = Of(shape, i => zeroBorder && OnBorder(i) ? 0 : prediction.At(i));
        double expected = 0.1 * axes.Sum(axis => Math.Sqrt(
            Differences(counted, axis).Zip(Differences(truth, axis), (p, t) => (p - t) * (p - t)).Sum()
            / Differences(truth, axis).Sum(t => t * t)));

        var loss = new DerivativeLoss(new Grid(layers, rows, columns) { Periodic = periodic }, zeroBorder);
        double[] gradient = [.. truth.Values.Select(_ => 1.0)];
        Assert.Equal(expected, loss.Add(prediction.Values, truth.Values, 2, 0.1, gradient), 1e-12);
        double Moved(int at, double by)
        {
            double[] moved = prediction.Values.Select((x, i) => i == at ? x + by : x).ToArray();
            return loss.Add(moved, truth.Values, 2, 0.1, new double[gradient.Length]);
        }
        for (int at = 0; at < gradient.Length; at++)
            Assert.Equal(1 + (Moved(at, 1e-5) - Moved(at, -1e-5)) / 2e-5, gradient[at], 1e-8);
    }

    [Fact]
    public void An_axis_that_varies_by_rounding_alone_does_not_swamp_the_loss()
    {
        var grid = new Grid(4, 4) { Periodic = true };
        double[] truth = [.. Enumerable.Range(0, 16).Select(i => i % 4 + 1e-9 * (i / 4))], prediction = [.. truth];
        prediction[5] += 0.01;
        // Each axis has two differences that are 0.01 out.
        // Along x all 16 true ones are ±2, and y counts as a hundredth of that.
        double expected = Math.Sqrt(2e-4 / 64) * (1 + 100);
        Assert.Equal(expected, new DerivativeLoss(grid, false).Add(prediction, truth, 1, 1, new double[16]), 1e-6);
    }
}
