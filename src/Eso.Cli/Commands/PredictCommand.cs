using System.CommandLine;
using System.Text.Json.Nodes;
using Eso.Evaluation;
using Eso.Formats;
using Eso.Models;
using Eso.Workflows;

namespace Eso.Cli.Commands;

internal sealed class PredictCommand : ModelCommand
{
    private const int MostRows = 40;

    private readonly Option<string?> output;
    private readonly Option<double[]> times;
    private readonly Option<double?> confidence;
    private readonly TransferOption transfer = new();

    public PredictCommand()
        : base("predict", "Apply a model to new inputs.")
    {
        output = AddOption<string?>(
            "--out", "FILE",
            "An array file, shaped as the training target was; or .vtu or .pvd for ParaView. Numbers alone need none.");
        times = AddOption<double[]>(
            "--times", "T", "For a query-time model: 0 is the training target's first frame, and 1 its last.");
        times.AllowMultipleArgumentsPerToken = true;
        confidence = AddOption<double?>(
            "--confidence", "P", "The probability with which the error bound is to hold (default: 0.9).");
        AddSettings(InputSettings);
        Add(transfer);
    }

    public override Result Run(ParseResult call, Terminal terminal)
    {
        var query = QueryOf(call) with
        {
            Transfer = call.GetValue(transfer),
            Times = call.GetValue(times) is { Length: > 0 } queried ? queried : null,
        };
        string? path = call.GetValue(output);
        double level = call.GetValue(confidence) ?? Calibration.UsualConfidence;
        var machine = Backends.Choose(Settings(call), terminal.Note);
        var outcome = new PredictionRun(ModelPath(call), query, path, level, machine).Run(terminal.Note);

        var (predictions, files, shape, trust) = outcome;
        var samples = predictions.Samples;
        var json = new JsonObject
        {
            ["samples"] = samples.Count,
            ["runs"] = ScoreOutput.Runs(samples),
            ["left_out"] = JsonValues.Texts(samples.LeftOut),
            ["values"] = JsonValues.Object(predictions.Numbers, one => one.Name, one => JsonValues.Numbers(one.Values)),
            ["shape"] = shape is null ? null : JsonValues.Numbers(shape),
            ["out"] = path,
            ["files"] = JsonValues.Texts(files),
            ["unusual_samples"] = JsonValues.Numbers(trust.Unusual.Select(sample => sample.Index)),
            ["error_bound"] = JsonValues.Number(trust.Bound),
            ["confidence"] = level,
            ["fields"] = JsonValues.Object(
                samples.Fields.Zip(trust.FieldBounds), pair => pair.First.Name,
                pair => new JsonObject { ["error_bound"] = JsonValues.Number(pair.Second) }),
        };
        return new Result(json, [.. NumberLines(predictions), .. FileLines(outcome), BoundLine(outcome, level)]);
    }

    private static IEnumerable<string> NumberLines(Predictions predictions)
    {
        var (samples, numbers) = (predictions.Samples, predictions.Numbers.ToList());
        if (numbers.Count == 0)
            return [];
        if (samples.Count == 1)
            return Wording.Table([.. numbers.Select(one => (string[])[one.Name, $"{one.Values[0]:g6}"])]);
        string[] Row(int i) => [samples.Label(i, "sample"), .. numbers.Select(one => $"{one.Values[i]:g6}")];
        var rows = Enumerable.Range(0, Math.Min(samples.Count, MostRows)).Select(Row);
        var lines = Wording.Table([["run", .. numbers.Select(one => one.Name)], .. rows]);
        return samples.Count > MostRows ? lines.Append($"and {samples.Count - MostRows} more") : lines;
    }

    private static string[] FileLines(PredictionOutcome outcome)
    {
        var (predictions, files, shape, _) = outcome;
        if (files.Count == 0)
            return [];
        string where = files.Count == 1 ? files[0] : $"{files.Count} files, from {files[0]} to {files[^1]}";
        string what = shape is null ? Wording.Counted(predictions.Samples.Count, "sample") : Shapes.Text(shape);
        return [$"Wrote {where}: {what}."];
    }

    private static string BoundLine(PredictionOutcome outcome, double level)
    {
        var (fields, trust) = (outcome.Predictions.Samples.Fields, outcome.Trust);
        if (trust.Bound is null)
            return $"There is no error bound: {trust.WhyNoBound}.";
        var each = fields.Zip(trust.FieldBounds, (field, bound) => $"{Wording.Figure(bound)} for {field.Name}");
        string bounds = fields.Count switch
        {
            1 => Wording.Figure(trust.Bound),
            _ when trust.FieldBounds.Any(bound => bound is not null) => $"{string.Join(", ", each)}, each",
            _ => $"{Wording.Figure(trust.Bound)}, for all fields taken as one,",
        };
        return $"For ordinary inputs, the relative error is at most {bounds} with probability {level}.";
    }
}
