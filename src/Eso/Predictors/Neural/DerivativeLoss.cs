using System.Numerics.Tensors;
using Eso.Geometry;

namespace Eso.Predictors.Neural;

/// <summary>
/// The relative L2 errors of the central differences along each axis of a grid, summed. Values outside the grid count
/// as zero, or wrap round if it is periodic. The spacing cancels.
/// </summary>
internal sealed class DerivativeLoss
{
    // An axis' squared differences count as at least these shares: of the field's squares, and of the liveliest axis'.
    private const double Rounding = 1e-14, Flattest = 1e-4;

    private readonly (int Before, int After)[][] axes;
    private readonly bool[] ignored;

    /// <param name="zeroBorder">Whether the prediction counts as zero on the border.</param>
    /// <param name="reach">How many nodes a difference spans on each side.</param>
    public DerivativeLoss(Grid grid, bool zeroBorder, int reach = 1)
    {
        (int Before, int After) Around(int node, int axis, int far)
        {
            var (z, y, x) = grid.PlaceOf(node);
            var (dz, dy, dx) = (axis == 2 ? far : 0, axis == 1 ? far : 0, axis == 0 ? far : 0);
            return (grid.NodeAt(z - dz, y - dy, x - dx), grid.NodeAt(z + dz, y + dy, x + dx));
        }
        var nodes = Enumerable.Range(0, grid.Nodes);
        int[] longAxes = [.. grid.Lengths.Index().Where(axis => axis.Item > 1).Select(axis => axis.Index)];
        bool IsOnBorder(int node) => longAxes.Any(axis => Around(node, axis, 1) is { Before: < 0 } or { After: < 0 });
        axes = [.. longAxes.Select(axis => nodes.Select(node => Around(node, axis, reach)).ToArray())];
        ignored = [.. nodes.Select(node => zeroBorder && IsOnBorder(node))];
    }

    /// <summary>Returns weight · loss for fields [frames, N, channels], and adds its gradient.</summary>
    public double Add(
        ReadOnlySpan<double> prediction, ReadOnlySpan<double> truth, int channels, double weight, Span<double> gradient)
    {
        Span<(double Errors, double Squares)> sums = stackalloc (double, double)[axes.Length];
        // A field that is all but uniform along an axis has only noise to be relative to there.
        double floor = Rounding * TensorPrimitives.SumOfSquares(truth);
        for (int axis = 0; axis < axes.Length; axis++)
        {
            sums[axis] = Sweep(axes[axis], prediction, truth, channels, 0, gradient);
            floor = Math.Max(floor, Flattest * sums[axis].Squares);
        }
        double loss = 0;
        for (int axis = 0; axis < axes.Length; axis++)
        {
            var (errors, squares) = sums[axis];
            if (errors == 0 || squares == 0)
                continue;
            squares = Math.Max(squares, floor);
            loss += weight * Math.Sqrt(errors / squares);
            Sweep(axes[axis], prediction, truth, channels, weight / Math.Sqrt(errors * squares), gradient);
        }
        return loss;
    }

    // Sums the squares of e = Δû − Δu and of Δu, and adds slope · Δᵀe to the gradient.
    private (double Errors, double Squares) Sweep(
        (int Before, int After)[] pairs, ReadOnlySpan<double> prediction, ReadOnlySpan<double> truth, int channels,
        double slope, Span<double> gradient)
    {
        double errors = 0, squares = 0;
        for (int frame = 0; frame < truth.Length; frame += pairs.Length * channels)
        {
            foreach (var (before, after) in pairs)
            {
                bool useBefore = before >= 0 && !ignored[before];
                bool useAfter = after >= 0 && !ignored[after];
                for (int c = frame; c < frame + channels; c++)
                {
                    int low = before * channels + c, high = after * channels + c;
                    double wanted = (after >= 0 ? truth[high] : 0) - (before >= 0 ? truth[low] : 0);
                    double e = (useAfter ? prediction[high] : 0) - (useBefore ? prediction[low] : 0) - wanted;
                    errors += e * e;
                    squares += wanted * wanted;
                    if (useAfter)
                        gradient[high] += slope * e;
                    if (useBefore)
                        gradient[low] -= slope * e;
                }
            }
        }
        return (errors, squares);
    }
}
