using System.Numerics.Tensors;

namespace Eso.Predictors.Neural;

/// <summary>
/// The relative L2 error and its physics-aware reweighting (PAR), for one field [frames · N, channels] of one sample.
/// </summary>
internal static class Loss
{
    private const double Epsilon = 1e-8;

    /// <summary>
    /// In place: w̃ = 1 + γ s / (mean s + ε · scale), w = w̃ / (mean w̃ + ε).
    /// The scale is the field's, so its unit does not matter.
    /// </summary>
    public static void ToWeights(Span<double> sensitivity, double gamma, double scale)
    {
        double mean = TensorPrimitives.Sum<double>(sensitivity) / sensitivity.Length;
        double slope = gamma / (mean + Epsilon * scale);
        double meanWeight = 1 + slope * mean;
        double share = 1 / (meanWeight + Epsilon);
        TensorPrimitives.Multiply(sensitivity, slope * share, sensitivity);
        TensorPrimitives.Add(sensitivity, share, sensitivity);
    }

    /// <summary>
    /// Returns ‖e‖ / ‖u‖ + λ √(Σ w e² + ε scale²) / √(Σ w u² + ε scale²), with e = û − u, and writes its gradient by û.
    /// </summary>
    /// <param name="scale">The typical size of a target's entries. A zero target is measured against it.</param>
    public static double Evaluate(
        ReadOnlySpan<double> prediction, ReadOnlySpan<double> truth, int channels, ReadOnlySpan<double> weights,
        double lambda, double scale, Span<double> gradient)
    {
        double errors = 0, squares = 0;
        double weightedErrors = Epsilon * scale * scale, weightedSquares = weightedErrors;
        for (int i = 0; i < truth.Length;)
        {
            foreach (double w in weights)
            {
                for (int end = i + channels; i < end; i++)
                {
                    double e = prediction[i] - truth[i];
                    errors += e * e;
                    squares += truth[i] * truth[i];
                    weightedErrors += w * (e * e);
                    weightedSquares += w * (truth[i] * truth[i]);
                }
            }
        }
        if (squares == 0)
            squares = weightedSquares = truth.Length * scale * scale;

        double error = Math.Sqrt(errors), size = Math.Sqrt(squares);
        double weightedError = Math.Sqrt(weightedErrors), weightedSize = Math.Sqrt(weightedSquares);
        double plainSlope = error > 0 ? 1 / (error * size) : 0;
        double weightedSlope = lambda / (weightedError * weightedSize);
        for (int i = 0; i < truth.Length;)
        {
            foreach (double w in weights)
            {
                double slope = plainSlope + weightedSlope * w;
                for (int end = i + channels; i < end; i++)
                    gradient[i] = slope * (prediction[i] - truth[i]);
            }
        }
        return error / size + lambda * weightedError / weightedSize;
    }
}
