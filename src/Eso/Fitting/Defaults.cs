using Eso.Data;
using Eso.Geometry;
using Eso.Networks;
using Eso.Predictors.Neural;
using Eso.Settings;

namespace Eso.Fitting;

/// <summary>Fills in what the user left open, to suit the data and a CPU.</summary>
internal static class Defaults
{
    /// <summary>On a regular grid the rate falls from the high to the middle one, and is low in a long run.</summary>
    public const double HighRate = 1e-2, MiddleRate = 5e-3, LowRate = 3e-3;

    private const int Width = 32, HeadWidth = 16, Layers = 4, Modes = 32, TimeModes = 16;
    private const int Batch = 2;

    /// <summary>Twice the batch: for so many samples, or on a regular grid for so many passes.</summary>
    private const int ManySamples = 400, SomePasses = 20_000;

    /// <summary>A run that sees no more samples than this takes the high rate.</summary>
    private const double FewPasses = 1000;

    /// <summary>On a regular grid depth pays more than width, until a run has time for many passes.</summary>
    private const int Narrow = 16, Deep = 8, ManyPasses = 200_000;

    /// <summary>The most outputs of a node or a patch, as a share of the width.</summary>
    private const double OutputShare = 0.75;

    /// <summary>The fewest patches along an axis.</summary>
    private const int ShortestSide = 28;

    public static RunSettings Fill(Experiment experiment)
    {
        if (experiment.Settings.Model is not (null or Architecture.Eso or Architecture.Auto))
            return BaselineDefaults.Fill(experiment);
        experiment = experiment with { Settings = experiment.Settings with { Patch = PatchOf(experiment) } };
        Domain[] domains = NetworkDomains(experiment);
        var outlook = Outlook.Of(experiment, domains[0].Nodes);
        double? passes = IsTunedToGrid(experiment) ? outlook.Passes : null;
        var modal = ModalDefaults.Fill(experiment, outlook);
        var settings = WithSizes(experiment with { Settings = modal }, domains, passes);
        settings = WithDomainOptions(settings, experiment.Schema);
        settings = WithTime(settings, experiment);
        settings = WithLearning(settings, experiment, passes, outlook.ParallelBatch);
        Requirements.CheckNetwork(settings, experiment.Schema, domains);
        return settings;
    }

    /// <summary>The largest patch that leaves enough of them, and whose outputs fit well within the width.</summary>
    public static int? PatchOf(Experiment experiment)
    {
        var given = experiment.Settings;
        if (given.Patch is not null || !IsTunedToGrid(experiment))
            return given.Patch;
        if (given.Basis is not null || given.GeometryGate == true)
            return 1;
        var grid = given.Wrap(experiment.Schema.Domain!.Grid!);
        bool Suits(int side)
        {
            var patches = Patches.GridOf(grid, side);
            int mostModes = given.Model == Architecture.Fno ? patches.Lengths.Max() / 2 : patches.Nodes;
            return Patches.Fit(grid, side)
                && patches.Lengths.Min() >= ShortestSide
                && (given.Modes ?? 0) <= mostModes
                && Outputs(experiment.Schema, side) <= OutputShare * (given.Width ?? Narrow);
        }
        return Enumerable.Range(2, Width - 1).LastOrDefault(Suits, 1);
    }

    /// <summary>Every domain that the network must be able to run on, as it sees them.</summary>
    public static Domain[] NetworkDomains(Experiment experiment)
    {
        var schema = experiment.Schema;
        if (experiment.Settings.Patch is > 1 and int side)
            return [new Domain(Patches.GridOf(schema.Domain!.Grid!, side))];
        var ofInputs = schema.Domain is null ? experiment.Partition.Domains : [schema.Domain];
        return schema.TargetDomain is null ? [.. ofInputs] : [.. ofInputs, schema.TargetDomain];
    }

    /// <summary>The most heads that divide the width and are no narrower than usual.</summary>
    public static int HeadsFor(int width) =>
        Enumerable.Range(1, Math.Max(1, width / HeadWidth)).Last(count => width % count == 0);

    public static bool IsTunedToGrid(Experiment experiment) =>
        experiment.Schema is { Domain.Grid: { Rows: > 1, Columns: > 1 }, TargetDomain: null }
        && experiment.Settings is { Coords: null, Recipe: not Recipe.Paper };

    public static TimeForm? TimeFormOf(Experiment experiment)
    {
        if (experiment.Schema.IsRollout || experiment.Train.Steps == 1)
            return null;
        // A signal that varies in time has a past, which only space-time blocks can see.
        bool inputsVary = experiment.Train[0].Inputs.Frames > 1;
        return experiment.Settings.Time ?? (inputsVary ? TimeForm.SpaceTime : TimeForm.Query);
    }

    /// <param name="passes">How many samples the run will see; null unless the defaults are tuned to a grid.</param>
    private static RunSettings WithSizes(Experiment experiment, Domain[] domains, double? passes)
    {
        var given = experiment.Settings;
        bool isLight = passes is null ? given is { Layers: null, MixerBlocks: not null } : passes < ManyPasses;
        bool isNarrow = isLight && Outputs(experiment.Schema, given.Patch ?? 1) <= OutputShare * Narrow;
        int width = given.Width ?? RoundUp(isNarrow ? Narrow : Width, given.Heads ?? 1);
        return given with
        {
            Width = width,
            Heads = given.Heads ?? (given.Block == BlockForm.Plain ? 1 : HeadsFor(width)),
            Layers = given.Layers ?? (passes is null ? Layers : Deep),
            Modes = domains is [{ Nodes: 1 }] ? 1 : given.Modes ?? Math.Min(Modes, domains.Min(Requirements.MostModes)),
            Statistics = given.Statistics ?? Statistics.Both,
            Block = given.Block ?? BlockForm.Mixer,
        };
    }

    private static RunSettings WithDomainOptions(RunSettings given, Schema schema)
    {
        bool onGrid = schema.Domain?.Grid is not null;
        bool onFixedMesh = schema.Domain?.Mesh is not null && given.Coords is null;
        bool bridged = schema.TargetDomain is not null;
        return given with
        {
            Positions = given.Positions ?? (onFixedMesh ? [Positions.Coordinates, Positions.Basis] : [Positions.Basis]),
            Stencil = onGrid ? given.Stencil ?? DomainOptions.UsualNeighbours : null,
            Dilation = onGrid ? given.Dilation ?? 1 : null,
            Neighbours = onGrid && !bridged ? null : given.Neighbours ?? DomainOptions.UsualNeighbours,
            BridgeBlock = bridged ? given.BridgeBlock ?? Math.Min(1, given.Layers!.Value - 1) : null,
            NormaliseInput = given.NormaliseInput ?? Normalisation.Channel,
            NormaliseTarget = given.NormaliseTarget ?? Normalisation.Channel,
        };
    }

    private static RunSettings WithTime(RunSettings given, Experiment experiment)
    {
        var time = TimeFormOf(experiment);
        int? modes = time == TimeForm.SpaceTime ? Math.Min(TimeModes, experiment.Train.Steps) : null;
        return given with
        {
            Time = time,
            TimeModes = given.TimeModes ?? modes,
            Increments = experiment.Schema.IsRollout ? given.Increments ?? true : null,
        };
    }

    private static RunSettings WithLearning(RunSettings given, Experiment experiment, double? passes, int leastBatch)
    {
        int samples = experiment.Train.Count;
        bool isLarge = passes is null ? samples >= ManySamples : passes >= SomePasses;
        int batch = RoundUp(Math.Max(leastBatch, isLarge ? 2 * Batch : Batch), experiment.Job?.Ranks ?? 1);
        double rate = given.Recipe == Recipe.Paper ? LowRate : HighRate;
        if (passes is double seen)
            rate = Math.Clamp(HighRate * Math.Sqrt(FewPasses / seen), MiddleRate, HighRate);
        if (passes >= ManyPasses)
            rate = LowRate;
        double shareOfRate = Math.Min(1, Math.Sqrt((double)Width / given.Width!.Value));
        return given with
        {
            ParLambda = given.ParLambda ?? 0.02,
            ParGamma = given.ParGamma ?? 2,
            DerivativeLoss = given.DerivativeLoss ?? (passes is null ? null : 2),
            Recipe = given.Recipe ?? Recipe.Fast,
            Epochs = given.Minutes is null ? given.Epochs ?? Outlook.UsualEpochs : null,
            Batch = given.Batch ?? Math.Min(batch, samples),
            Lr = given.Lr ?? rate * shareOfRate,
            Clip = given.Clip ?? 0.1,
            WeightDecay = given.WeightDecay ?? 1e-5,
            Seed = given.Seed ?? 0,
        };
    }

    private static int Outputs(Schema schema, int patch) =>
        Patches.SizeOf(schema.Domain?.Grid, patch) * schema.OutputChannels;

    private static int RoundUp(int number, int multipleOf) => multipleOf * ((number + multipleOf - 1) / multipleOf);
}
