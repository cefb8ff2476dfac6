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

    // In nodes of the flat field: how far a difference reaches, and after how many the axis starts again.
    private readonly (int Reach, int Stretch)[] axes;
    private readonly int[] ignored;
    private readonly Grid grid;

    /// <param name="zeroBorder">Whether the prediction counts as zero on the border.</param>
    /// <param name="reach">How many nodes a difference spans on each side.</param>
    public DerivativeLoss(Grid grid, bool zeroBorder, int reach = 1)
    {
        this.grid = grid;
        (int Length, int Step)[] all =
            [(grid.Columns, 1), (grid.Rows, grid.Columns), (grid.Layers, grid.Rows * grid.Columns)];
        var longAxes = all.Where(axis => axis.Length > 1).ToArray();
        int ReachOn(int length) => grid.Periodic ? reach % length : Math.Min(reach, length);
        axes = [.. longAxes.Select(axis => (ReachOn(axis.Length) * axis.Step, axis.Length * axis.Step))];
        bool IsOnBorder(int node) => longAxes.Any(axis => (node / axis.Step + 1) % axis.Length <= 1);
        ignored = zeroBorder && !grid.Periodic ? [.. Enumerable.Range(0, grid.Nodes).Where(IsOnBorder)] : [];
    }

    /// <summary>Returns weight · loss for fields [frames, N, channels], and adds its gradient.</summary>
    public double Add(
        ReadOnlySpan<double> prediction, ReadOnlySpan<double> truth, int channels, double weight, Span<double> gradient)
    {
        using Borrowed error = new(truth.Length), differences = new(truth.Length), slopes = new(truth.Length);
        Span<double> squares = stackalloc double[axes.Length];
        // A field that is all but uniform along an axis has only noise to be relative to there.
        double floor = Rounding * TensorPrimitives.SumOfSquares(truth);
        for (int axis = 0; axis < axes.Length; axis++)
        {
            Differentiate(truth, axis, channels, differences.Span);
            squares[axis] = TensorPrimitives.SumOfSquares<double>(differences.Span);
            floor = Math.Max(floor, Flattest * squares[axis]);
        }

        prediction.CopyTo(error.Span);
        ClearIgnored(error.Span, channels);
        TensorPrimitives.Subtract(error.Span, truth, error.Span);
        double loss = 0;
        for (int axis = 0; axis < axes.Length; axis++)
        {
            Differentiate(error.Span, axis, channels, differences.Span);
            double errors = TensorPrimitives.SumOfSquares<double>(differences.Span);
            if (errors == 0 || squares[axis] == 0)
                continue;
            double size = Math.Max(squares[axis], floor);
            loss += weight * Math.Sqrt(errors / size);
            // Δᵀ = −Δ
            Differentiate(differences.Span, axis, channels, slopes.Span);
            ClearIgnored(slopes.Span, channels);
            TensorPrimitives.MultiplyAdd(slopes.Span, -weight / Math.Sqrt(errors * size), gradient, gradient);
        }
        return loss;
    }

    // Δf_i = f_(i + reach) − f_(i − reach), where f is padded on both sides.
    private void Differentiate(ReadOnlySpan<double> field, int axis, int channels, Span<double> differences)
    {
        int reach = axes[axis].Reach * channels, stretch = axes[axis].Stretch * channels;
        using var room = new Borrowed(stretch + 2 * reach);
        var padded = room.Span;
        padded.Clear();
        for (int first = 0; first < field.Length; first += stretch)
        {
            var lines = field.Slice(first, stretch);
            lines.CopyTo(padded[reach..]);
            if (grid.Periodic)
            {
                lines[^reach..].CopyTo(padded);
                lines[..reach].CopyTo(padded[^reach..]);
            }
            TensorPrimitives.Subtract(padded[^stretch..], padded[..stretch], differences.Slice(first, stretch));
        }
    }

    private void ClearIgnored(Span<double> field, int channels)
    {
        for (int frame = 0; frame < field.Length; frame += grid.Nodes * channels)
        {
            foreach (int node in ignored)
                field.Slice(frame + node * channels, channels).Clear();
        }
    }
}
