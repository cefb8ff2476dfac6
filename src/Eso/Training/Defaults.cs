using Eso.Data;
using Eso.Networks;
using Eso.Settings;

namespace Eso.Training;

/// <summary>Fills in what the user left open, to suit the data and a CPU.</summary>
internal static class Defaults
{
    private const int Width = 32, HeadWidth = 16, Layers = 4, Modes = 32, TimeModes = 16, Epochs = 30;

    /// <summary>On a regular grid depth pays more than width, until a run passes over this many samples.</summary>
    private const int Narrow = 16, Deep = 8, ManyPasses = 500_000;

    /// <summary>About what one core takes to train on one node of one sample.</summary>
    private const double SecondsPerNode = 12e-6;

    public static RunSettings Fill(Split split)
    {
        if (split.Settings.Model is not (null or Architecture.Eso))
            return Baselines.Fill(split);
        var (given, schema, data) = (split.Settings, split.Schema, split.Train);
        Extent[] extents = AllExtents(split);
        bool onGrid = schema.Extent?.Grid is not null, bridged = schema.TargetExtent is not null;
        bool onFixedMesh = schema.Extent?.Mesh is not null && given.Coords is null;
        bool fast = given.Recipe != Recipe.Paper, regular = fast && onGrid && !bridged && given.Coords is null;
        int modes = given.Modes ?? Math.Min(Modes, extents.Min(Requirements.MostModes));
        int[]? coarse = given.Coarse
            ?? (regular && given.Minutes is not null && !schema.IsRollout ? CoarseGrids.Choose(given with { Modes = modes }, schema) : null);
        int usual = regular && Passes(split, coarse) < ManyPasses ? Narrow : Width;
        int width = given.Width ?? RoundUp(usual, given.Heads ?? 1), layers = given.Layers ?? (regular ? Deep : Layers);
        int heads = given.Block == BlockForm.Plain ? 1 : HeadsFor(width);
        var time = TimeFormOf(split);

        var settings = given with
        {
            Width = width,
            Heads = given.Heads ?? heads,
            Layers = layers,
            Modes = modes,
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
            DerivativeLoss = given.DerivativeLoss ?? (regular ? 1 : null),
            Recipe = given.Recipe ?? Recipe.Fast,
            Epochs = given.Minutes is null ? given.Epochs ?? Epochs : null,
            Coarse = coarse,
            Batch = given.Batch ?? Math.Min(2, data.Count),
            Lr = given.Lr ?? (regular ? 7e-3 : fast ? 1e-2 : 3e-3) * Math.Min(1, Math.Sqrt((double)Width / width)),
            Clip = given.Clip ?? 0.1,
            WeightDecay = given.WeightDecay ?? 1e-5,
            Seed = given.Seed ?? 0,
        };
        Requirements.CheckNetwork(settings, schema, extents);
        return settings;
    }

    public static Extent[] AllExtents(Split split)
    {
        var schema = split.Schema;
        IEnumerable<Extent> ofInputs = schema.Extent is null ? split.Train.Extents.Concat(split.Test.Extents) : [schema.Extent];
        return schema.TargetExtent is null ? [.. ofInputs] : [.. ofInputs, schema.TargetExtent];
    }

    // How many samples a run on a grid will see, roughly.
    private static double Passes(Split split, int[]? coarse)
    {
        var (given, grid) = (split.Settings, split.Schema.Extent!.Grid!);
        if (given.Minutes is not double minutes)
            return (double)(given.Epochs ?? Epochs) * split.Train.Count;
        double seconds = 60 * minutes * (given.Threads ?? Environment.ProcessorCount);
        return seconds / (SecondsPerNode * grid.Nodes * split.Train.Steps) * CoarseGrids.Gain(coarse, grid.Lengths.Length);
    }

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
