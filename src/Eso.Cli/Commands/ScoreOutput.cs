using System.Text.Json.Nodes;
using Eso.Data;
using Eso.Evaluation;
using Eso.Reporting;

namespace Eso.Cli.Commands;

/// <summary>What the commands that measure a model print of its scores.</summary>
internal static class ScoreOutput
{
    public static JsonObject Fields(Scores scores, Baseline? baseline) => JsonValues.Object(
        scores.Fields.Index(), entry => entry.Item.Field.Name, entry => new JsonObject
        {
            ["relative_l2"] = JsonValues.Number(entry.Item.Errors.Mean),
            ["baseline_relative_l2"] = JsonValues.Number(baseline?.Scores.Fields[entry.Index].Errors.Mean),
            ["variation_missed"] = JsonValues.Number(baseline?.Missed(scores, entry.Index)),
            ["peak_error"] = JsonValues.Number(entry.Item.PeakError),
        });

    /// <summary>The samples' names; null if they have none.</summary>
    public static JsonArray? Runs(SampleStore samples) =>
        samples.Samples is [{ Run: not null }, ..] all ? JsonValues.Texts(all.Select(sample => sample.Run!)) : null;

    /// <summary>The table of the fields, and the errors by step if there are several.</summary>
    public static IEnumerable<string> Lines(Scores scores, Baseline? baseline)
    {
        if (scores.Overall.Mean is null)
            yield break;
        foreach (string row in Wording.Table(FieldTable.Cells(scores, baseline)))
            yield return $"  {row}";
        if (FieldTable.Objection(scores, baseline) is { } objection)
            yield return objection;
        if (scores.Overall.OfSteps.Length > 1)
            yield return $"By step: {string.Join(' ', scores.Overall.OfSteps.Select(Wording.Figure))}";
    }

    public static string[] ReportLines(string? page) =>
        page is null ? [] : [$"The report is {page}. Open it in a browser."];
}
