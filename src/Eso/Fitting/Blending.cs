using Eso.Data;
using Eso.Evaluation;

namespace Eso.Fitting;

/// <summary>Chooses a network's share of each field, beside a reduced predictor, on validation samples.</summary>
/// <param name="reduced">That predictor's values for each sample.</param>
internal sealed class Blending(SampleStore samples, double[][] reduced)
{
    private const int Steps = 20;

    /// <summary>A mean of two is kept only if it leaves at most this share of the better one's error.</summary>
    private const double ClearGain = 0.99;

    public double?[] ErrorsOfReduced { get; } = ErrorsOf(samples, reduced);

    public static double?[] ErrorsOf(SampleStore samples, IEnumerable<double[]> predictions) =>
        [.. Scores.Of(samples, predictions, pooled: false).Fields.Select(field => field.Errors.Mean)];

    /// <summary>For each field, the network's share and the error with it.</summary>
    public (double Share, double? Error)[] Shares(double[][] network)
    {
        IEnumerable<double[]> Mixed(double share) => share switch
        {
            0 => reduced,
            1 => network,
            _ => reduced.Zip(network, (a, b) => a.Zip(b, (x, y) => double.Lerp(x, y, share)).ToArray()),
        };
        var shares = Enumerable.Range(0, Steps + 1).Select(i => (double)i / Steps);
        double?[][] errors = [.. shares.Select(share => ErrorsOf(samples, Mixed(share)))];
        (double, double?) OfField(int field)
        {
            double Cost(int i) => errors[i][field] is { } error && double.IsFinite(error)
                ? error / (i is 0 or Steps ? 1 : ClearGain)
                : double.MaxValue;
            int best = Enumerable.Range(0, Steps + 1).MinBy(Cost);
            return ((double)best / Steps, errors[best][field]);
        }
        return [.. Enumerable.Range(0, samples.Fields.Count).Select(OfField)];
    }
}
