using System.CommandLine;
using System.Text.Json.Nodes;
using Eso.Cli.Pictures;
using Eso.Models;
using Eso.Training;

namespace Eso.Cli.Commands;

internal sealed class EvalCommand : EsoCommand
{
    private readonly Argument<string> modelPath;
    private readonly Option<string?> picture;

    public EvalCommand()
        : base("eval", "Measure a model's error on samples whose targets are known.")
    {
        modelPath = AddArgument("MODEL", "A file that `eso train` wrote.");
        picture = AddOption<string?>("--picture", "FILE.png", "Draw the median and the worst sample.");
        AddSettings(["target", .. PredictCommand.InputSettings]);
    }

    public override Result Run(ParseResult call, Terminal terminal)
    {
        var settings = Settings(call);
        var model = ModelFile.Load(call.GetRequiredValue(modelPath));
        var machine = Backends.Choose(settings, terminal.Note);
        string[] inputs = [];
        var data = Predictor.Read(
            model, settings, scored: true, terminal.Note, files => inputs = [call.GetRequiredValue(modelPath), .. files]);
        string? drawing = call.GetValue(picture);
        if (drawing is not null)
            SampleFigure.Check(drawing, data, inputs);
        Split.WarnOfZeroTargets(data, sample => $"sample {sample}", terminal.Note);

        var errors = Errors.Of(model, data, machine);
        if (drawing is not null)
            SampleFigure.SaveMedianAndWorst(drawing, model, data, errors, machine);
        var json = new JsonObject
        {
            ["relative_l2"] = Terminal.Number(errors.Mean),
            ["step_relative_l2"] = StepErrors(errors),
            ["samples"] = data.Count,
            ["sample_relative_l2"] = new JsonArray([.. errors.OfSamples.Select(Terminal.Number)]),
        };
        return new Result(
            json,
            [$"Error (relative L2) on {data.Count} samples: {Terminal.Figure(errors.Mean)}. "
            + $"Best {Terminal.Figure(errors.OfSamples.Min())}, worst {Terminal.Figure(errors.OfSamples.Max())}.", .. StepLines(errors)]);
    }

    public static JsonArray StepErrors(Errors errors) => [.. errors.OfSteps.Select(Terminal.Number)];

    public static string[] StepLines(Errors errors) =>
        errors is { OfSteps.Length: > 1, Mean: not null } ? [$"By step: {string.Join(' ', errors.OfSteps.Select(Terminal.Figure))}"] : [];
}
