using Eso.Data;
using Eso.Evaluation;

namespace Eso.Fitting;

/// <summary>Scores weighted means of a network and a reduced predictor on one fold's validation samples.</summary>
/// <param name="reduced">That predictor's values for each of them.</param>
internal sealed class Blending(Partition fold, double[][] reduced)
{
    private const int Steps = 20;

    /// <summary>A mean of two is kept only if it leaves at most this share of the better one's error.</summary>
    private const double ClearGain = 0.99;

    public Partition Fold => fold;

    public double?[] ErrorsOfReduced { get; } = ErrorsOf(fold.Validation, reduced);

    /// <summary>Each field's mean error over some folds, which are all of one size.</summary>
    public static double?[] Mean(IEnumerable<double?[]> folds) =>
        [.. folds.First().Select((_, field) => folds.Average(errors => errors[field]))];

    /// <summary>For each field, the network's best share and the error with it.</summary>
    /// <param name="folds">Each as <see cref="ErrorsWith"/> gives it.</param>
    public static (double Share, double? Error)[] Shares(IEnumerable<double?[][]> folds)
    {
        double?[][] errors = [.. Enumerable.Range(0, Steps + 1).Select(i => Mean(folds.Select(fold => fold[i])))];
        (double, double?) OfField(int field)
        {
            double Cost(int i) => errors[i][field] is { } error && double.IsFinite(error)
                ? error / (i is 0 or Steps ? 1 : ClearGain)
                : double.MaxValue;
            int best = Enumerable.Range(0, Steps + 1).MinBy(Cost);
            return ((double)best / Steps, errors[best][field]);
        }
        return [.. Enumerable.Range(0, errors[0].Length).Select(OfField)];
    }

    /// <summary>[shares, fields], from the reduced predictor alone to the network alone.</summary>
    public double?[][] ErrorsWith(double[][] network)
    {
        IEnumerable<double[]> Mixed(double share) => share switch
        {
            0 => reduced,
            1 => network,
            _ => reduced.Zip(network, (a, b) => a.Zip(b, (x, y) => double.Lerp(x, y, share)).ToArray()),
        };
        return [.. Enumerable.Range(0, Steps + 1).Select(i => ErrorsOf(fold.Validation, Mixed((double)i / Steps)))];
    }

    private static double?[] ErrorsOf(SampleStore samples, IEnumerable<double[]> predictions) =>
        [.. Scores.Of(samples, predictions, pooled: false).Fields.Select(field => field.Errors.Mean)];
}
