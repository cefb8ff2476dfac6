using Eso.Evaluation;

namespace Eso.Reporting;

/// <summary>The head of a report: the error beside the baseline's, in words and in figures.</summary>
internal static class Verdict
{
    /// <summary>A baseline's error below this multiple of the model's is barely worse.</summary>
    private const double Barely = 1.1;

    public static Html Of(Scores scores, Baseline? baseline, string noun)
    {
        var errors = scores.Overall;
        if (errors.Mean is not double mean)
        {
            string reason = errors.OfSamples.Length == 0
                ? "Nothing was tested, so the model's error is unknown. "
                    + "Keep some samples back with --test, or use eso eval."
                : $"The target of every {noun} is zero everywhere, so there is no relative error to measure.";
            return $"""<section class="card" id="verdict"><p>{reason}</p></section>""";
        }

        var ranking = new Ranking(errors);
        double? level = baseline?.Scores.Overall.Mean;
        string? objection = FieldTable.Objection(scores, baseline);
        bool isBad = !double.IsFinite(mean) || mean >= level || objection is not null;
        string kind = isBad ? "worse" : level is null ? "" : "better";
        int zeros = errors.OfSamples.Length - ranking.Count;
        string omitted = zeros > 0
            ? $"Left out, for a target that is zero everywhere: {Wording.Counted(zeros, noun)}."
            : "";
        return $"""
            <section class="card {kind}" id="verdict">
            <p>{Words(mean, baseline?.Name, level, Wording.Counted(ranking.Count, noun))}
            {FieldTable.Variation(scores, baseline)} {objection}</p>
            <dl id="figures">{Figures(errors, ranking, baseline)}</dl>
            <div id="fields">{Html.Table(FieldTable.Cells(scores, baseline))}</div>
            <p class="note">Errors are relative L2: ‖prediction − truth‖ / ‖truth‖ over a
            sample{FieldTable.Pooling(scores)}. A field's peak is its largest magnitude in a sample.
            {baseline?.Meaning} The variation missed is the model's error over the baseline's. {omitted}</p></section>
            """;
    }

    private static string Words(double mean, string? baseline, double? level, string samples)
    {
        if (!double.IsFinite(mean))
            return $"On {samples} the error is not finite: some predictions blow up. Do not rely on this model here.";
        string start = $"On {samples} the model is off by {Wording.Percent(mean)}";
        if (level is not double other)
            return $"{start}. A lone sample is its own mean, so there is no baseline.";
        string end = mean switch
        {
            _ when mean >= other => ", so the model is no better than that. Do not rely on it here.",
            _ when other < Barely * mean => ", so the model is barely better than that.",
            > 0 => $", {Wording.Digits(other / mean)} times as much.",
            _ => ".",
        };
        return $"{start} on average. {baseline} is off by {Wording.Percent(other)}{end}";
    }

    private static Html Figures(Errors errors, Ranking ranking, Baseline? baseline)
    {
        double? Percentile(int percent) => ranking.Count > 1 ? errors.OfSamples[ranking.Percentile(percent)] : null;
        (string Name, double? Error)[] figures =
        [
            ("The model", errors.Mean),
            (baseline?.Name ?? "", baseline?.Scores.Overall.Mean),
            ("The model's median", Percentile(50)),
            ("90th percentile", Percentile(90)),
            ("Worst", Percentile(100)),
        ];
        return Html.Each(
            figures.Where(figure => figure.Error is not null),
            figure => $"<div><dt>{figure.Name}</dt><dd>{Wording.Figure(figure.Error)}</dd></div>");
    }
}
