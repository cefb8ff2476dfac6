using System.Runtime.CompilerServices;
using System.Runtime.ExceptionServices;
using Eso.Compute;
using Eso.Data;
using Eso.Networks;
using Eso.Settings;

namespace Eso.Models;

/// <summary>
/// A network with its weights, its domains and its normalisation: all that it takes to go from physical inputs to physical outputs.
/// </summary>
internal sealed class Model
{
    private const string Smaller = "Lower --width, --layers or --modes, or take fewer nodes with a slice, such as [:,::2,::2].";

    private readonly ConditionalWeakTable<Domain, Space> otherSpaces = [];

    /// <param name="settings">With every default filled in.</param>
    /// <param name="space">Null where each sample has a mesh of its own.</param>
    public Model(RunSettings settings, Schema schema, Space? space, Space? targetSpace, Normalisers normalisers)
    {
        (Settings, Schema, Space, TargetSpace, Normalisers) = (settings, schema, space, targetSpace, normalisers);
        Frames = settings.Time == TimeForm.SpaceTime ? schema.Output.Frames : 1;
        Channels = schema.Channels(schema.OutputRole);
        int fields = (settings.History ?? 0) * Channels + schema.InputChannels, slots = space?.Patches?.Size ?? 1;
        int coordinates = settings.GeometryGate != true ? 0
            : space is null ? schema.Dimensions
            : schema.Channels(Role.Coords) is > 0 and int given ? given : space.UnitCoordinates.Length / space.Nodes;
        int positions = space?.PositionChannels ?? Space.CountPositionChannels(settings, schema.Dimensions);
        var signature = new Signature(
            slots * fields + positions, slots * Channels,
            space?.Spectral.Grid?.Lengths.Length ?? 0, Timed: settings.Time is not null, coordinates);
        Network = Architectures.Create(settings, signature, space?.Spectral.Grid);
        MemoryLimit.Check((double)sizeof(float) * Network.Parameters.Length, $"A network of {Network.Parameters.Length} weights", Smaller);
        Weights = new float[Network.Parameters.Length];
    }

    public RunSettings Settings { get; }

    public Schema Schema { get; }

    public Space? Space { get; }

    public Space? TargetSpace { get; }

    public Normalisers Normalisers { get; }

    /// <summary>What is predicted at each node.</summary>
    public int Channels { get; }

    public INetwork Network { get; }

    public float[] Weights { get; }

    public InputRange? InputRange { get; set; }

    /// <summary>The errors of independent test samples, from which error bounds come.</summary>
    public double[] HeldOutErrors { get; set; } = [];

    /// <summary>The frames that the network takes at once.</summary>
    public int Frames { get; }

    public static EsoOptions OptionsOf(RunSettings settings) =>
        new(settings.Width!.Value, settings.Layers!.Value, settings.Heads!.Value, settings.Modes!.Value)
        {
            Statistics = settings.Statistics ?? Statistics.Both,
            EdgeBlocks = settings.EdgeBlocks,
            Blend = (float?)settings.Blend,
            Block = settings.Block ?? BlockForm.Mixer,
            BridgeBlock = settings.BridgeBlock,
            TimeModes = settings.TimeModes ?? 0,
        };

    public Space SpaceOf(Domain domain)
    {
        if (Space is not null && domain.Grid == Space.Domain.Grid)
            return Space;
        return otherSpaces.TryGetValue(domain, out var known) ? known : otherSpaces.GetValue(domain, Create);
    }

    /// <summary>An engine, with the model's weights, that is large enough for all these samples.</summary>
    public IEngine CreateEngine(Purpose purpose, Machine machine, int batch, Domain[] domains)
    {
        PrepareSpaces(domains, machine.Threads);
        var size = new SampleSize(SpaceOf(domains.MaxBy(domain => domain.Nodes)!).Spectral, Frames, TargetSpace?.Spectral);
        CheckMemory(size, purpose, machine, batch);
        var engine = machine.Backend.Create(Network, size, purpose, machine.Threads, batch);
        engine.SetWeights(Weights);
        return engine;
    }

    /// <summary>Computes the bases of meshes that differ, on this many threads (0 for all).</summary>
    public void PrepareSpaces(Domain[] domains, int threads)
    {
        if (domains.All(domain => ReferenceEquals(domain, domains[0])))
            return;
        double nodes = domains.Distinct().Where(domain => !otherSpaces.TryGetValue(domain, out _)).Sum(domain => (double)domain.Nodes);
        // For each node the basis, its unit rows and the positions, and the neighbours both ways.
        MemoryLimit.Check(
            nodes * (12.0 * Settings.Modes!.Value + 100), $"Keeping the bases of {domains.Length} meshes", "Lower --modes, or take fewer.");
        try
        {
            var options = new ParallelOptions { MaxDegreeOfParallelism = threads > 0 ? threads : -1 };
            Parallel.ForEach(domains.Distinct(), options, domain => SpaceOf(domain));
        }
        catch (AggregateException e)
        {
            ExceptionDispatchInfo.Throw(e.InnerExceptions[0]);
        }
    }

    private void CheckMemory(SampleSize size, Purpose purpose, Machine machine, int batch)
    {
        double bytes = machine.Backend.Bytes(Network, size, purpose, machine.Threads, batch);
        if (purpose == Purpose.Training)
        {
            // Two moments, and SOAP's bases and covariances; each is there once more in a snapshot, and once more in its file.
            double matrices = Settings.Recipe == Recipe.Paper ? 0 : Network.Parameters.All.Sum(p => (long)OptimiserState.MatrixLength(p));
            bytes += sizeof(float) * 3 * 2 * (Weights.Length + matrices);
        }
        string work = $"{(purpose == Purpose.Training ? "Training" : "Running")} {Weights.Length} weights on {size.Domain.Nodes} nodes";
        MemoryLimit.Check(bytes, work, Smaller);
    }

    private Space Create(Domain domain) =>
        Space is null ? Space.OnOwnMesh(domain, Settings, Schema.Dimensions) : Space.OnGrid(domain, Space.Domain.Grid!, Settings);
}
