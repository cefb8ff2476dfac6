using Eso.Compute;
using Eso.Data;
using Eso.Geometry;
using Eso.Predictors.Neural;
using Eso.Settings;

namespace Eso.Fitting;

/// <summary>Spends a number of weights on those of a baseline's sizes that the user left open.</summary>
/// <param name="open">The baseline's settings, with ESO's sizes where none are given.</param>
internal sealed class BaselineSizes(Experiment experiment, RunSettings open)
{
    private const double Tolerance = 0.1;

    // The modes per channel that did best on validation samples. For FNO they are all of a layer's complex modes.
    private const double NormModesPerChannel = 3, FnoModesPerChannel = 4;

    private readonly RunSettings given = experiment.Settings;
    private readonly int mostModes = MostModes(experiment);

    public static int MostModes(Experiment experiment)
    {
        if (experiment.Settings.Model != Architecture.Fno)
            return Defaults.NetworkDomains(experiment).Min(Requirements.MostModes);
        var grid = GridOf(experiment);
        return grid.Lengths.Max(length => FourierAxis.MostModes(grid, length));
    }

    /// <summary>The weights of a network. It takes a mesh to lie in the plane, and so may be out by a few.</summary>
    public static int Weights(RunSettings settings, Schema schema)
    {
        var options = settings.NetworkOptions() with { GeometryGate = false };
        int dimensions = schema.Domain?.Grid?.Lengths.Length ?? Math.Max(2, schema.Dimensions);
        return NeuralOperator.CreateNetwork(options, schema, dimensions).Parameters.Length;
    }

    /// <summary>The best shape among those within a tenth of this many weights, or else the nearest count.</summary>
    public RunSettings For(int weights)
    {
        if (given.Width is int width)
            return open.Model.IsModal() ? WithModes(width, modes => ModesPerChannel(width, modes) - 1) : open;
        double Excess(RunSettings settings) => (double)Weights(settings, experiment.Schema) / weights - 1;
        double Miss(RunSettings settings) => Math.Max(Tolerance, Math.Abs(Excess(settings)));
        var candidates = open.Model.IsModal() ? ModalShapes(weights, Excess) : MixerShapes(weights);
        return candidates.MinBy(shape => (Miss(shape.Settings), shape.Cost)).Settings;
    }

    private static Grid GridOf(Experiment experiment) =>
        Patches.GridOf(experiment.Settings.Wrap(experiment.Schema.Domain!.Grid!), experiment.Settings.Patch ?? 1);

    private static double Apart(double ratio) => Math.Abs(Math.Log(ratio));

    // As near to ESO's shape as may be. A further block costs less time than a width that does not fill the vectors.
    private IEnumerable<(RunSettings Settings, double Cost)> MixerShapes(int weights)
    {
        var (esoWidth, esoLayers) = (open.Width!.Value, open.Layers!.Value);
        int widths = Math.Max(esoWidth, (int)Math.Sqrt(weights / esoLayers) / 2);
        bool SplitsIntoHeads(int width) => given.Heads is int heads ? width % heads == 0 : width % 2 == 0 || width < 16;
        return
            from width in Enumerable.Range(2, widths).Where(SplitsIntoHeads)
            from layers in Enumerable.Range(esoLayers, given.Layers is null ? 3 : 1)
            let settings = open with { Width = width, Layers = layers, Heads = given.Heads ?? Defaults.HeadsFor(width) }
            select (settings, 10 * Apart((double)width / esoWidth) + Apart((double)layers / esoLayers));
    }

    private IEnumerable<(RunSettings Settings, double Cost)> ModalShapes(int weights, Func<RunSettings, double> excess)
    {
        // Widths that fill whole vectors are the quickest: the cost is 0 for a multiple of 16, and 1 for an odd one.
        static double Slowness(int width) => 0.25 * (4 - Math.Min(4, int.TrailingZeroCount(width)));
        int widths = (int)Math.Sqrt(weights / open.Layers!.Value / (given.Modes ?? 1)) + 1;
        return
            from width in Enumerable.Range(2, widths)
            let settings = WithModes(width, modes => excess(open with { Width = width, Modes = modes }))
            select (settings, Apart(ModesPerChannel(width, settings.Modes!.Value)) + Slowness(width));
    }

    // Relative to the best.
    private double ModesPerChannel(int width, int modes) => open.Model == Architecture.Fno
        ? FourierAxis.Counts(GridOf(experiment), modes).Aggregate(1.0, (a, b) => a * b) / width / FnoModesPerChannel
        : (double)modes / width / NormModesPerChannel;

    // The modes at which a rising function is nearest to zero. The search doubles first, to try no huge network.
    private RunSettings WithModes(int width, Func<int, double> excess)
    {
        if (given.Modes is not null)
            return open with { Width = width, Modes = given.Modes };
        int low = Math.Min(given.PositionModes ?? 1, mostModes), high = low;
        while (high < mostModes && excess(high) < 0)
            (low, high) = (high, Math.Min(2 * high, mostModes));
        while (high - low > 1)
        {
            int middle = (low + high) / 2;
            (low, high) = excess(middle) < 0 ? (middle, high) : (low, middle);
        }
        return open with { Width = width, Modes = -excess(low) < excess(high) ? low : high };
    }
}
