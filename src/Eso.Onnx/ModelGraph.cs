using Eso.Data;
using Eso.Predictors;
using Eso.Predictors.Neural;
using Eso.Predictors.Reduced;
using DataType = Onnx.TensorProto.Types.DataType;

namespace Eso.Onnx;

/// <summary>
/// What the graphs of all predictors share: the ports, the parameters' logarithms, and the mean of one number a run.
/// Physical values are [samples, frames, nodes, channels] in float64, so a large mean costs no digits.
/// </summary>
internal sealed class ModelGraph
{
    private readonly (Port Port, string Value)[] sources;

    private ModelGraph(Schema schema, Port[] inputs, DataType type)
    {
        Schema = schema;
        string Declare(Port port) => Graph.Cast(Graph.Input(port, type), DataType.Double);
        string Given(Port port, int i) =>
            Covered(port.Split(Graph, Declare(port), schema.Domain!), schema.Readings[i].Mask);
        sources = [.. inputs.Zip(inputs.Select(Given))];
        Batch = Graph.Apply("Shape", [inputs[0].Name], Graph.Attribute("end", 1));
    }

    public Graph Graph { get; } = new();

    public Schema Schema { get; }

    /// <summary>The number of samples, as a value [1].</summary>
    public string Batch { get; }

    /// <param name="type">Of the inputs and the output.</param>
    public static Graph Build(Schema schema, IPredictor predictor, Port[] inputs, Port output, DataType type)
    {
        var model = new ModelGraph(schema, inputs, type);
        string values = model.Covered(model.Averaged(model.Prediction(predictor)), schema.OutputMask, double.NaN);
        model.Graph.Output(output, type, output.Join(model.Graph, values));
        return model.Graph;
    }

    /// <summary>All frames of the target, or the whole horizon of a rollout.</summary>
    public string Prediction(IPredictor predictor) => predictor switch
    {
        NeuralPredictor network => new NeuralGraph(this, network).Prediction(),
        ReducedPredictor reduced => new ReducedGraph(this, reduced).Prediction(),
        BlendedPredictor blend => BlendedGraph.Prediction(this, blend),
        _ => throw new ArgumentOutOfRangeException(nameof(predictor)),
    };

    /// <summary>Some frames of all sources but the series, as a predictor sees them; null if there are none.</summary>
    public string? Inputs(int firstFrame, int frames) =>
        Stack(role => role != Role.Series, firstFrame, frames) is { } given ? WithLogarithms(given) : null;

    /// <summary>Each of a rollout's given frames.</summary>
    public List<string> History() =>
        [.. Enumerable.Range(0, Schema.History).Select(frame => Stack(role => role == Role.Series, frame, 1)!)];

    /// <inheritdoc cref="Mask.Cover"/>
    public string Covered(string x, Mask? mask, double? with = null)
    {
        if (mask is null)
            return x;
        var isMasked = new float[mask.Length];
        foreach (int entry in mask.Entries)
            isMasked[entry] = 1;
        int channels = mask.Fill.Length;
        string chosen = Graph.Cast(Graph.Floats(isMasked, mask.Length / channels, channels), DataType.Bool);
        return Graph.Apply("Where", [chosen, with is double value ? Graph.Scalar(value) : Graph.Vector(mask.Fill), x]);
    }

    /// <summary>The most frames that any source has.</summary>
    public int SourceFrames() => sources.Max(source => source.Port.Layout.Frames);

    // For a mask m over the channels, (1 − m) x + log(m x + 1 − m).
    private string WithLogarithms(string x)
    {
        var channels = Schema.Parameters.Where(one => one.Parameter.IsLogarithmic)
            .Select(one => Schema.FirstParameterChannel + one.Channel).ToHashSet();
        if (channels.Count == 0)
            return x;
        var (chosen, others) = Graph.Masks(Schema.InputChannels, channels.Contains);
        return Graph.Add(Graph.Mul(x, others), Graph.Apply("Log", [Graph.Add(Graph.Mul(x, chosen), others)]));
    }

    // One number a run is the mean over the frames and the nodes.
    private string Averaged(string x)
    {
        var channels = Schema.Fields.Where(field => field.Location == Location.Run)
            .SelectMany(field => Enumerable.Range(field.FirstChannel, field.Components)).ToHashSet();
        if (channels.Count == 0)
            return x;
        string mean = Graph.Apply("ReduceMean", [x], Graph.Attribute("axes", [1, 2]));
        if (!Schema.HasSpatialField)
            return mean;
        var (chosen, others) = Graph.Masks(Schema.OutputChannels, channels.Contains);
        return Graph.Add(Graph.Mul(x, others), Graph.Mul(mean, chosen));
    }

    // Some frames of these sources, as channels. What does not vary in time repeats.
    private string? Stack(Func<Role, bool> wanted, int firstFrame, int frames)
    {
        int[] Frames(Port port) =>
            [.. Enumerable.Range(firstFrame, frames).Select(frame => port.Layout.Frames > 1 ? frame : 0)];
        var chosen = sources.Where(source => wanted(source.Port.Role));
        string[] parts = [.. chosen.Select(source => Graph.Gather(source.Value, 1, Frames(source.Port)))];
        return parts.Length > 0 ? Graph.Concat(-1, parts) : null;
    }
}
