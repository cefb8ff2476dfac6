using System.CommandLine;
using System.Text.Json.Nodes;
using Eso.Cli.Pictures;
using Eso.Cli.Reports;
using Eso.Models;
using Eso.Training;

namespace Eso.Cli.Commands;

internal sealed class EvalCommand : EsoCommand
{
    private readonly Argument<string> modelPath;
    private readonly Option<string?> picture, report;

    public EvalCommand()
        : base("eval", "Measure a model's error on samples whose targets are known.")
    {
        modelPath = AddArgument("MODEL", "A file that `eso train` wrote.");
        picture = AddOption<string?>("--picture", "FILE.png", "Draw the median and the worst sample.");
        report = AddOption<string?>("--report", "FILE.html", "Write a page with the errors, charts and pictures.");
        AddSettings(["target", .. PredictCommand.InputSettings]);
    }

    public override Result Run(ParseResult call, Terminal terminal)
    {
        var settings = Settings(call);
        string path = call.GetRequiredValue(modelPath);
        var model = ModelFile.Load(path);
        List<string> notes = [];
        var note = terminal.NoteInto(notes);
        var machine = Backends.Choose(settings, note);
        string[] inputs = [];
        var data = Predictor.Read(model, settings, scored: true, note, files => inputs = [path, .. files]);
        string? drawing = call.GetValue(picture), page = call.GetValue(report);
        if (drawing is not null)
            SampleFigure.Check(drawing, data, inputs);
        if (page is not null)
            Report.Check(page, inputs);
        Split.WarnOfZeroTargets(data, sample => $"sample {sample}", note);

        var errors = Errors.Of(model, data, machine);
        if (drawing is not null)
            SampleFigure.SaveMedianAndWorst(drawing, model, data, errors, machine);
        if (page is not null)
        {
            string title = $"Evaluation of {Path.GetFileName(path)}", summary = $"A model of {model.Weights.Length} weights.";
            var baseline = Baseline.OfEvaluation(data);
            new Report(title, summary, ReportOptions.Words(call), notes, model, data, errors, baseline).Save(page, machine);
        }
        var json = new JsonObject
        {
            ["relative_l2"] = Terminal.Number(errors.Mean),
            ["step_relative_l2"] = StepErrors(errors),
            ["samples"] = data.Count,
            ["sample_relative_l2"] = new JsonArray([.. errors.OfSamples.Select(Terminal.Number)]),
            ["report"] = page,
        };
        string verdict = $"Error (relative L2) on {data.Count} samples: {Terminal.Figure(errors.Mean)}. "
            + $"Best {Terminal.Figure(errors.OfSamples.Min())}, worst {Terminal.Figure(errors.OfSamples.Max())}.";
        return new Result(json, [verdict, .. StepLines(errors), .. ReportLines(page)]);
    }

    public static string[] ReportLines(string? page) => page is null ? [] : [$"The report is {page}. Open it in a browser."];

    public static JsonArray StepErrors(Errors errors) => [.. errors.OfSteps.Select(Terminal.Number)];

    public static string[] StepLines(Errors errors) =>
        errors is { OfSteps.Length: > 1, Mean: not null } ? [$"By step: {string.Join(' ', errors.OfSteps.Select(Terminal.Figure))}"] : [];
}
