using System.CommandLine;
using System.Text.Json.Nodes;
using Eso.Formats;
using Eso.Onnx;
using Eso.Storage;

namespace Eso.Cli.Commands;

internal sealed class ExportCommand : ModelCommand
{
    private readonly Option<string> output;
    private readonly Option<bool> float64 = new("--float64")
    {
        Description = "Take and give float64, for fields that vary little about a large value.",
    };

    public ExportCommand()
        : base("export", "Write a model as an ONNX file, to run it without eso.")
    {
        output = AddOption<string>(
            "--out", "FILE.onnx", "It takes and gives physical values, with the samples first.", required: true);
        Add(float64);
    }

    public override Result Run(ParseResult call, Terminal terminal)
    {
        string source = ModelPath(call);
        string path = call.GetRequiredValue(output);
        string type = call.GetValue(float64) ? "float64" : "float32";
        var model = ModelFile.Load(source);
        AtomicFile.CheckWritable(path, [source]);
        if (!path.EndsWith(".onnx", StringComparison.OrdinalIgnoreCase))
            throw new InputException($"{path}: `eso export` writes ONNX alone. Give --out a name that ends in .onnx.");

        var (inputs, prediction) = OnnxExport.Save(model, path, call.GetValue(float64));
        var json = new JsonObject
        {
            ["out"] = path,
            ["inputs"] = Describe(inputs, type),
            ["outputs"] = Describe([prediction], type),
        };
        string[] Row(Port port) => [port.Name, type, port.ShapeText, port.Layout.AxesText];
        string[][] rows = [.. inputs.Select(Row), Row(prediction)];
        return new Result(json, [$"Wrote {path}:", .. Wording.Table(rows)]);
    }

    private static JsonObject Describe(Port[] ports, string type)
    {
        var json = new JsonObject();
        foreach (var port in ports)
        {
            var lengths = port.SampleShape.Select(length => JsonValue.Create(length));
            json[port.Name] = new JsonObject
            {
                ["shape"] = new JsonArray([Port.Batch, .. lengths]),
                ["axes"] = port.Layout.AxesText,
                ["dtype"] = type,
            };
        }
        return json;
    }
}
