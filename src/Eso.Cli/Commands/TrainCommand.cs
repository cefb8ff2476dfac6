using System.CommandLine;
using System.Text.Json.Nodes;
using Eso.Formats;
using Eso.Models;
using Eso.Settings;
using Eso.Training;

namespace Eso.Cli.Commands;

internal sealed class TrainCommand : EsoCommand
{
    private readonly Option<string> output;

    public TrainCommand()
        : base("train", "Learn a model from inputs and targets.")
    {
        output = AddOption<string>("--out", "MODEL", "The model file to write.", required: true);
        AddSettings(Setting.All.Select(setting => setting.Name));
    }

    public override Result Run(ParseResult call, Terminal terminal) => Train(Settings(call), call.GetRequiredValue(output), terminal).Result;

    public static (Result Result, Model Model, Split Split) Train(RunSettings given, string path, Terminal terminal)
    {
        var split = Split.Load(given, terminal.Note, files => AtomicFile.CheckWritable(path, files));
        var model = Trainer.Prepare(split, terminal.Note);
        var settings = model.Settings;
        string kind = split.Schema.IsRollout ? $"stretches of {settings.History} + {settings.Unroll} frames" : "samples";
        terminal.Note($"{split.Train.Count} {kind} to train and {split.Test.Count} to test, on {split.Schema.Extent?.ToString() ?? "a mesh per sample"}");
        terminal.Note($"width {settings.Width}, {settings.Layers} layers, {settings.Heads} heads, {settings.Modes} modes: {model.Weights.Length} weights");
        var (_, errors, end) = ProgressDisplay.Show(terminal, display => Trainer.Train(model, split, display.Report));
        ModelFile.Save(model, path);

        var (baselineName, baseline) = Errors.OfBaseline(split.Train, split.Test);
        var json = new JsonObject
        {
            ["test_relative_l2"] = Terminal.Number(errors.Mean),
            ["baseline_relative_l2"] = Terminal.Number(baseline.Mean),
            ["step_relative_l2"] = EvalCommand.StepErrors(errors),
            ["loss"] = end.Loss,
            ["train_samples"] = split.Train.Count,
            ["test_samples"] = split.Test.Count,
            ["epochs"] = end.Epoch,
            ["steps"] = end.Steps,
            ["seconds"] = end.Elapsed.TotalSeconds,
            ["parameters"] = model.Weights.Length,
            ["model"] = path,
            ["settings"] = JsonNode.Parse(SettingsJson.Text(writer => SettingsJson.Write(writer, settings))),
        };
        string verdict = errors.Mean is null
            ? "No test error: there are no test samples to measure."
            : $"Test error (relative L2): {Terminal.Figure(errors.Mean)}. {baselineName} gives {Terminal.Figure(baseline.Mean)}.";
        string saved = $"Wrote {path} after {end.Epoch} epochs in {end.Elapsed.TotalSeconds:0} s.";
        return (new Result(json, [verdict, .. EvalCommand.StepLines(errors), saved]), model, split);
    }
}
