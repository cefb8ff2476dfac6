using Eso.Evaluation;

namespace Eso.Reporting;

/// <summary>Each field's figures, for the terminal and the report.</summary>
internal static class FieldTable
{
    /// <summary>The heading, and then a row for each field.</summary>
    public static string[][] Cells(Scores scores, Baseline? baseline)
    {
        string[] Row(FieldScore score, int i) =>
        [
            score.Field.Name,
            Wording.Figure(score.Errors.Mean),
            Wording.Figure(baseline?.Scores.Fields[i].Errors.Mean),
            baseline?.Missed(scores, i) is double share ? Wording.Percent(share) : "none",
            Wording.Figure(score.Errors.OfSamples.Max()),
            Wording.Figure(score.PeakError),
        ];
        string[] heading = ["field", "error", "baseline", "variation missed", "worst sample", "error of the peak"];
        return [heading, .. scores.Fields.Select(Row)];
    }

    /// <summary>A sentence on the fields that the overall error would hide; null if there are none.</summary>
    public static string? Objection(Scores scores, Baseline? baseline)
    {
        bool IsUnlearnt(FieldScore score, int i) =>
            baseline?.Scores.Fields[i].Errors.Mean is > 0 and double level && !(score.Errors.Mean < level);
        string[] names = [.. scores.Fields.Where(IsUnlearnt).Select(score => score.Field.Name)];
        return scores.Fields.Count > 1 && names.Length > 0
            ? $"The model is no better than the baseline for {Wording.Listed(names)}. Do not rely on it there."
            : null;
    }

    /// <summary>A sentence that a large offset in the values cannot flatter; empty without a baseline.</summary>
    public static string Variation(Scores scores, Baseline? baseline)
    {
        if (baseline?.Missed(scores) is not double share || !double.IsFinite(share))
            return "";
        string what = baseline.RepeatsFrame ? "the change from the last given frame" : "the variation between runs";
        return $"The model misses {Wording.Percent(share)} of {what}.";
    }

    /// <summary>How the overall error follows from the fields', as a clause; empty for a lone field.</summary>
    public static string Pooling(Scores scores) => scores switch
    {
        { Fields.Count: 1 } => "",
        { IsPooled: true } => $", with the {scores.Fields.Count} fields taken as one",
        _ => $", the mean over {scores.Fields.Count} fields",
    };
}
