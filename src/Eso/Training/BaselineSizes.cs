using Eso.Compute;
using Eso.Data;
using Eso.Geometry;
using Eso.Models;
using Eso.Networks;
using Eso.Settings;

namespace Eso.Training;

/// <summary>Spends a number of weights on those of a baseline's sizes that the user left open.</summary>
/// <param name="open">The baseline's settings, with ESO's sizes where none are given.</param>
internal sealed class BaselineSizes(Split split, RunSettings open)
{
    private const double Tolerance = 0.1;

    // The modes per channel that did best on validation samples. For FNO they are all of a layer's complex modes.
    private const double NormModesPerChannel = 3, FnoModesPerChannel = 4;

    private readonly RunSettings given = split.Settings;
    private readonly int mostModes = MostModes(split);

    public static int MostModes(Split split) => split.Settings.Model == Architecture.Fno
        ? GridOf(split).Lengths.Max(length => FourierAxis.MostModes(GridOf(split), length))
        : Defaults.AllDomains(split).Min(Requirements.MostModes);

    /// <summary>The weights of the network of these settings. It takes a mesh to lie in the plane, and so may be out by a few.</summary>
    public static int Weights(RunSettings settings, Schema schema)
    {
        var grid = schema.Domain?.Grid is { } own ? Space.NetworkGrid(own, settings) : null;
        int slots = Patches.SizeOf(schema.Domain?.Grid, settings.Patch ?? 1);
        int outputs = schema.Channels(schema.OutputRole), dimensions = grid?.Lengths.Length ?? Math.Max(2, schema.Dimensions);
        int features = slots * ((settings.History ?? 0) * outputs + schema.InputChannels)
            + Space.CountPositionChannels(settings, dimensions);
        var signature = new Signature(features, slots * outputs, grid?.Lengths.Length ?? 0, Timed: settings.Time is not null);
        return Architectures.Create(settings, signature, grid).Parameters.Length;
    }

    /// <summary>The best shape among those within a tenth of this many weights, or else the nearest count.</summary>
    public RunSettings For(int weights)
    {
        if (given.Width is int width)
            return Baselines.IsModal(open.Model) ? WithModes(width, modes => ModesPerChannel(width, modes) - 1) : open;
        double Excess(RunSettings settings) => (double)Weights(settings, split.Schema) / weights - 1;
        var candidates = Baselines.IsModal(open.Model) ? ModalShapes(weights, Excess) : MixerShapes(weights);
        return candidates.MinBy(shape => (Math.Max(Tolerance, Math.Abs(Excess(shape.Settings))), shape.Cost)).Settings;
    }

    private static Grid GridOf(Split split) => Space.NetworkGrid(split.Schema.Domain!.Grid!, split.Settings);

    private static double Apart(double ratio) => Math.Abs(Math.Log(ratio));

    // As near to ESO's shape as may be. A further block costs less time than a width that does not fill the vectors.
    private IEnumerable<(RunSettings Settings, double Cost)> MixerShapes(int weights) =>
        from width in Enumerable.Range(2, Math.Max(open.Width!.Value, (int)Math.Sqrt(weights / open.Layers!.Value) / 2))
        where width % (given.Heads ?? 1) == 0 && (width % 2 == 0 || width < 16 || given.Heads is not null)
        from layers in Enumerable.Range(open.Layers!.Value, given.Layers is null ? 3 : 1)
        select (
            open with { Width = width, Layers = layers, Heads = given.Heads ?? Defaults.HeadsFor(width) },
            10 * Apart((double)width / open.Width!.Value) + Apart((double)layers / open.Layers!.Value));

    // Widths that fill whole vectors are the quickest.
    private IEnumerable<(RunSettings Settings, double Cost)> ModalShapes(int weights, Func<RunSettings, double> excess) =>
        from width in Enumerable.Range(2, (int)Math.Sqrt(weights / open.Layers!.Value / (given.Modes ?? 1)) + 1)
        let settings = WithModes(width, modes => excess(open with { Width = width, Modes = modes }))
        select (settings, Apart(ModesPerChannel(width, settings.Modes!.Value)) + 0.25 * (4 - Math.Min(4, int.TrailingZeroCount(width))));

    // Relative to the best.
    private double ModesPerChannel(int width, int modes) => open.Model == Architecture.Fno
        ? FourierAxis.Counts(GridOf(split), modes).Aggregate(1.0, (a, b) => a * b) / width / FnoModesPerChannel
        : (double)modes / width / NormModesPerChannel;

    // The modes at which a rising function is nearest to zero. The search doubles first, so that it never tries a huge network.
    private RunSettings WithModes(int width, Func<int, double> excess)
    {
        if (given.Modes is not null)
            return open with { Width = width, Modes = given.Modes };
        int low = Math.Min(given.PositionModes ?? 1, mostModes), high = low;
        while (high < mostModes && excess(high) < 0)
            (low, high) = (high, Math.Min(2 * high, mostModes));
        while (high - low > 1 && (low + high) / 2 is int middle)
            (low, high) = excess(middle) < 0 ? (middle, high) : (low, middle);
        return open with { Width = width, Modes = -excess(low) < excess(high) ? low : high };
    }
}
