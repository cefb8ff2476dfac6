using Eso.Formats;
using Eso.Geometry;

namespace Eso.Data;

/// <summary>The size of a domain: a grid, or just a number of nodes.</summary>
internal sealed record Extent(Grid? Grid, int Nodes)
{
    public Extent(Grid grid)
        : this(grid, grid.Nodes)
    {
    }

    public override string ToString() => Grid is null ? $"the mesh of {Nodes} nodes" : $"the {Grid} grid ({Nodes} nodes)";
}

/// <summary>Works out what a source's axes mean. It never picks between two readings that fit equally well.</summary>
internal static class AxisReader
{
    /// <summary>The source's own idea of a grid: from its named axes, the axes it had in training, or its rank. Null if it has none.</summary>
    public static Grid? GridOf(Source source, int[] shape, Axis[]? trained)
    {
        Axis[]? axes = source.Axes ?? (trained?.Length == shape.Length ? trained : null) ?? shape switch
        {
            [_, _] => [Axis.Sample, Axis.X],
            [_, _, _] => [Axis.Sample, Axis.Y, Axis.X],
            [_, 1, _, _] => [Axis.Sample, Axis.Channel, Axis.Y, Axis.X],
            [_, _, _, 1] => [Axis.Sample, Axis.Y, Axis.X, Axis.Channel],
            _ => null,
        };
        return axes is null ? null : new Layout(axes, shape).Grid;
    }

    public static InputException NoGrid(Source source, int[] shape) => new($"{source}: " + shape.Length switch
    {
        _ when source.Axes is not null => "none of its axes is x, y or z. Name them, or say what the nodes are with --grid or --mesh.",
        4 => $"the shape {Shapes.Text(shape)} can be read as @sample,y,x,channel, @sample,channel,y,x, @sample,time,y,x or @sample,z,y,x. "
            + "Add the one you mean to the source.",
        _ => $"the shape {Shapes.Text(shape)} does not say which axes are the samples and the grid. Name them, as in @sample,y,x,channel.",
    });

    /// <param name="trained">The axes that this source had in training, which are preferred where they fit.</param>
    public static Layout Read(Source source, int[] shape, Extent extent, Axis[]? trained)
    {
        if (source.Axes is not null)
        {
            var named = new Layout(source.Axes, shape);
            return Fits(named, extent) ? named : throw new InputException(
                $"{source}: {named} does not lie on {extent}. Check the axes' names and the slice, and that the file belongs to this domain.");
        }
        if (trained?.Length == shape.Length && Fits(new Layout(trained, shape), extent))
            return new Layout(trained, shape);

        // Axes of length 1 can move without changing what is read.
        Layout[] readings = [.. Readings(shape, extent).DistinctBy(layout => string.Concat(layout.Axes.Where((_, i) => shape[i] > 1)))];
        return readings switch
        {
            [var only] => only,
            [] => throw new InputException(
                $"{source}: no axes of the shape {Shapes.Text(shape)} match {extent}. Check that the file belongs to this domain, "
                + "or name its axes, as in @sample,y,x."),
            _ => throw new InputException(
                $"{source}: the shape {Shapes.Text(shape)} can be read as {string.Join(" or as ", readings.Select(r => "@" + r.AxesText))}. "
                + "Add the one you mean to the source."),
        };
    }

    private static bool Fits(Layout layout, Extent extent)
    {
        if (layout.Has(Axis.Node))
            return layout.Grid is null && layout.Length(Axis.Node) == extent.Nodes;
        bool Along(Axis axis, int? length) => !layout.Has(axis) || layout.Length(axis) == length;
        return Along(Axis.Z, extent.Grid?.Layers) && Along(Axis.Y, extent.Grid?.Rows) && Along(Axis.X, extent.Grid?.Columns);
    }

    private static IEnumerable<Layout> Readings(int[] shape, Extent extent)
    {
        Axis[] gridAxes = extent.Grid is null ? [] : ((Axis[])[Axis.Z, Axis.Y, Axis.X])[^extent.Grid.Lengths.Length..];
        // Samples come first, so a grid leads the axes only where nothing else fits. The node axis may be anywhere.
        Layout[] onGrid = [.. Placings(gridAxes, shape, extent)];
        if (onGrid.Any(layout => layout.Axes[0] == Axis.Sample))
            return onGrid.Where(layout => layout.Axes[0] == Axis.Sample);
        return onGrid.Concat(gridAxes.Length == 1 ? [] : Placings([Axis.Node], shape, extent));
    }

    private static IEnumerable<Layout> Placings(Axis[] space, int[] shape, Extent extent)
    {
        Axis[]? others = (shape.Length - space.Length) switch
        {
            0 => [],
            1 => [Axis.Sample],
            2 => [Axis.Sample, Axis.Channel],
            3 => [Axis.Sample, Axis.Time, Axis.Channel],
            _ => null,
        };
        for (int at = 0; space.Length > 0 && others is not null && at <= others.Length; at++)
        {
            var layout = new Layout([.. others[..at], .. space, .. others[at..]], shape);
            if (Fits(layout, extent))
                yield return layout;
        }
    }
}
