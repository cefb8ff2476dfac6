using Eso.Reporting.Pictures;
using Eso.Models;
using Eso.Training;

namespace Eso.Reporting;

/// <summary>The charts of a report.</summary>
internal static class Charts
{
    public const string ErrorTitle = "relative L2 error";

    private static readonly ChartAxis DecileAxis = new(
        "decile, from the smoothest nodes to the sharpest", 0.4, SensitivityDeciles.Count + 0.6, false,
        [.. Enumerable.Range(1, SensitivityDeciles.Count).Select(decile => new Tick(decile, $"{decile}"))]);

    public static Html Training(TrainingCurves curves, Baseline? baseline)
    {
        double level = baseline?.Errors.Mean ?? double.NaN;
        var values = curves.Losses.Select(point => point.Loss).Concat(curves.TestErrors.Select(point => point.Error)).Append(level);
        var chart = new Chart(ChartAxis.Linear("epoch", 0, curves.Epochs), ChartAxis.Logarithmic("loss and error (log scale)", values));
        chart.Line("loss", "Training loss", curves.Losses, dotted: false);
        chart.Line("model", "Test error", curves.TestErrors);
        chart.Line("baseline", baseline?.Name ?? "", [(0, level), (curves.Epochs, level)], dotted: false);
        return chart.Card(
            "training", "Training",
            "The loss is a sample's relative error plus the weighted terms, for a rollout over one step. "
            + "The test error is measured between epochs, as often as time allows.");
    }

    public static Html Steps(Errors errors, Baseline? baseline)
    {
        static IEnumerable<(double X, double Y)> Points(Errors? of) => (of?.OfSteps ?? []).Select((e, i) => (i + 1.0, e ?? double.NaN));
        var values = Points(errors).Concat(Points(baseline?.Errors)).Select(point => point.Y);
        var chart = new Chart(
            ChartAxis.Linear("predicted step", 0.5, errors.OfSteps.Length + 0.5, leastStep: 1),
            ChartAxis.Logarithmic($"{ErrorTitle} (log scale)", values));
        chart.Line("model", "The model", Points(errors));
        chart.Line("baseline", baseline?.Name ?? "", Points(baseline?.Errors));
        return chart.Card("steps", "Error by step", "Each step is measured against its own truth, and averaged over the samples.");
    }

    public static Html Distribution(Errors errors, Ranking ranking)
    {
        double[] values = [.. errors.OfSamples.OfType<double>().Where(error => error < 1e200)];
        if (values.Length < 2)
            return Html.None;
        double least = values.Min(), most = values.Max(), margin = 0.03 * (most - least) + 0.001 * most;
        var across = least > 1e-200 && most > 10 * least
            ? ChartAxis.Logarithmic($"{ErrorTitle} (log scale)", values)
            : ChartAxis.Linear(ErrorTitle, Math.Max(0, least - margin), most + margin);
        var counts = new int[Math.Clamp((int)(2 * Math.Sqrt(values.Length)), 6, 30)];
        foreach (double value in values)
            counts[Math.Clamp((int)(across.Fraction(value) * counts.Length), 0, counts.Length - 1)]++;

        // The room above the bars is for the labels.
        var chart = new Chart(across, ChartAxis.Linear("samples", 0, 1.35 * counts.Max(), leastStep: 1));
        foreach (var (bin, count) in counts.Index().Where(bin => bin.Item > 0))
            chart.Bar(across.At((double)bin / counts.Length), across.At((bin + 1.0) / counts.Length), count, $"{count}");
        (string Name, int Sample)[] marks =
            [("median", ranking.Median), ("90th percentile", ranking.Percentile(90)), ("worst", ranking.Worst)];
        foreach (var (row, (name, sample)) in marks.Index())
            chart.Mark(errors.OfSamples[sample]!.Value, name, row);
        string beyond = values.Length < ranking.Count ? $" The errors of {ranking.Count - values.Length} more are too large to show." : "";
        return chart.Card("distribution", "Error by sample", $"How the errors of {values.Length} samples are spread.{beyond}");
    }

    public static Html Deciles(SensitivityDeciles? deciles)
    {
        if (deciles is null || !deciles.Errors.All(double.IsFinite))
            return Html.None;
        var chart = new Chart(DecileAxis, ChartAxis.Linear("relative error", 0, 1.1 * deciles.Errors.Max()));
        foreach (var (tick, error) in DecileAxis.Ticks.Zip(deciles.Errors))
            chart.Bar(tick.Value - 0.42, tick.Value + 0.42, error, Wording.Figure(error));
        return chart.Card(
            "deciles", "Error by sensitivity",
            "A node's sensitivity is how much the truth differs at its neighbours. A bar is the RMS error on a tenth of the nodes, "
            + $"over the RMS of the whole truth, averaged over {Wording.Counted(deciles.Samples, "sample")}.");
    }

    /// <summary>Several models' errors by decile. Those that have none are left out.</summary>
    public static Html Deciles(IReadOnlyList<(string Name, double[]? Errors)> models, string averagedOver)
    {
        if (models.All(model => model.Errors is null))
            return Html.None;
        var chart = new Chart(DecileAxis, ChartAxis.Logarithmic("relative error (log scale)", models.SelectMany(m => m.Errors ?? [])));
        foreach (var (i, (name, errors)) in models.Index())
            chart.Line(Chart.Series(i), name, (errors ?? []).Select((error, decile) => (decile + 1.0, error)));
        return chart.Card(
            "deciles", "Error by sensitivity",
            "A node's sensitivity is how much the truth differs at its neighbours. A dot is the RMS error on a tenth of the nodes, "
            + $"over the RMS of the whole truth, averaged over {averagedOver}. Equal gaps are equal ratios.");
    }
}
