using System.Globalization;
using Eso.Reporting.Pictures;
using Eso.Data;
using Eso.Models;

namespace Eso.Reporting;

/// <summary>The head of a report: the error beside the baseline's, in words and in figures.</summary>
internal static class Verdict
{
    public static Html Of(Errors errors, Baseline? baseline, string noun)
    {
        if (errors.Mean is not double mean)
        {
            string reason = errors.OfSamples.Length == 0
                ? "Nothing was tested, so the model's error is unknown. Keep some samples back with --test, or use eso eval."
                : $"The target of every {noun} is zero everywhere, so there is no relative error to measure.";
            return $"""<section class="card" id="verdict"><p>{reason}</p></section>""";
        }

        var ranking = new Ranking(errors);
        string samples = Wording.Counted(ranking.Count, noun);
        var (kind, words) = (double.IsFinite(mean), baseline?.Errors.Mean) switch
        {
            (false, _) => ("worse", $"On {samples} the error is not finite: some predictions blow up. Do not rely on this model here."),
            (_, double level) => (mean < level ? "better" : "worse",
                $"On {samples} the model is off by {Percent(mean)} on average. {baseline!.Name} is off by {Percent(level)}"
                + (mean >= level ? ", so the model is no better than that. Do not rely on it here."
                    : level < 1.1 * mean ? ", so the model is barely better than that."
                    : mean > 0 ? $", {Digits(level / mean)} times as much." : ".")),
            _ => ("", $"On {samples} the model is off by {Percent(mean)}. A lone sample is its own mean, so there is no baseline."),
        };
        double? Percentile(int percent) => ranking.Count > 1 ? errors.OfSamples[ranking.Percentile(percent)] : null;
        (string Name, double? Error)[] figures =
        [
            ("The model", mean), (baseline?.Name ?? "", baseline?.Errors.Mean),
            ("The model's median", Percentile(50)), ("90th percentile", Percentile(90)), ("Worst", Percentile(100)),
        ];
        var list = Html.Each(
            figures.Where(figure => figure.Error is not null), f => $"<div><dt>{f.Name}</dt><dd>{Wording.Figure(f.Error)}</dd></div>");
        int zeros = errors.OfSamples.Length - ranking.Count;
        string omitted = zeros > 0 ? $"Left out, for a target that is zero everywhere: {Wording.Counted(zeros, noun)}." : "";
        return $"""
            <section class="card {kind}" id="verdict"><p>{words}</p><dl id="figures">{list}</dl>
            <p class="note">Errors are relative L2: ‖prediction − truth‖ / ‖truth‖ over a sample.
            {baseline?.Meaning} {omitted}</p></section>
            """;
    }

    private static string Percent(double share) => Digits(100 * share) + "%";

    private static string Digits(double value) =>
        value.ToString(value is >= 9.95 and < 1e5 ? "0" : value is >= 1 and < 10 ? "0.0" : "G2", CultureInfo.InvariantCulture);
}
