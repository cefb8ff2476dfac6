using Eso.Compute;
using Eso.Compute.Cpu;
using Eso.Data;
using Eso.Networks;
using Eso.Settings;

namespace Eso.Models;

/// <summary>A network with its weights, its domain and its normalisation: all that it takes to go from physical inputs to physical outputs.</summary>
internal sealed class Model
{
    /// <param name="settings">With every default filled in.</param>
    public Model(RunSettings settings, IReadOnlyList<Reading> readings, Space space, Normaliser inputs, Normaliser targets)
    {
        (Settings, Readings, Space, Inputs, Targets) = (settings, readings, space, inputs, targets);
        var options = new EsoOptions(settings.Width!.Value, settings.Layers!.Value, settings.Heads!.Value, settings.Modes!.Value);
        var signature = new Signature(Channels(Role.Input) + space.PositionChannels, Channels(Role.Target), space.Domain.Grid!.Lengths.Length);
        Network = new EsoNetwork(options, signature);
        Weights = new float[Network.Parameters.Length];
    }

    public RunSettings Settings { get; }

    public IReadOnlyList<Reading> Readings { get; }

    public Space Space { get; }

    public Normaliser Inputs { get; }

    public Normaliser Targets { get; }

    public INetwork Network { get; }

    public float[] Weights { get; }

    public int Channels(Role role) => Readings.Where(reading => reading.Role == role).Sum(reading => reading.Layout.Length(Axis.Channel));

    /// <summary>Understands the sources in <paramref name="sources"/> as this model's inputs and, if given, targets.</summary>
    public SourceSet Open(RunSettings sources, Action<string> note)
    {
        if (sources.Input is not { Length: > 0 })
            throw new InputException("No input is given. Name it with --input FILE:NAME.");
        var set = new SourceSet(sources, Space.Extent, Readings, anyResolution: true);
        set.CheckChannels(Readings, sources.Target is null ? [Role.Input] : [Role.Input, Role.Target]);
        foreach (string line in set.Describe())
            note(line);
        if (set.Extent != Space.Extent)
            note($"warning: the model was trained on {Space.Extent}, and is applied to {set.Extent}. Expect a larger error.");
        return set;
    }

    public Space SpaceOf(Dataset data) => data.Extent == Space.Extent ? Space : Space.OnGrid(data.Extent.Grid!, Space.Domain.Grid!, Settings);

    public IEngine CreateEngine(Space space, Purpose purpose, RunSettings machine, int batch)
    {
        var engine = new CpuEngine(Network, new SampleSize(space.Domain), purpose, machine.Threads ?? 0, batch);
        engine.SetWeights(Weights);
        return engine;
    }

    /// <summary>For each sample, [nodes, channels] in physical units.</summary>
    public double[][] Predict(Dataset data, RunSettings machine)
    {
        var results = new double[data.Count][];
        var space = SpaceOf(data);
        using var engine = CreateEngine(space, Purpose.Prediction, machine, data.Count);
        engine.Predict(new PredictionWork(this, data, space, (sample, values) => results[sample] = values));
        return results;
    }

    /// <summary>The predictions, shaped and ordered as the training target was.</summary>
    public Formats.NdArray Arrange(double[][] predictions, Extent extent) => Readings.First(reading => reading.Role == Role.Target).Layout
        .On(extent.Grid, extent.Nodes).With(Axis.Sample, predictions.Length).With(Axis.Channel, Channels(Role.Target)).Join(predictions);
}
