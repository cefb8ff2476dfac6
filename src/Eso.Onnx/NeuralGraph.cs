using Eso.Compute;
using Eso.Data;
using Eso.Networks;
using Eso.Predictors.Neural;
using DataType = Onnx.TensorProto.Types.DataType;

namespace Eso.Onnx;

/// <summary>
/// What <see cref="OperatorWork"/> does around the network, as a graph: physical inputs become features, and outputs
/// become physical again.
/// </summary>
internal sealed class NeuralGraph(ModelGraph model, NeuralPredictor predictor)
{
    private readonly Graph graph = model.Graph;
    private readonly NeuralOperator network = predictor.Operator;
    private readonly float[] weights = [.. predictor.Weights];
    private readonly NetworkDomain domain = predictor.Operator.Domain!;

    // The frames of one pass: all of the target's, or one step of a rollout.
    private readonly int frames = model.Schema.IsRollout ? 1 : model.Schema.Output.Frames;

    public string Prediction() => network.Schema.IsRollout ? Rollout() : Pass([], firstFrame: 0);

    // Each step has its own operators, and all share the constants.
    private string Rollout()
    {
        int history = network.Schema.History;
        string AsFeatures(string frame) => InRows(Standardise(frame, network.Normalisers.History), network.Channels);
        List<string> series = model.History();
        List<string> features = [];
        for (int step = 0; step < network.Schema.Horizon; step++)
        {
            features.AddRange(series[features.Count..].Select(AsFeatures));
            string next = Pass(features[step..], firstFrame: step + history - 1);
            next = network.Options.Increments ? graph.Add(series[^1], next) : next;
            series.Add(model.Covered(next, network.Schema.OutputMask));
        }
        return graph.Concat(1, [.. series[history..]]);
    }

    private string Pass(List<string> history, int firstFrame)
    {
        string? given = model.Inputs(firstFrame, frames);
        string? inputs = given is null ? null : Standardise(given, network.Normalisers.Inputs);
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
        string shape = graph.Concat(0, model.Batch, graph.Integers(frames, 1, 1));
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
