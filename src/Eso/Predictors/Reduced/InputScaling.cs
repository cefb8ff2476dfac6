using Eso.Geometry.Algebra;

namespace Eso.Predictors.Reduced;

/// <summary>From the scores to a kernel's inputs: (warp(score) − centre) · gain.</summary>
/// <param name="Floors">
/// 0 for a score that stays as it is. Otherwise the warp is the logarithm, which below the floor goes on as a line.
/// </param>
internal sealed record InputScaling(double[] Floors, double[] Centres, double[] Gains)
{
    /// <summary>
    /// A parameter gets the variance 1, and so do a field's scores together, which keeps its distances' proportions.
    /// </summary>
    /// <param name="warps">Whether to take the logarithm of positive parameters.</param>
    /// <param name="usesShape">False where the parameters are to speak for the mesh's shape.</param>
    public static InputScaling Fit(InputBlock[] blocks, Dense scores, bool warps, bool usesShape)
    {
        var columns = scores.Transposed();
        InputBlock[] owners = [.. blocks.SelectMany(block => Enumerable.Repeat(block, block.Scores))];
        double Floor(InputBlock block, int j) =>
            warps && block.Basis is null ? Math.Max(0, columns.Row(j).ToArray().Min() / 4) : 0;
        double[] floors = [.. owners.Select(Floor)];
        double[] Warped(double floor, int j) => [.. columns.Row(j).ToArray().Select(score => Warp(score, floor))];
        double[][] warped = [.. floors.Select(Warped)];
        double[] centres = Array.ConvertAll(warped, values => values.Average());
        double[] variances = [.. warped.Zip(centres, (values, mean) => values.Average(x => (x - mean) * (x - mean)))];

        double Gain(InputBlock block, int j)
        {
            int[] own = block.Basis is null ? [j] : [.. Enumerable.Range(Array.IndexOf(owners, block), block.Scores)];
            double variance = own.Sum(k => variances[k]);
            bool varies = variance > 1e-24 * own.Sum(k => centres[k] * centres[k]);
            return varies && (usesShape || !block.IsShape) ? 1 / Math.Sqrt(variance) : 0;
        }
        return new InputScaling(floors, centres, [.. owners.Select(Gain)]);
    }

    public double[] Apply(ReadOnlySpan<double> scores)
    {
        var x = new double[scores.Length];
        for (int j = 0; j < x.Length; j++)
            x[j] = (Warp(scores[j], Floors[j]) - Centres[j]) * Gains[j];
        return x;
    }

    public Dense Apply(Dense scores)
    {
        var points = new Dense(scores.Rows, scores.Columns);
        for (int i = 0; i < scores.Rows; i++)
            Apply(scores.Row(i)).CopyTo(points.Row(i));
        return points;
    }

    /// <summary>The derivative of input j by its score.</summary>
    public double Slope(int j, double score) => Floors[j] > 0 ? Gains[j] / Math.Max(score, Floors[j]) : Gains[j];

    private static double Warp(double score, double floor) =>
        floor > 0 ? Math.Log(Math.Max(score, floor)) + Math.Min(score - floor, 0) / floor : score;
}
