using Eso.Data;
using Eso.Geometry;
using Eso.Networks;
using Eso.Settings;

namespace Eso.Training;

/// <summary>Fills in what the user left open, to suit the data and a CPU.</summary>
internal static class Defaults
{
    private const int Batch = 2, Width = 32, HeadWidth = 16, Layers = 4, Modes = 32, TimeModes = 16, Epochs = 30, FewSamples = 400;

    /// <summary>On a regular grid the rate falls from the high to the low one as a run outgrows a few samples.</summary>
    public const double HighRate = 1e-2, LowRate = 3e-3, FewPasses = 1000;

    /// <summary>On a regular grid depth pays more than width, until a run has time for this many samples.</summary>
    private const int Narrow = 16, Deep = 8, ManyPasses = 150_000;

    /// <summary>About what one core takes to train the narrow network on one node.</summary>
    private const double SecondsPerNode = 20e-6;

    /// <summary>The most outputs of a node or a patch, as a share of the width.</summary>
    private const double OutputShare = 0.75;

    /// <summary>The fewest patches along an axis.</summary>
    private const int ShortestSide = 28;

    public static RunSettings Fill(Split split)
    {
        if (split.Settings.Model is not (null or Architecture.Eso))
            return Baselines.Fill(split);
        var (given, schema, data) = (split.Settings with { Patch = PatchOf(split) }, split.Schema, split.Train);
        Domain[] domains = AllDomains(split with { Settings = given });
        bool onGrid = schema.Domain?.Grid is not null, bridged = schema.TargetDomain is not null;
        bool onFixedMesh = schema.Domain?.Mesh is not null && given.Coords is null;
        bool fast = given.Recipe != Recipe.Paper, regular = IsTunedToGrid(split);
        double passes = regular ? Passes(split, domains[0].Nodes) : 0;
        bool ample = passes >= ManyPasses;
        double rate = !fast ? LowRate : Math.Clamp(HighRate * Math.Sqrt(FewPasses / passes), LowRate, HighRate);
        int usual = regular && !ample && Outputs(schema, given.Patch ?? 1) <= OutputShare * Narrow ? Narrow : Width;
        int width = given.Width ?? RoundUp(usual, given.Heads ?? 1), layers = given.Layers ?? (regular ? Deep : Layers);
        int heads = given.Block == BlockForm.Plain ? 1 : HeadsFor(width);
        int batch = ample || (!regular && data.Count >= FewSamples) ? 2 * Batch : Batch;
        var time = TimeFormOf(split);

        var settings = given with
        {
            Width = width,
            Heads = given.Heads ?? heads,
            Layers = layers,
            Modes = given.Modes ?? Math.Min(Modes, domains.Min(Requirements.MostModes)),
            Positions = given.Positions ?? (onFixedMesh ? [Positions.Coordinates, Positions.Basis] : [Positions.Basis]),
            Statistics = given.Statistics ?? Statistics.Both,
            Block = given.Block ?? BlockForm.Mixer,
            Stencil = onGrid ? given.Stencil ?? 8 : null,
            Dilation = onGrid ? given.Dilation ?? 1 : null,
            Neighbours = onGrid && !bridged ? null : given.Neighbours ?? 8,
            BridgeBlock = bridged ? given.BridgeBlock ?? Math.Min(1, layers - 1) : null,
            Time = time,
            TimeModes = given.TimeModes ?? (time == TimeForm.SpaceTime ? Math.Min(TimeModes, data.Steps) : null),
            Increments = schema.IsRollout ? given.Increments ?? true : null,
            NormaliseInput = given.NormaliseInput ?? Normalisation.Channel,
            NormaliseTarget = given.NormaliseTarget ?? Normalisation.Channel,
            ParLambda = given.ParLambda ?? 0.02,
            ParGamma = given.ParGamma ?? 2,
            DerivativeLoss = given.DerivativeLoss ?? (regular ? 2 : null),
            Recipe = given.Recipe ?? Recipe.Fast,
            Epochs = given.Minutes is null ? given.Epochs ?? Epochs : null,
            Batch = given.Batch ?? Math.Min(RoundUp(batch, split.Job?.Ranks ?? 1), data.Count),
            Lr = given.Lr ?? rate * Math.Min(1, Math.Sqrt((double)Width / width)),
            Clip = given.Clip ?? 0.1,
            WeightDecay = given.WeightDecay ?? 1e-5,
            Seed = given.Seed ?? 0,
        };
        Requirements.CheckNetwork(settings, schema, domains);
        return settings;
    }

    /// <summary>The largest patch that leaves enough of them, and whose outputs fit well within the width.</summary>
    public static int? PatchOf(Split split)
    {
        var (given, schema) = (split.Settings, split.Schema);
        if (given.Patch is not null || !IsTunedToGrid(split))
            return given.Patch;
        if (given.Basis is not null || given.GeometryGate == true)
            return 1;
        var grid = given.Wrap(schema.Domain!.Grid!);
        bool HoldsModes(Grid patches) => !(given.Modes > (given.Model == Architecture.Fno ? patches.Lengths.Max() / 2 : patches.Nodes));
        return Enumerable.Range(1, Width).Last(side => side == 1 || (Patches.Fit(grid, side)
            && Patches.GridOf(grid, side) is var patches && patches.Lengths.Min() >= ShortestSide && HoldsModes(patches)
            && Outputs(schema, side) <= OutputShare * (given.Width ?? Narrow)));
    }

    /// <summary>The domains as the network sees them.</summary>
    public static Domain[] AllDomains(Split split)
    {
        var schema = split.Schema;
        if (split.Settings.Patch > 1)
            return [new Domain(Patches.GridOf(schema.Domain!.Grid!, split.Settings.Patch.Value))];
        IEnumerable<Domain> ofInputs = schema.Domain is null ? split.Train.Domains.Concat(split.Test.Domains) : [schema.Domain];
        return schema.TargetDomain is null ? [.. ofInputs] : [.. ofInputs, schema.TargetDomain];
    }

    private static int Outputs(Schema schema, int patch) => Patches.SizeOf(schema.Domain!.Grid, patch) * schema.Channels(schema.OutputRole);

    // Roughly how many samples a run will see.
    private static double Passes(Split split, int nodes) => split.Settings.Minutes is double minutes
        ? 60 * minutes * (split.Job?.Threads ?? split.Settings.Threads ?? Environment.ProcessorCount)
            / (SecondsPerNode * nodes * split.Train.Steps)
        : (double)(split.Settings.Epochs ?? Epochs) * split.Train.Count;

    private static bool IsTunedToGrid(Split split) =>
        split is { Schema: { Domain.Grid: { Rows: > 1, Columns: > 1 }, TargetDomain: null } }
        && split.Settings is { Coords: null, Recipe: not Recipe.Paper };

    private static int RoundUp(int number, int multipleOf) => multipleOf * ((number + multipleOf - 1) / multipleOf);

    // The most heads that divide the width and are no narrower than usual.
    public static int HeadsFor(int width) => Enumerable.Range(1, Math.Max(1, width / HeadWidth)).Last(count => width % count == 0);

    public static TimeForm? TimeFormOf(Split split)
    {
        if (split.Schema.IsRollout || split.Train.Steps == 1)
            return null;
        // A signal that varies in time has a past, which only space-time blocks can see.
        return split.Settings.Time ?? (split.Train.Inputs.Frames > 1 ? TimeForm.SpaceTime : TimeForm.Query);
    }
}
