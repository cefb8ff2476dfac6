using System.Text.Json.Nodes;
using Eso.Data;
using Eso.Formats;
using Eso.Models;
using Google.Protobuf;
using Onnx;
using DataType = Onnx.TensorProto.Types.DataType;

namespace Eso.Onnx;

/// <summary>
/// Writes a model as one ONNX file, from physical inputs to physical outputs, as docs/library.md says.
/// </summary>
internal static class OnnxExport
{
    // The file format that came with opset 17.
    private const int IrVersion = 8;

    // Protocol Buffers cannot encode a larger message.
    private const long MostBytes = 2_000_000_000;

    /// <param name="float64">Whether the inputs and the output are float64, and not float32.</param>
    /// <returns>What the file takes and gives.</returns>
    public static (Port[] Inputs, Port Output) Save(Model model, string path, bool float64 = false)
    {
        if (model.Schema.Domain is null)
        {
            throw new InputException(
                $"Cannot write {path}: the model takes a mesh for each sample, "
                + "and ONNX can neither compute a new mesh's basis nor morph it. "
                + "Use `eso predict`, or train on one mesh and give the moved nodes with --coords.");
        }
        var (inputs, output) = (Port.Inputs(model.Schema), Port.Output(model.Schema));
        if (inputs.Length == 0)
        {
            throw new InputException(
                $"Cannot write {path}: the model has no inputs. Use `eso predict`, or train with --input or --param.");
        }
        if (model.Schema.Domain.Cells is { WithNodes: true } && inputs.Any(port => port.Layout.Has(Axis.Node)))
        {
            throw new InputException(
                $"Cannot write {path}: the model takes fields, and has values on both nodes and cells. "
                + "Use `eso predict`, or train with all values on one of the two.");
        }
        var type = float64 ? DataType.Double : DataType.Float;
        var graph = ModelGraph.Build(model.Schema, model.Predictor, inputs, output, type).Proto;
        long constantBytes = graph.Initializer.Sum(tensor => (long)tensor.CalculateSize());
        long operatorBytes = graph.Node.Sum(node => (long)node.CalculateSize());
        if (constantBytes + operatorBytes > MostBytes)
        {
            throw new InputException(
                $"Cannot write {path}: an ONNX file holds at most 2 GB. "
                + "Train with fewer nodes, or lower a network's --modes.");
        }

        string version = typeof(OnnxExport).Assembly.GetName().Version!.ToString(3);
        var file = new ModelProto
        {
            IrVersion = IrVersion,
            ProducerName = "eso",
            ProducerVersion = version,
            Graph = graph,
        };
        file.OpsetImport.Add(new OperatorSetIdProto { Version = Graph.Opset });
        void Note(string key, string value) =>
            file.MetadataProps.Add(new StringStringEntryProto { Key = key, Value = value });
        Note("eso_version", version);
        var fields = model.Fields.Select(field => new JsonObject
        {
            ["name"] = field.Name,
            ["first_channel"] = field.FirstChannel,
            ["components"] = field.Components,
        });
        Note("fields", new JsonArray([.. fields]).ToJsonString());
        var channels = model.Schema.Parameters.Select(one => one.Parameter).SelectMany(parameter =>
            parameter.Categories?.Select(category => $"{parameter.Name}={category}") ?? [parameter.Name]);
        Note("parameters", JsonValues.Texts(channels).ToJsonString());
        foreach (var port in inputs.Append(output))
        {
            Note($"{port.Name}.shape", port.ShapeText);
            Note($"{port.Name}.axes", port.Layout.AxesText);
        }
        AtomicFile.Write(path, stream => file.WriteTo(stream));
        return (inputs, output);
    }
}
