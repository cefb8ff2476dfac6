using Eso.Geometry;

namespace Eso.Compute;

/// <summary>
/// The truncated Fourier transform along one axis of a grid, as real matrices [(part, frequency), (node, part)], where
/// a part is real or imaginary. The x axis comes first: its input is real, so it has one part and only the frequencies
/// 0 … m − 1. The others have 1 − m … m − 1. Applied in turn to rows [z, y, x, C], the analyses give
/// [part, z, y, x, C], and the transposed syntheses lead back.
/// </summary>
internal sealed class FourierAxis
{
    // An axis that does not wrap round is continued with zeros, for this share of its length.
    private const double Padding = 0.125;

    private FourierAxis(Grid grid, int length, int frequencies, bool real)
    {
        int parts = real ? 1 : 2;
        Frequencies = frequencies;
        Columns = parts * length;
        Analysis = new float[Rows * Columns];
        Synthesis = new float[Rows * Columns];
        double period = Period(grid, length);
        for (int row = 0; row < Rows; row++)
        {
            int lowest = real ? 0 : -(frequencies / 2);
            int k = lowest + row % frequencies;
            if (Math.Abs(k) >= MostModes(grid, length))
                continue;
            for (int column = 0; column < Columns; column++)
            {
                int node = column / parts;
                var (sin, cos) = double.SinCosPi(2.0 * k * node / period);
                // The complex factor cos − i sin, as the real matrix [cos, sin; −sin, cos].
                int rowPart = row / frequencies, columnPart = column % parts;
                double entry = (rowPart, columnPart) switch
                {
                    (1, 0) => -sin,
                    (0, 1) => sin,
                    _ => cos,
                };
                // The trapezoidal rule gives the same integral at every resolution.
                bool atEnd = !grid.Periodic && length > 1 && (node == 0 || node == length - 1);
                Analysis[row * Columns + column] = (float)(entry * (atEnd ? 0.5 : 1) / period);
                // A positive x frequency stands for its negative too.
                Synthesis[row * Columns + column] = (float)(entry * (real && k > 0 ? 2 : 1));
            }
        }
    }

    public int Frequencies { get; }

    public int Rows => 2 * Frequencies;

    public int Columns { get; }

    public float[] Analysis { get; }

    public float[] Synthesis { get; }

    /// <summary>
    /// The axes, x first, for the frequencies that the matrices have. Those too high for this grid are dropped.
    /// </summary>
    public static FourierAxis[] Of(Grid? grid, Parameter matrices)
    {
        ArgumentNullException.ThrowIfNull(grid);
        ArgumentOutOfRangeException.ThrowIfNotEqual(matrices.Shape.Length, grid.Lengths.Length + 2);
        var axes = new FourierAxis[grid.Lengths.Length];
        for (int axis = 0; axis < axes.Length; axis++)
        {
            // The matrices are [((z,) y,) x, 2C, C].
            int frequencies = matrices.Shape[^(axis + 3)];
            axes[axis] = new FourierAxis(grid, grid.Lengths[axis], frequencies, real: axis == 0);
        }
        return axes;
    }

    /// <summary>How many frequencies each axis has, x last, for m modes or as many as the axis can hold.</summary>
    public static int[] Counts(Grid grid, int modes)
    {
        var counts = new int[grid.Lengths.Length];
        for (int axis = 0; axis < counts.Length; axis++)
        {
            int m = Math.Min(modes, MostModes(grid, grid.Lengths[axis]));
            counts[^(axis + 1)] = axis == 0 ? m : 2 * m - 1;
        }
        return counts;
    }

    /// <summary>The frequencies from 0 that lie below Nyquist's.</summary>
    public static int MostModes(Grid grid, int length) => (int)Math.Ceiling(Period(grid, length) / 2);

    // In node spacings.
    private static double Period(Grid grid, int length) =>
        grid.Periodic || length == 1 ? length : (length - 1) * (1 + Padding);
}
