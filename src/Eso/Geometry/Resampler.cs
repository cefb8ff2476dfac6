namespace Eso.Geometry;

/// <summary>
/// Carries fields from one grid to another over the same domain,
/// by a cubic through the 4 nearest nodes along each axis.
/// </summary>
/// <param name="bounded">
/// Whether to stay between the two bracketing nodes' values, so that a jump makes no overshoot.
/// </param>
internal sealed class Resampler(Grid from, Grid to, bool bounded)
{
    private const int Points = 4;

    /// <param name="values">[frames, nodes, channels].</param>
    public double[] Apply(double[] values, int channels)
    {
        values = Along(values, from.Columns, to.Columns, channels);
        values = Along(values, from.Rows, to.Rows, to.Columns * channels);
        return Along(values, from.Layers, to.Layers, to.Rows * to.Columns * channels);
    }

    // [outer, length, inner] becomes [outer, wanted, inner].
    private double[] Along(double[] values, int length, int wanted, int inner)
    {
        if (length == wanted || values.Length == 0)
            return values;
        int outer = values.Length / (length * inner);
        int points = Math.Min(Points, length);
        var result = new double[outer * wanted * inner];
        int Node(int index) => from.Periodic ? (index + length) % length : Math.Min(index, length - 1);
        for (int j = 0; j < wanted; j++)
        {
            // The new node lies at x in the old nodes' numbers. Its polynomial goes through the nodes from first on.
            double x = wanted == 1 ? 0 : (double)j * from.Intervals(length) / from.Intervals(wanted);
            int left = (int)x;
            int first = from.Periodic ? left - (points - 1) / 2 : Math.Clamp(left - 1, 0, length - points);
            double[] weights = [.. Enumerable.Range(0, points).Select(k => Lagrange(k, points, x - first))];
            for (int o = 0; o < outer; o++)
            {
                for (int i = 0; i < inner; i++)
                {
                    double At(int index) => values[(o * length + Node(index)) * inner + i];
                    double sum = 0;
                    for (int k = 0; k < points; k++)
                        sum += weights[k] * At(first + k);
                    if (bounded)
                    {
                        double a = At(left), b = At(left + 1);
                        sum = Math.Clamp(sum, Math.Min(a, b), Math.Max(a, b));
                    }
                    result[(o * wanted + j) * inner + i] = sum;
                }
            }
        }
        return result;
    }

    // The polynomial that is 1 at k, and 0 at the other whole numbers below the count.
    private static double Lagrange(int k, int count, double x)
    {
        double product = 1;
        for (int m = 0; m < count; m++)
        {
            if (m != k)
                product = product * (x - m) / (k - m);
        }
        return product;
    }
}
