using Eso.Data;
using Eso.Evaluation;
using Eso.Predictors.Neural;
using Eso.Reporting.Pictures;

namespace Eso.Reporting;

/// <summary>The charts of a report.</summary>
internal static class Charts
{
    public const string ErrorTitle = "relative L2 error";

    private const string WhatSensitivityIs = "A node's sensitivity is how much the truth differs at its neighbours.";

    private static readonly ChartAxis DecileAxis = new(
        "decile, from the smoothest nodes to the sharpest", 0.4, SensitivityDeciles.Count + 0.6, false,
        [.. Enumerable.Range(1, SensitivityDeciles.Count).Select(decile => new Tick(decile, $"{decile}"))]);

    public static Html Training(TrainingCurves curves, Baseline? baseline)
    {
        double level = baseline?.Scores.Overall.Mean ?? double.NaN;
        var values = curves.Losses.Concat(curves.TestErrors).Concat(curves.ValidationErrors).Select(p => p.Item2);
        var chart = new Chart(
            ChartAxis.Linear("epoch", 0, curves.Epochs),
            ChartAxis.Logarithmic("loss and error (log scale)", values.Append(level)));
        chart.Line("loss", "Training loss", curves.Losses, dotted: false);
        chart.Line("series2", "Validation error", curves.ValidationErrors);
        chart.Line("model", "Test error", curves.TestErrors);
        chart.Line("baseline", baseline?.Name ?? "", [(0, level), (curves.Epochs, level)], dotted: false);
        if (curves.Best is { } best)
            chart.Mark(curves.EpochsAfter(best.Steps), "the weights that were kept", row: 0);
        return chart.Card(
            "training", "Training",
            "The loss is a sample's relative error plus the weighted terms, for a rollout over one step. "
            + "The test error is measured between epochs, as often as time allows, and no choice depends on it.");
    }

    public static Html Steps(string id, Errors errors, string? baselineName, Errors? baseline)
    {
        static IEnumerable<(double X, double Y)> Points(Errors? of) =>
            (of?.OfSteps ?? []).Select((error, step) => (step + 1.0, error ?? double.NaN));
        var values = Points(errors).Concat(Points(baseline)).Select(point => point.Y);
        var chart = new Chart(
            ChartAxis.Linear("predicted step", 0.5, errors.OfSteps.Length + 0.5, leastStep: 1),
            ChartAxis.Logarithmic($"{ErrorTitle} (log scale)", values));
        chart.Line("model", "The model", Points(errors));
        chart.Line("baseline", baselineName ?? "", Points(baseline));
        return chart.Card(
            id, "Error by step", "Each step is measured against its own truth, and averaged over the samples.");
    }

    public static Html Distribution(string id, Errors errors)
    {
        double[] values = [.. errors.OfSamples.OfType<double>().Where(error => error < ChartAxis.Huge)];
        if (values.Length < 2)
            return Html.None;
        double least = values.Min(), most = values.Max();
        double margin = 0.03 * (most - least) + 0.001 * most;
        var across = least > 1 / ChartAxis.Huge && most > 10 * least
            ? ChartAxis.Logarithmic($"{ErrorTitle} (log scale)", values)
            : ChartAxis.Linear(ErrorTitle, Math.Max(0, least - margin), most + margin);
        int bins = Math.Clamp((int)(2 * Math.Sqrt(values.Length)), 6, 30);
        var counts = new int[bins];
        foreach (double value in values)
            counts[Math.Clamp((int)(across.Fraction(value) * bins), 0, bins - 1)]++;

        // The room above the bars is for the labels.
        var chart = new Chart(across, ChartAxis.Linear("samples", 0, 1.35 * counts.Max(), leastStep: 1));
        foreach (var (bin, count) in counts.Index().Where(bin => bin.Item > 0))
            chart.Bar(across.At((double)bin / bins), across.At((bin + 1.0) / bins), count, $"{count}");
        var ranking = new Ranking(errors);
        (string Name, int Sample)[] marks =
            [("median", ranking.Median), ("90th percentile", ranking.Percentile(90)), ("worst", ranking.Worst)];
        foreach (var (row, (name, sample)) in marks.Index())
            chart.Mark(errors.OfSamples[sample]!.Value, name, row);
        int hidden = ranking.Count - values.Length;
        string beyond = hidden > 0 ? $" The errors of {hidden} more are too large to show." : "";
        return chart.Card(id, "Error by sample", $"How the errors of {values.Length} samples are spread.{beyond}");
    }

    /// <param name="noun">What the samples are called.</param>
    public static Html Peaks(string id, FieldScore score, SampleStore samples, string noun)
    {
        var shown = score.Peaks.Index().Where(peak => Math.Abs(peak.Item.Predicted) < ChartAxis.Huge).ToList();
        if (shown.Count == 0)
            return Html.None;
        double[] values = [.. shown.SelectMany(peak => new[] { peak.Item.Predicted, peak.Item.True })];
        double margin = 0.05 * (values.Max() - values.Min()) + 1e-6 * values.Max(Math.Abs);
        var (name, isNumber) = (score.Field.Name, score.Field.IsNumber);
        string what = isNumber ? "value" : "peak";
        double least = isNumber ? values.Min() - margin : Math.Max(0, values.Min() - margin);
        var axis = ChartAxis.Linear($"true {what}", least, values.Max() + margin);
        var chart = new Chart(axis, axis with { Title = $"predicted {what}" });
        chart.Line("baseline", "Predicted equals true", [(axis.Low, axis.Low), (axis.High, axis.High)], dotted: false);
        string Title(int sample, double predicted, double exact) =>
            $"{samples.Label(sample, noun)}: {predicted:g6} predicted, {exact:g6} true";
        foreach (var (sample, (predicted, exact)) in shown)
            chart.Dot("model", exact, predicted, Title(sample, predicted, exact));

        int low = shown.Count(peak => peak.Item.Predicted < peak.Item.True);
        int hidden = score.Peaks.Length - shown.Count;
        return chart.Card(
            id, isNumber ? "Predicted against true" : "Peak value",
            $"A dot is {(isNumber ? "" : "the largest magnitude of ")}{name} in one {noun}. The model's is off by "
            + $"{Wording.Figure(score.PeakError)} of it on average, and too low in {low} of {shown.Count}."
            + (hidden > 0 ? $" The peaks of {hidden} more are too large to show." : ""));
    }

    public static Html Deciles(string id, SensitivityDeciles? deciles)
    {
        if (deciles is null || !deciles.Errors.All(double.IsFinite))
            return Html.None;
        var chart = new Chart(DecileAxis, ChartAxis.Linear("relative error", 0, 1.1 * deciles.Errors.Max()));
        foreach (var (tick, error) in DecileAxis.Ticks.Zip(deciles.Errors))
            chart.Bar(tick.Value - 0.42, tick.Value + 0.42, error, Wording.Figure(error));
        return chart.Card(
            id, "Error by sensitivity",
            $"{WhatSensitivityIs} A bar is the RMS error on a tenth of the nodes, "
            + $"over the RMS of the whole truth, averaged over {Wording.Counted(deciles.Samples, "sample")}.");
    }

    /// <summary>Several models' errors by decile. Those that have none are left out.</summary>
    public static Html Deciles(string id, IReadOnlyList<(string Name, double[]? Errors)> models, string averagedOver)
    {
        if (models.All(model => model.Errors is null))
            return Html.None;
        var up = ChartAxis.Logarithmic("relative error (log scale)", models.SelectMany(model => model.Errors ?? []));
        var chart = new Chart(DecileAxis, up);
        foreach (var (i, (name, errors)) in models.Index())
            chart.Line(Chart.Series(i), name, (errors ?? []).Select((error, decile) => (decile + 1.0, error)));
        return chart.Card(
            id, "Error by sensitivity",
            $"{WhatSensitivityIs} A dot is the RMS error on a tenth of the nodes, "
            + $"over the RMS of the whole truth, averaged over {averagedOver}. Equal gaps are equal ratios.");
    }
}
