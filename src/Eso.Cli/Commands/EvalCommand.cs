using System.CommandLine;
using System.Text.Json.Nodes;
using Eso.Reporting.Pictures;
using Eso.Reporting;
using Eso.Data;
using Eso.Models;
using Eso.Settings;
using Eso.Training;

namespace Eso.Cli.Commands;

internal sealed class EvalCommand : EsoCommand
{
    private readonly Argument<string> modelPath;
    private readonly Option<string?> picture, report, against;
    private readonly TransferOption transfer;

    public EvalCommand()
        : base("eval", "Measure a model's error on samples whose targets are known.")
    {
        modelPath = AddArgument("MODEL", "A file that `eso train` wrote.");
        picture = AddOption<string?>("--picture", "FILE.png", "Draw the median and the worst sample.");
        report = AddOption<string?>("--report", "FILE.html", "Write a page with the errors, charts and pictures.");
        against = AddOption<string?>("--against", "OTHER", "Another model, to compare on the same samples.");
        AddSettings(["target", .. PredictCommand.InputSettings]);
        Add(transfer = new TransferOption());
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
        var data = Predictor.Read(model, settings, scored: true, note, files => inputs = [path, .. files], call.GetValue(transfer));
        string? otherPath = call.GetValue(against);
        var other = otherPath is null ? null : Rival(otherPath, path, data, settings, call.GetValue(transfer), machine, note);
        inputs = otherPath is null ? inputs : [.. inputs, otherPath];
        string? drawing = call.GetValue(picture), page = call.GetValue(report);
        if (drawing is not null)
            SampleFigure.Check(drawing, data, inputs);
        if (page is not null)
            Report.Check(page, inputs);
        Split.WarnOfZeroTargets(data, sample => $"sample {sample}", note);

        var errors = Errors.Of(model, data, machine);
        if (drawing is not null)
            SampleFigure.SaveMedianAndWorst(drawing, model, data, errors, machine);
        var comparison = other is null ? null : new Comparison(new(NameOf(path, otherPath!), model, data, errors), other);
        Contender[] both = comparison is null ? [] : [comparison.Ours, comparison.Theirs];
        (string Name, double[]? Errors)[] deciles =
            [.. both.Select(one => (one.Name, SensitivityDeciles.OfAll(one.Model, model, one.Data, machine)?.Errors))];
        if (page is not null)
        {
            string title = $"Evaluation of {Path.GetFileName(path)}", summary = $"A model of {model.Weights.Length} weights.";
            var baseline = Baseline.OfEvaluation(data);
            new Report(title, summary, ReportOptions.Words(call), notes, model, data, errors, baseline)
            {
                Against = comparison,
                Deciles = comparison is null ? null : Charts.Deciles(deciles, "all samples"),
            }.Save(page, machine);
        }
        var json = new JsonObject
        {
            ["relative_l2"] = Terminal.Number(errors.Mean),
            ["step_relative_l2"] = StepErrors(errors),
            ["samples"] = data.Count,
            ["sample_relative_l2"] = new JsonArray([.. errors.OfSamples.Select(Terminal.Number)]),
            ["report"] = page,
        };
        string verdict = $"Error (relative L2) on {data.Count} samples: {Wording.Figure(errors.Mean)}. "
            + $"Best {Wording.Figure(errors.OfSamples.Min())}, worst {Wording.Figure(errors.OfSamples.Max())}.";
        string[] compared = other is null ? [] : [$"{otherPath} gives {Wording.Figure(other.Errors.Mean)}."];
        if (other is not null)
        {
            json["decile_errors"] = Terminal.Numbers(deciles[0].Errors);
            json["against"] = new JsonObject
            {
                ["relative_l2"] = Terminal.Number(other.Errors.Mean),
                ["step_relative_l2"] = StepErrors(other.Errors),
                ["sample_relative_l2"] = new JsonArray([.. other.Errors.OfSamples.Select(Terminal.Number)]),
                ["decile_errors"] = Terminal.Numbers(deciles[1].Errors),
            };
        }
        return new Result(json, [verdict, .. StepLines(errors), .. compared, .. ReportLines(page)]);
    }

    public static string[] ReportLines(string? page) => page is null ? [] : [$"The report is {page}. Open it in a browser."];

    public static JsonArray StepErrors(Errors errors) => [.. errors.OfSteps.Select(Terminal.Number)];

    public static string[] StepLines(Errors errors) =>
        errors is { OfSteps.Length: > 1, Mean: not null } ? [$"By step: {string.Join(' ', errors.OfSteps.Select(Wording.Figure))}"] : [];

    private static string NameOf(string path, string other) =>
        Path.GetFileName(path) == Path.GetFileName(other) ? path : Path.GetFileName(path);

    // Each model reads the sources in its own way, and the two can be compared only if they come to the same truth.
    private static Contender Rival(
        string path, string first, Dataset ours, RunSettings given, Transfer transfer, Machine machine, Action<string> note)
    {
        var model = ModelFile.Load(path);
        void Warn(string line)
        {
            if (Note.IsWarning(line))
                note($"{line} (This is about {path}.)");
        }
        Dataset data;
        try
        {
            var alike = given with { Horizon = ours.History > 0 ? ours.Steps : null };
            data = Predictor.Read(model, alike, scored: true, Warn, transfer: transfer);
        }
        catch (InputException e)
        {
            throw new InputException($"{path} does not take the samples that {first} takes: {e.Message}", e);
        }
        if ((data.Count, data.Steps) != (ours.Count, ours.Steps)
            || Enumerable.Range(0, data.Count).Any(i => !data.Truth(i).AsSpan().SequenceEqual(ours.Truth(i))))
        {
            throw new InputException(
                $"{path} and {first} do not predict the same values of these samples. Compare models with the same axes and --history.");
        }
        return new(NameOf(path, first), model, data, Errors.Of(model, data, machine));
    }
}
