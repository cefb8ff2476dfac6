using Eso.Data;
using Eso.Evaluation;
using Eso.Reporting.Pictures;

namespace Eso.Reporting;

/// <summary>The test runs with their parameters: a table of them, and each field's error against each one.</summary>
internal static class RunCharts
{
    private const int MostParameters = 12, MostRows = 1000, MostSeries = 6;

    public static Html Section(Schema schema, SampleStore samples, Scores scores, string noun)
    {
        var used = schema.Parameters.Where(one => one.Parameter.IsUsed).ToList();
        if (samples.Count == 0 || (used.Count == 0 && samples[0].Run is null))
            return Html.None;
        string more = used.Count > MostParameters ? $"These are the first {MostParameters} parameters." : "";
        used = [.. used.Take(MostParameters)];
        Html ChartOf(PlacedParameter one, int i) => ErrorAgainst(one, $"parameter-{i}", samples, scores, noun);
        var charts = Html.Each(used.Index(), one => ChartOf(one.Item, one.Index));
        string fewer = samples.Count > MostRows ? $"The table lists the {MostRows} worst." : "";
        string limits = $"{more} {fewer}";
        return $"""
            <h2>Runs</h2><div class="charts small">{charts}</div>
            <section class="card" id="runs">{Html.Table(Cells(used, samples, scores, noun))}
            <p class="note">Each {noun} with its parameters and its errors, the worst first. {limits}</p></section>
            """;
    }

    private static string[][] Cells(List<PlacedParameter> parameters, SampleStore samples, Scores scores, string noun)
    {
        string[] heading =
        [
            "run",
            .. parameters.Select(one => one.Parameter.Name),
            .. scores.Fields.Select(score => $"error of {score.Field.Name}"),
        ];
        string[] Row(int i) =>
        [
            samples.Label(i, noun),
            .. parameters.Select(one => one.TextIn(samples[i])),
            .. scores.Fields.Select(score => Wording.Figure(score.Errors.OfSamples[i])),
        ];
        double?[] errors = scores.Overall.OfSamples;
        var worstFirst = Enumerable.Range(0, samples.Count).OrderBy(i => errors[i] is not double.NaN)
            .ThenByDescending(i => errors[i]);
        return [heading, .. worstFirst.Take(MostRows).Select(Row)];
    }

    // Too many fields for the colours give way to their mean.
    private static Html ErrorAgainst(PlacedParameter placed, string id, SampleStore samples, Scores scores, string noun)
    {
        var (parameter, channel) = placed;
        double Value(Sample sample) => parameter.Categories is null
            ? sample.Parameters[channel]
            : sample.Parameters.AsSpan(channel, parameter.Channels).IndexOf(1);
        double[] values = [.. samples.Samples.Select(Value)];
        (string Name, Errors Errors)[] series = scores.Fields.Count > MostSeries
            ? [("all fields", scores.Overall)]
            : [.. scores.Fields.Select(score => (score.Field.Name, score.Errors))];
        var up = ChartAxis.Logarithmic(
            $"{Charts.ErrorTitle} (log scale)", series.SelectMany(one => one.Errors.OfSamples.OfType<double>()));
        var chart = new Chart(AxisOf(parameter, values), up);
        foreach (var (i, (name, errors)) in series.Index())
        {
            chart.Key(Chart.Series(i), name);
            foreach (var (sample, error) in errors.OfSamples.Index().Where(entry => up.Shows(entry.Item ?? double.NaN)))
            {
                string title = $"{samples.Label(sample, noun)}: {name} {Wording.Figure(error)}";
                chart.Dot(Chart.Series(i), values[sample], error!.Value, title);
            }
        }
        string range = parameter.Categories is null
            ? FormattableString.Invariant($"Training had {parameter.Low:g6} to {parameter.High:g6}.")
            : "";
        return chart.Card(id, $"Error by {parameter.Name}", range);
    }

    private static ChartAxis AxisOf(RunParameter parameter, double[] values)
    {
        if (parameter.Categories is { } all)
            return new(parameter.Name, -0.5, all.Length - 0.5, false, [.. all.Select((name, i) => new Tick(i, name))]);
        double[] span = [parameter.Low, parameter.High, .. values];
        if (parameter.IsLogarithmic)
            return ChartAxis.Logarithmic($"{parameter.Name} (log scale)", span);
        double margin = 0.04 * (span.Max() - span.Min());
        return ChartAxis.Linear(parameter.Name, span.Min() - margin, span.Max() + margin);
    }
}
