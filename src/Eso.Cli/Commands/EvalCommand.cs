using System.CommandLine;
using System.Text.Json.Nodes;
using Eso.Evaluation;
using Eso.Reporting;
using Eso.Workflows;

namespace Eso.Cli.Commands;

internal sealed class EvalCommand : ModelCommand
{
    private readonly Option<string?> picture, report, against;
    private readonly TransferOption transfer = new();

    public EvalCommand()
        : base("eval", "Measure a model's error on samples whose targets are known.")
    {
        picture = AddOption<string?>("--picture", "FILE.png", "Draw each field's median and worst sample.");
        report = AddOption<string?>("--report", "FILE.html", "Write a page with the errors, charts and pictures.");
        against = AddOption<string?>("--against", "OTHER", "Another model, to compare on the same samples.");
        AddSettings(["target", .. InputSettings]);
        Add(transfer);
    }

    public override Result Run(ParseResult call, Terminal terminal)
    {
        var journal = new Journal(terminal.Note);
        string? page = call.GetValue(report);
        var query = QueryOf(call) with { Transfer = call.GetValue(transfer) };
        var run = new EvaluationRun(ModelPath(call), query, Backends.Choose(Settings(call), journal.Note))
        {
            Against = call.GetValue(against),
            Picture = call.GetValue(picture),
            Report = page is null ? null : new ReportRequest(page, ReportOptions.Words(call)),
        };
        var (samples, ours, theirs, baseline) = run.Run(journal);

        var json = Json(ours.Scores, baseline);
        json["samples"] = samples.Count;
        json["runs"] = ScoreOutput.Runs(samples);
        json["left_out"] = JsonValues.Texts(samples.LeftOut);
        json["report"] = page;
        var errors = ours.Scores.Overall;
        List<string> lines =
        [
            $"Error (relative L2) on {Wording.Counted(samples.Count, "sample")}: "
            + $"{Wording.Figure(errors.Mean)}{FieldTable.Pooling(ours.Scores)}. "
            + $"Best {Wording.Figure(errors.OfSamples.Min())}, worst {Wording.Figure(errors.OfSamples.Max())}. "
            + FieldTable.Variation(ours.Scores, baseline),
            .. ScoreOutput.Lines(ours.Scores, baseline),
        ];
        if (theirs is not null)
        {
            json["decile_errors"] = JsonValues.Numbers(ours.Deciles);
            json["against"] = Json(theirs.Scores, baseline);
            json["against"]!["decile_errors"] = JsonValues.Numbers(theirs.Deciles);
            lines.Add($"{run.Against} gives {Wording.Figure(theirs.Scores.Overall.Mean)}.");
            if (theirs.Scores.Fields.Count > 1)
                lines.AddRange(ScoreOutput.Lines(theirs.Scores, baseline));
        }
        return new Result(json, [.. lines, .. ScoreOutput.ReportLines(page)]);
    }

    private static JsonObject Json(Scores scores, Baseline? baseline) => new()
    {
        ["relative_l2"] = JsonValues.Number(scores.Overall.Mean),
        ["variation_missed"] = JsonValues.Number(baseline?.Missed(scores)),
        ["fields"] = ScoreOutput.Fields(scores, baseline),
        ["step_relative_l2"] = JsonValues.Numbers(scores.Overall.OfSteps),
        ["sample_relative_l2"] = JsonValues.Numbers(scores.Overall.OfSamples),
    };
}
