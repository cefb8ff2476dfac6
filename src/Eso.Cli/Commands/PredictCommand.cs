using System.CommandLine;
using System.Text.Json.Nodes;
using Eso.Formats;
using Eso.Models;

namespace Eso.Cli.Commands;

internal sealed class PredictCommand : EsoCommand
{
    private readonly Argument<string> modelPath;
    private readonly Option<string> output;

    public PredictCommand()
        : base("predict", "Apply a model to new inputs.")
    {
        modelPath = AddArgument("MODEL", "A file that `eso train` wrote.");
        output = AddOption<string>("--out", "FILE", "Where to write the prediction, shaped as the training target was.", required: true);
        AddSettings("input", "threads");
    }

    public override Result Run(ParseResult call, Terminal terminal)
    {
        var (settings, path) = (Settings(call), call.GetRequiredValue(output));
        ArrayWriter.CheckFormat(path, 1);
        var model = ModelFile.Load(call.GetRequiredValue(modelPath));
        var sources = model.Open(settings, terminal.Note);
        AtomicFile.CheckWritable(path, [call.GetRequiredValue(modelPath), .. sources.Files]);

        var prediction = model.Arrange(model.Predict(sources.Load(0, sources.Count), settings), sources.Extent);
        ArrayWriter.Write(path, [new NamedArray("prediction", prediction, StoredType.Float64)]);
        var json = new JsonObject { ["samples"] = sources.Count, ["shape"] = Terminal.Numbers(prediction.Shape), ["out"] = path };
        return new Result(json, $"Wrote {path}: {Shapes.Text(prediction.Shape)}.");
    }
}
