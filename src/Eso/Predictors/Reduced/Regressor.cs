using System.Numerics.Tensors;
using Eso.Geometry.Algebra;

namespace Eso.Predictors.Reduced;

/// <summary>One map from the inputs' scores to a field's coefficients.</summary>
/// <param name="Points">The training samples' scores, scaled.</param>
/// <param name="Processes">Each gives the next few outputs.</param>
/// <param name="SplitsSize">
/// Whether the outputs are the coefficients over their length, and then that length's logarithm. A field that grows
/// with a load is far simpler so.
/// </param>
internal sealed record Regressor(InputScaling Scaling, Dense Points, GaussianProcess[] Processes, bool SplitsSize)
{
    /// <summary>Its share in the field's coefficients.</summary>
    public double Weight { get; init; } = 1;

    public static double[] Coefficients(ReadOnlySpan<double> outputs, bool splitsSize)
    {
        double[] coefficients = [.. splitsSize ? outputs[..^1] : outputs];
        if (splitsSize)
            Dense.Scale(coefficients, Math.Exp(outputs[^1]));
        return coefficients;
    }

    /// <summary>Its weighted coefficients.</summary>
    public double[] At(double[] scores)
    {
        double[] coefficients = Coefficients(Outputs(Scaling.Apply(scores)), SplitsSize);
        Dense.Scale(coefficients, Weight);
        return coefficients;
    }

    /// <summary>Adds the slopes by the scores, from those by the field's coefficients.</summary>
    public void PullBack(double[] scores, double[] byCoefficients, double[] byScores)
    {
        double[] x = Scaling.Apply(scores), byOutputs = [.. byCoefficients];
        if (SplitsSize)
        {
            double[] outputs = Outputs(x);
            byOutputs = [.. byCoefficients, Dense.Dot(byCoefficients, outputs.AsSpan(..^1))];
            TensorPrimitives.Multiply(byOutputs, Math.Exp(outputs[^1]), byOutputs);
        }
        var byX = new double[x.Length];
        int next = 0;
        foreach (var process in Processes)
            process.PullBack(x, Points, byOutputs[next..(next += process.Mean.Length)], byX);
        for (int j = 0; j < x.Length; j++)
            byScores[j] += Weight * Scaling.Slope(j, scores[j]) * byX[j];
    }

    private double[] Outputs(double[] x) => [.. Processes.SelectMany(process => process.At(x, Points))];
}
