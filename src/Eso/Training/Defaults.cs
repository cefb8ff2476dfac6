using Eso.Data;
using Eso.Networks;
using Eso.Settings;

namespace Eso.Training;

/// <summary>Fills in what the user left open, to suit the data and a CPU.</summary>
internal static class Defaults
{
    private const int Width = 32, HeadWidth = 16, Layers = 4, Modes = 32, TimeModes = 16, FewSamples = 400;

    public static RunSettings Fill(Split split)
    {
        if (split.Settings.Model is not (null or Architecture.Eso))
            return Baselines.Fill(split);
        var (given, schema, data) = (split.Settings, split.Schema, split.Train);
        Extent[] extents = AllExtents(split);
        bool onGrid = schema.Extent?.Grid is not null, bridged = schema.TargetExtent is not null;
        bool onFixedMesh = schema.Extent?.Mesh is not null && given.Coords is null;
        int width = given.Width ?? WidthFor(given.Heads), layers = given.Layers ?? Layers;
        int heads = given.Block == BlockForm.Plain ? 1 : HeadsFor(width);
        var time = TimeFormOf(split);

        var settings = given with
        {
            Width = width,
            Heads = given.Heads ?? heads,
            Layers = layers,
            Modes = given.Modes ?? Math.Min(Modes, extents.Min(Requirements.MostModes)),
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
            Recipe = given.Recipe ?? Recipe.Fast,
            Epochs = given.Minutes is null ? given.Epochs ?? 30 : null,
            Batch = given.Batch ?? Math.Min(data.Count < FewSamples ? 2 : 4, data.Count),
            Lr = given.Lr ?? (given.Recipe == Recipe.Paper ? 3e-3 : 1e-2) * Math.Min(1, Math.Sqrt((double)Width / width)),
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

    // The usual width, rounded up to a multiple of the heads.
    private static int WidthFor(int? heads) => heads is int count ? count * ((Width + count - 1) / count) : Width;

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
