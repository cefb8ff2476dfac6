using Eso.Geometry;

namespace Eso.Training;

/// <summary>
/// The relative L2 error and its physics-aware reweighting (PAR), for one sample [frames · N, channels] in physical units.
/// </summary>
internal static class Loss
{
    private const double Epsilon = 1e-8;

    /// <summary>
    /// Each node's sensitivity to a field [frames, N, channels]:
    /// the mean over frames and channels of Σ |q_j − q_i| over its neighbours, or of their mean.
    /// </summary>
    public static void Sensitivity(
        ReadOnlySpan<double> field, Neighbours neighbours, bool averaged, Span<double> sensitivity, int frames = 1)
    {
        int length = field.Length / frames, channels = length / neighbours.Nodes;
        for (int node = 0; node < neighbours.Nodes; node++)
        {
            double sum = 0;
            for (int frame = 0; frame < field.Length; frame += length)
            {
                foreach (int other in neighbours.Of(node))
                {
                    for (int c = frame; c < frame + channels; c++)
                        sum += Math.Abs(field[other * channels + c] - field[node * channels + c]);
                }
            }
            sensitivity[node] = sum / (frames * channels * (averaged ? Math.Max(1, neighbours.Count(node)) : 1));
        }
    }

    /// <summary>
    /// In place: w̃ = 1 + γ s / (mean s + ε · scale), w = w̃ / (mean w̃ + ε). The scale is the field's, so its unit does not matter.
    /// </summary>
    public static void ToWeights(Span<double> sensitivity, double gamma, double scale)
    {
        double mean = 0;
        foreach (double s in sensitivity)
            mean += s / sensitivity.Length;
        double slope = gamma / (mean + Epsilon * scale), meanWeight = 1 + slope * mean;
        foreach (ref double s in sensitivity)
            s = (1 + slope * s) / (meanWeight + Epsilon);
    }

    /// <summary>
    /// Returns ‖e‖ / ‖u‖ + λ √(Σ w e² + ε scale²) / √(Σ w u² + ε scale²), with e = û − u, and writes its gradient with respect to û.
    /// A target that is zero everywhere is measured against <paramref name="scale"/>, the typical size of a target's entries.
    /// </summary>
    public static double Evaluate(
        ReadOnlySpan<double> prediction, ReadOnlySpan<double> truth, int channels, ReadOnlySpan<double> weights, double lambda,
        double scale, Span<double> gradient)
    {
        double errors = 0, squares = 0, weightedErrors = Epsilon * scale * scale, weightedSquares = weightedErrors;
        for (int i = 0, node = 0; i < truth.Length; node = node + 1 < weights.Length ? node + 1 : 0)
        {
            double w = weights[node];
            for (int end = i + channels; i < end; i++)
            {
                double e = prediction[i] - truth[i], e2 = e * e, u2 = truth[i] * truth[i];
                (errors, squares) = (errors + e2, squares + u2);
                (weightedErrors, weightedSquares) = (weightedErrors + w * e2, weightedSquares + w * u2);
            }
        }
        if (squares == 0)
            squares = weightedSquares = truth.Length * scale * scale;

        double error = Math.Sqrt(errors), size = Math.Sqrt(squares);
        double weightedError = Math.Sqrt(weightedErrors), weightedSize = Math.Sqrt(weightedSquares);
        double plainSlope = error > 0 ? 1 / (error * size) : 0, weightedSlope = lambda / (weightedError * weightedSize);
        for (int i = 0, node = 0; i < truth.Length; node = node + 1 < weights.Length ? node + 1 : 0)
        {
            double slope = plainSlope + weightedSlope * weights[node];
            for (int end = i + channels; i < end; i++)
                gradient[i] = slope * (prediction[i] - truth[i]);
        }
        return error / size + lambda * weightedError / weightedSize;
    }
}
