using Eso.Reporting;
using Eso.Reporting.Pictures;

namespace Eso.Workflows.Studies;

/// <summary>The error of each row with its spread over the seeds: side by side, or against the resolution.</summary>
internal static class StudyPlot
{
    public static Chart Of(StudyResults results)
    {
        // A whisker may reach below zero, so it gets only so much room.
        var reach = results.Summaries.SelectMany(s => s is { Mean: double mean, Deviation: double deviation }
            ? [.. s.Errors, Math.Max(mean - deviation, s.Errors.Min() / 2), mean + deviation]
            : s.Errors);
        var up = ChartAxis.Logarithmic($"{Charts.ErrorTitle} (log scale)", reach);
        return results.HasResolutions ? AgainstResolution(results, up) : SideBySide(results, up);
    }

    private static Chart SideBySide(StudyResults results, ChartAxis up)
    {
        Tick[] rows = [.. results.Summaries.Select((summary, i) => new Tick(i, summary.Row.Name))];
        var chart = new Chart(new ChartAxis(results.Kind.RowTitle, -0.45, rows.Length - 0.35, false, rows), up);
        foreach (var (i, summary) in results.Summaries.Index())
        {
            Spread(chart, Chart.Series(i), i, summary);
            chart.Point(Chart.Series(i), i, summary.Mean ?? double.NaN);
        }
        return chart;
    }

    private static Chart AgainstResolution(StudyResults results, ChartAxis up)
    {
        static double Side(TestSet test) => test.Domain.Grid!.Lengths.Max();
        var tests = results.Design.Tests;
        var across = ChartAxis.Logarithmic("nodes along the test grid's longest axis (log scale)", tests.Select(Side));
        Tick[] ticks = [.. tests.Select(test => new Tick(Side(test), $"{Side(test)}"))];
        var chart = new Chart(across with { Ticks = ticks }, up);
        chart.Mark(Side(tests.Single(test => test.Stride == results.Design.Stride)), "trained", row: 0);
        foreach (var (i, row) in results.Summaries.GroupBy(summary => summary.Row.Name).Index())
        {
            var means = row.Select(summary => (Side(summary.Test), summary.Mean ?? double.NaN));
            chart.Line(Chart.Series(i), row.Key, means);
            foreach (var summary in row)
                Spread(chart, Chart.Series(i), Side(summary.Test), summary);
        }
        return chart;
    }

    private static void Spread(Chart chart, string kind, double x, Summary summary)
    {
        if (summary is { Mean: double mean, Deviation: double deviation })
            chart.Spread(kind, x, summary.Errors, mean, deviation);
    }
}
