using Eso.Data;
using Eso.Geometry;
using Eso.Settings;

namespace Eso.Training;

/// <summary>Training starts on thinned grids, where a step is cheap, and ends on the real one.</summary>
internal static class CoarseGrids
{
    /// <summary>The share of a run that the thinned grids divide equally among them.</summary>
    private const double Share = 0.6;

    /// <summary>Below this many nodes a side, too little of what is learnt carries over.</summary>
    private const int ShortestSide = 24;

    /// <summary>The strides in turn, each with the fraction of the run at which it ends. The last stride is 1.</summary>
    public static IEnumerable<(int Stride, double Until)> Stages(int[]? strides)
    {
        int[] coarse = [.. (strides ?? []).Where(stride => stride > 1)];
        return [.. coarse.Select((stride, i) => (stride, Share * (i + 1) / coarse.Length)), (1, 1.0)];
    }

    /// <summary>The largest stride that leaves enough nodes, and then the smallest; null where none does.</summary>
    public static int[]? Choose(RunSettings settings, Schema schema)
    {
        if (GridOf(settings, schema) is not { } grid)
            return null;
        int[] fitting = [.. Enumerable.Range(2, grid.Lengths.Max() / ShortestSide).Where(stride =>
            grid.CanThin(stride) && grid.Thinned(stride).Grid is var thin
            && thin.Lengths.Min() >= ShortestSide && thin.Nodes >= settings.Modes)];
        return fitting.Length == 0 ? null : [.. new[] { fitting[^1], fitting[0] }.Distinct()];
    }

    /// <summary>How many times more steps fit in the same time than on the real grid alone.</summary>
    public static double Gain(int[]? strides, int dimensions)
    {
        var stages = Stages(strides).ToArray();
        return stages.Select((stage, i) => (stage.Until - (i > 0 ? stages[i - 1].Until : 0)) * Math.Pow(stage.Stride, dimensions)).Sum();
    }

    public static void Check(RunSettings settings, Schema schema)
    {
        foreach (int stride in (settings.Coarse ?? []).Where(stride => stride > 1))
        {
            var grid = GridOf(settings, schema) ?? throw new InputException(
                "--coarse is for inputs and targets on one grid, without --basis, normalised by channel. Leave it out.");
            if (!grid.CanThin(stride) || grid.Thinned(stride).Grid.Nodes < settings.Modes)
            {
                throw new InputException(
                    $"--coarse {stride} does not thin the {grid} grid. A stride must divide the spacings along each axis, "
                    + $"and leave at least 3 nodes a side and {settings.Modes} in all. Choose another, or leave it out.");
            }
        }
    }

    private static Grid? GridOf(RunSettings settings, Schema schema) =>
        schema is { Extent.Grid: { } grid, TargetExtent: null } && !settings.IsTiedToNodes()
            ? grid with { Periodic = settings.Periodic == true }
            : null;
}
