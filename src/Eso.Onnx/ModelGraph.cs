using Eso.Compute;
using Eso.Data;
using Eso.Networks;
using Eso.Predictors.Neural;
using DataType = Onnx.TensorProto.Types.DataType;

namespace Eso.Onnx;

/// <summary>
/// What <see cref="OperatorWork"/> does around the network, as a graph: physical inputs become features, and outputs
/// become physical again. Physical values are [samples, frames, nodes, channels] in float64, so a large mean costs no
/// digits.
/// </summary>
internal sealed class ModelGraph
{
    private readonly Graph graph = new();
    private readonly NeuralOperator network;
    private readonly float[] weights;
    private readonly NetworkDomain domain;
    private readonly (Port Port, string Value)[] sources;
    private readonly string batch;

    // The frames of one pass: all of the target's, or one step of a rollout.
    private readonly int frames;

    private ModelGraph(NeuralPredictor predictor, Port[] inputs, DataType type)
    {
        network = predictor.Operator;
        weights = [.. predictor.Weights];
        domain = network.Domain!;
        frames = network.Schema.IsRollout ? 1 : network.Schema.Output.Frames;
        string Declare(Port port) => graph.Cast(graph.Input(port, type), DataType.Double);
        sources = [.. inputs.Select(port => (port, port.Split(graph, Declare(port), domain)))];
        batch = graph.Apply("Shape", [inputs[0].Name], Graph.Attribute("end", 1));
    }

    /// <param name="type">Of the inputs and the output.</param>
    public static Graph Build(NeuralPredictor predictor, Port[] inputs, Port output, DataType type)
    {
        var builder = new ModelGraph(predictor, inputs, type);
        string prediction = builder.network.Schema.IsRollout ? builder.Rollout() : builder.Pass([], firstFrame: 0);
        builder.graph.Output(output, type, output.Join(builder.graph, builder.Averaged(prediction)));
        return builder.graph;
    }

    // Each step has its own operators, and all share the constants.
    private string Rollout()
    {
        int history = network.Schema.History;
        string GivenFrame(int frame) => Stack(role => role == Role.Series, frame)!;
        string AsFeatures(string frame) => InRows(Standardise(frame, network.Normalisers.History), network.Channels);
        List<string> series = [.. Enumerable.Range(0, history).Select(GivenFrame)];
        List<string> features = [];
        for (int step = 0; step < network.Schema.Horizon; step++)
        {
            features.AddRange(series[features.Count..].Select(AsFeatures));
            string next = Pass(features[step..], firstFrame: step + history - 1);
            series.Add(network.Options.Increments ? graph.Add(series[^1], next) : next);
        }
        return graph.Concat(1, [.. series[history..]]);
    }

    private string Pass(List<string> history, int firstFrame)
    {
        string? given = Stack(role => role != Role.Series, firstFrame);
        string? inputs = given is null ? null : Standardise(WithLogarithms(given), network.Normalisers.Inputs);
        string Load(InputKind kind, int channels) => kind switch
        {
            InputKind.Features => Features(history, inputs),
            InputKind.Coordinates => Coordinates(inputs, channels),
            _ => Times(channels),
        };
        var size = new SampleSize(domain.Spectral, network.Frames, network.TargetDomain?.Spectral);
        var operations = new GraphOperations(graph, new Weights(graph, weights), size, Load);
        return Restore((Rows)network.Network.Forward(operations));
    }

    // For a mask m over the channels, (1 − m) x + log(m x + 1 − m).
    private string WithLogarithms(string x)
    {
        var schema = network.Schema;
        var channels = schema.Parameters.Where(one => one.Parameter.IsLogarithmic)
            .Select(one => schema.FirstParameterChannel + one.Channel).ToHashSet();
        if (channels.Count == 0)
            return x;
        var (chosen, others) = Masks(schema.InputChannels, channels.Contains);
        return graph.Add(graph.Mul(x, others), graph.Apply("Log", [graph.Add(graph.Mul(x, chosen), others)]));
    }

    // One number a run is the mean over the frames and the nodes.
    private string Averaged(string x)
    {
        var channels = network.Schema.Fields.Where(field => field.Location == Location.Run)
            .SelectMany(field => Enumerable.Range(field.FirstChannel, field.Components)).ToHashSet();
        if (channels.Count == 0)
            return x;
        string mean = graph.Apply("ReduceMean", [x], Graph.Attribute("axes", [1, 2]));
        if (!network.Schema.HasSpatialField)
            return mean;
        var (chosen, others) = Masks(network.Channels, channels.Contains);
        return graph.Add(graph.Mul(x, others), graph.Mul(mean, chosen));
    }

    private (string Chosen, string Others) Masks(int channels, Func<int, bool> isChosen)
    {
        double[] mask = [.. Enumerable.Range(0, channels).Select(channel => isChosen(channel) ? 1.0 : 0)];
        return (graph.Doubles(mask, [channels]), graph.Doubles(Array.ConvertAll(mask, m => 1 - m), [channels]));
    }

    // A pass's frames of these sources, as channels. What does not vary in time repeats.
    private string? Stack(Func<Role, bool> wanted, int firstFrame)
    {
        int[] Frames(Port port) =>
            [.. Enumerable.Range(firstFrame, frames).Select(frame => port.Layout.Frames > 1 ? frame : 0)];
        var chosen = sources.Where(source => wanted(source.Port.Role));
        string[] parts = [.. chosen.Select(source => graph.Gather(source.Value, 1, Frames(source.Port)))];
        return parts.Length > 0 ? graph.Concat(-1, parts) : null;
    }

    private string Features(List<string> history, string? inputs)
    {
        List<string> parts = [.. history];
        if (inputs is not null)
            parts.Add(InRows(inputs, network.Schema.InputChannels));
        if (domain.PositionChannels > 0)
            parts.Add(ForEachItem(domain.Positions, 1, domain.Spectral.Nodes, domain.PositionChannels));
        return graph.Concat(-1, [.. parts]);
    }

    private string Coordinates(string? inputs, int channels) => network.Schema.Channels(Role.Coords) == 0
        ? ForEachItem(Array.ConvertAll(domain.UnitCoordinates, x => (float)x), 1, domain.Spectral.Nodes, channels)
        : InRows(graph.Slice(inputs!, -1, network.Schema.Channels(Role.Input), channels), channels);

    private string Times(int channels)
    {
        var rows = new float[frames * channels];
        double unit = network.Options.Time == TimeForm.SpaceTime ? 1 : Math.Max(1, frames - 1);
        for (int frame = 0; frame < frames; frame++)
            EsoNetwork.EmbedTime(frame / unit, rows.AsSpan(frame * channels, channels));
        return ForEachItem(rows, frames, 1, channels);
    }

    private string ForEachItem(float[] values, int ownFrames, int rows, int channels)
    {
        string shape = graph.Concat(0, batch, graph.Integers(frames, 1, 1));
        string repeated = graph.Apply("Expand", [graph.Floats(values, ownFrames, rows, channels), shape]);
        return graph.Reshape(repeated, -1, rows, channels);
    }

    // The network's rows: one for each node, or one for each patch with all its slots in turn.
    private string InRows(string x, int channels) => domain.Patches is { } patches
        ? graph.Reshape(graph.Gather(x, 2, patches.Nodes), -1, domain.Spectral.Nodes, patches.Size * channels)
        : graph.Reshape(x, -1, domain.Nodes, channels);

    private string Standardise(string x, Normaliser normaliser)
    {
        // (x − mean) / scale, and 0 where the scale is 0.
        double[] reciprocals = Array.ConvertAll(normaliser.Scale, scale => scale > 0 ? 1 / scale : 0);
        string inverse = graph.Doubles(reciprocals, normaliser.Shape);
        string centred = graph.Sub(x, graph.Doubles(normaliser.Mean, normaliser.Shape));
        return graph.Cast(graph.Mul(centred, inverse), DataType.Float);
    }

    private string Restore(Rows output)
    {
        var patches = (network.TargetDomain ?? domain).Patches;
        var normaliser = network.Normalisers.Outputs;
        string x = graph.Reshape(output.Name, -1, frames, output.Domain.Nodes * (patches?.Size ?? 1), network.Channels);
        x = graph.Cast(patches is null ? x : graph.Gather(x, 2, patches.Slots), DataType.Double);
        string scaled = graph.Mul(x, graph.Doubles(normaliser.Scale, normaliser.Shape));
        return graph.Add(scaled, graph.Doubles(normaliser.Mean, normaliser.Shape));
    }
}
