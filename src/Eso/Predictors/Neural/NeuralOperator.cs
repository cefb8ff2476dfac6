using System.Runtime.CompilerServices;
using System.Runtime.ExceptionServices;
using Eso.Compute;
using Eso.Data;
using Eso.Networks;

namespace Eso.Predictors.Neural;

/// <summary>A network with its domains and its normalisation: all of a neural predictor but its weights.</summary>
internal sealed class NeuralOperator
{
    private const string Smaller =
        "Lower --width, --layers or --modes, or take fewer nodes with a slice, such as [:,::2,::2].";

    // A cache: each entry follows from its domain alone.
    private readonly ConditionalWeakTable<Domain, NetworkDomain> otherDomains = [];

    /// <param name="domain">Null where each sample has a mesh of its own.</param>
    public NeuralOperator(
        NetworkOptions options, Schema schema, NetworkDomain? domain, NetworkDomain? target, Normalisers normalisers)
    {
        Options = options;
        Schema = schema;
        (Domain, TargetDomain) = (domain, target);
        Normalisers = normalisers;
        Frames = options.Time == TimeForm.SpaceTime ? schema.Output.Frames : 1;
        Channels = schema.OutputChannels;
        int dimensions = domain is null ? schema.Dimensions : domain.UnitCoordinates.Length / domain.Spectral.Nodes;
        Network = CreateNetwork(options, schema, dimensions);
        int weights = Network.Parameters.Length;
        MemoryLimit.Check((double)sizeof(float) * weights, $"A network of {weights} weights", Smaller);
    }

    public NetworkOptions Options { get; }

    public Schema Schema { get; }

    public NetworkDomain? Domain { get; }

    public NetworkDomain? TargetDomain { get; }

    public Normalisers Normalisers { get; }

    /// <summary>What is predicted at each node.</summary>
    public int Channels { get; }

    /// <summary>The frames that the network takes at once.</summary>
    public int Frames { get; }

    public INetwork Network { get; }

    /// <param name="dimensions">How many coordinates a node of the domain has.</param>
    public static INetwork CreateNetwork(NetworkOptions options, Schema schema, int dimensions)
    {
        var grid = schema.Domain?.Grid is { } own ? options.Domain.NetworkGrid(own) : null;
        int slots = Geometry.Patches.SizeOf(schema.Domain?.Grid, options.Domain.Patch);
        int values = schema.History * schema.OutputChannels + schema.InputChannels;
        int givenCoordinates = schema.Domain is null ? 0 : schema.Channels(Role.Coords);
        int coordinates = givenCoordinates > 0 ? givenCoordinates : dimensions;
        var signature = new Signature(
            Features: slots * values + PositionFeatures.Count(options.Domain, dimensions),
            Outputs: slots * schema.OutputChannels,
            GridDimensions: grid?.Lengths.Length ?? 0,
            Timed: options.Time is not null,
            Coordinates: options.GeometryGate ? coordinates : 0);
        return options.CreateNetwork(signature, grid);
    }

    public NetworkDomain On(Domain domain)
    {
        if (Domain is not null && domain.Grid == Domain.Domain.Grid)
            return Domain;
        return otherDomains.TryGetValue(domain, out var known) ? known : otherDomains.GetValue(domain, Create);
    }

    /// <summary>Computes the bases of meshes that differ, on this many threads (0 for all).</summary>
    public void Prepare(SampleStore samples, int threads)
    {
        if (Domain is not null)
            return;
        Domain[] unknown = [.. samples.Domains.Distinct().Where(domain => !otherDomains.TryGetValue(domain, out _))];
        // For each node the basis, its unit rows and the positions, and the neighbours both ways.
        double bytes = unknown.Sum(domain => domain.Nodes * (12.0 * Options.Domain.Modes + 100));
        MemoryLimit.Check(bytes, $"Keeping the bases of {samples.Count} meshes", "Lower --modes, or take fewer.");
        try
        {
            var options = new ParallelOptions { MaxDegreeOfParallelism = threads > 0 ? threads : -1 };
            Parallel.ForEach(unknown, options, domain => On(domain));
        }
        catch (AggregateException e)
        {
            ExceptionDispatchInfo.Throw(e.InnerExceptions[0]);
        }
    }

    /// <summary>What an engine must hold to take any of these samples.</summary>
    public SampleSize SizeFor(SampleStore samples, int threads)
    {
        Prepare(samples, threads);
        var largest = samples.Domains.MaxBy(domain => domain.Nodes)!;
        return new SampleSize(On(largest).Spectral, Frames, TargetDomain?.Spectral);
    }

    /// <summary>An engine without weights. One that would not fit in memory is refused.</summary>
    /// <param name="optimiserBytes">What training will take beside the engine.</param>
    public IEngine CreateEngine(SampleSize size, Purpose purpose, Machine machine, int batch, double optimiserBytes = 0)
    {
        double bytes = optimiserBytes + machine.Backend.Bytes(Network, size, purpose, machine.Threads, batch);
        string verb = optimiserBytes > 0 ? "Training" : "Running";
        MemoryLimit.Check(bytes, $"{verb} {Network.Parameters.Length} weights on {size.Domain.Nodes} nodes", Smaller);
        return machine.Backend.Create(Network, size, purpose, machine.Threads, batch);
    }

    private NetworkDomain Create(Domain domain) => Domain is null
        ? NetworkDomain.OnOwnMesh(domain, Options.Domain, Schema.Dimensions)
        : NetworkDomain.OnGrid(domain, Domain.Domain.Grid!, Options.Domain);
}
