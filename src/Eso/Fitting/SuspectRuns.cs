using System.Diagnostics;
using Eso.Data;
using Eso.Evaluation;
using Eso.Predictors;
using Eso.Predictors.Reduced;

namespace Eso.Fitting;

/// <summary>
/// Finds the runs that do not fit the rest. A bad run spoils its neighbours' leave-one-out errors too, so the run with
/// the worst is judged by a fit that has never seen it.
/// </summary>
internal static class SuspectRuns
{
    private const int FewestSamples = 12, MostSamples = 320, MostSuspects = 3;

    /// <summary>A run is looked at if its error is past these multiples of the median and the mean field's.</summary>
    private const double OverMedian = 4, OfMeanField = 0.15;

    /// <summary>It is suspect if it is missed by this many times the others' 90th percentile.</summary>
    private const double OverOthers = 8;

    /// <param name="ofMean">For each field, the mean field's error.</param>
    public static string[] Of(
        SampleStore samples, ReducedFit fit, ReducedLearner learner, double?[] ofMean, Machine machine,
        Action<string> note)
    {
        var clock = Stopwatch.StartNew();
        List<string> suspects = [];
        if (samples is not { History: 0, Count: >= FewestSamples and <= MostSamples })
            return [];
        while (suspects.Count < MostSuspects && !(clock.Elapsed > learner.Limit)
            && Worst(fit, ofMean) is var (field, index))
        {
            var one = samples.Select([index]);
            samples = samples.Select(Enumerable.Range(0, samples.Count).Except([index]));
            fit = learner.Fit(samples);
            using var inference = fit.Predictor.Open(machine);
            double? error = Scores.Of(one, inference.Predict(one), pooled: false).Fields[field].Errors.Mean;
            double usual = Quantile(fit.Errors[field], 0.9);
            if (!(error > OverOthers * usual && error > OfMeanField * ofMean[field]))
                break;
            suspects.Add(one[0].Run ?? one[0].Name);
            note($"warning: {one[0].Name} does not fit the other runs. They predict its {samples.Fields[field].Name} "
                + $"with an error of {Wording.Figure(error)}, and most of their own within {Wording.Figure(usual)}. "
                + "Check its row and whether it converged. It is still trained on.");
        }
        return [.. suspects];
    }

    private static (int Field, int Sample)? Worst(ReducedFit fit, double?[] ofMean)
    {
        var odd =
            from field in fit.Errors.Index()
            let median = Quantile(field.Item, 0.5)
            from sample in field.Item.Index()
            where sample.Item > OverMedian * median && sample.Item > OfMeanField * ofMean[field.Index]
            orderby sample.Item / ofMean[field.Index] descending
            select ((int, int)?)(field.Index, sample.Index);
        return odd.FirstOrDefault();
    }

    private static double Quantile(double[] values, double share) =>
        values.Order().ElementAt((int)(share * (values.Length - 1)));
}
