using System.CommandLine;
using System.Text.Json.Nodes;
using Eso.Formats;
using Eso.Models;

namespace Eso.Cli.Commands;

internal sealed class PredictCommand : EsoCommand
{
    private readonly Argument<string> modelPath;
    private readonly Option<string> output;
    private readonly Option<double[]> times;
    private readonly Option<double?> confidence;
    private readonly TransferOption transfer;

    public PredictCommand()
        : base("predict", "Apply a model to new inputs.")
    {
        modelPath = AddArgument("MODEL", "A file that `eso train` wrote.");
        output = AddOption<string>(
            "--out", "FILE", "An array file, shaped as the training target was; or .vtu or .pvd for ParaView.", required: true);
        times = AddOption<double[]>("--times", "T", "For a query-time model: 0 is the training target's first frame, and 1 its last.");
        times.AllowMultipleArgumentsPerToken = true;
        confidence = AddOption<double?>("--confidence", "P", "The probability with which the error bound is to hold (default: 0.9).");
        AddSettings(InputSettings);
        Add(transfer = new TransferOption());
    }

    public static string[] InputSettings =>
        ["input", "param", "coords", "series", "horizon", "mesh", "grid", "batch", "threads", "backend", "device", "libtorch"];

    public override Result Run(ParseResult call, Terminal terminal)
    {
        var (settings, path) = (Settings(call), call.GetRequiredValue(output));
        var model = ModelFile.Load(call.GetRequiredValue(modelPath));
        string[] inputs = [];
        var data = Predictor.Read(
            model, settings, scored: false, terminal.Note, files => inputs = [call.GetRequiredValue(modelPath), .. files],
            call.GetValue(transfer));
        if (call.GetValue(times) is { Length: > 0 } queried)
            data = Predictor.AtTimes(model, data, queried);
        var file = new PredictionFile(model, data, path);
        var written = file.Files();
        foreach (string part in written)
            AtomicFile.CheckWritable(part, inputs);

        double level = call.GetValue(confidence) ?? Trust.UsualConfidence;
        var machine = Backends.Choose(settings, terminal.Note);
        model.PrepareSpaces(data.Domains, machine.Threads);
        var trust = Trust.Of(model, data, level);
        foreach (string warning in trust.Warnings())
            terminal.Note(warning);
        int[]? shape = file.Write(Predictor.Predict(model, data, machine));
        var json = new JsonObject
        {
            ["samples"] = data.Count,
            ["shape"] = shape is null ? null : Terminal.Numbers(shape),
            ["out"] = path,
            ["files"] = new JsonArray([.. written.Select(part => JsonValue.Create(part))]),
            ["unusual_samples"] = Terminal.Numbers(trust.Unusual.Select(one => one.Sample)),
            ["error_bound"] = Terminal.Number(trust.Bound),
            ["confidence"] = level,
        };
        string where = written.Count == 1 ? written[0] : $"{written.Count} files, from {written[0]} to {written[^1]}";
        string bound = trust.Bound is null
            ? $"There is no error bound: {trust.WhyNoBound}."
            : $"For ordinary inputs, the relative error is at most {Wording.Figure(trust.Bound)} with probability {level}.";
        return new Result(json, $"Wrote {where}: {(shape is null ? $"{data.Count} sample(s)" : Shapes.Text(shape))}.", bound);
    }
}
