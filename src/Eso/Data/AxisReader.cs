using Eso.Formats;
using Eso.Geometry;

namespace Eso.Data;

/// <summary>Works out what a source's axes mean. It never picks between two readings that fit equally well.</summary>
internal static class AxisReader
{
    private const string AddOne = "Add the one you mean to the source.";

    private static readonly Axis[] GridAxes = [Axis.Z, Axis.Y, Axis.X];

    /// <summary>The source's own idea of a grid: from its named axes, those it had in training, or its rank.</summary>
    public static Grid? GridOf(Source source, int[] shape, Role role, Axis[]? trained)
    {
        var axes = source.Axes ?? (trained?.Length == shape.Length ? trained : UsualAxes(role, shape));
        return axes is null ? null : new Layout(axes, shape).Grid;
    }

    public static InputException NoGrid(Source source, int[] shape, Role role)
    {
        string its = $"the shape {Shapes.Text(shape)}";
        return new($"{source}: " + shape.Length switch
        {
            _ when source.Axes is not null =>
                "none of its axes is x, y or z. Name them, or say what the nodes are with --grid or --mesh.",
            4 when role == Role.Series =>
                $"{its} can be read as @sample,time,y,x, @sample,y,x,time or @sample,time,x,channel. {AddOne}",
            4 => $"{its} can be read as @sample,y,x,channel, @sample,channel,y,x, @sample,time,y,x or @sample,z,y,x. "
                + AddOne,
            _ => $"{its} does not say which axes are the samples and the grid. Name them, as in @sample,y,x,channel.",
        });
    }

    /// <param name="trained">The axes that this source had in training, which are preferred where they fit.</param>
    public static Layout Read(Source source, int[] shape, Role role, Domain domain, Axis[]? trained)
    {
        if (source.Axes is not null)
        {
            var named = new Layout(source.Axes, shape);
            return Fits(named, domain) ? named : throw new InputException(
                $"{source}: {named} does not lie on {domain}. "
                + "Check the axes' names and the slice, and that the file belongs to this domain.");
        }
        if (trained?.Length == shape.Length && Fits(new Layout(trained, shape), domain))
            return new Layout(trained, shape);
        if (role == Role.Param)
            return OfParameters(source, shape);

        // Axes of length 1 can move without changing what is read.
        string LongAxes(Layout layout) => string.Concat(layout.Axes.Where((_, i) => shape[i] > 1));
        Layout[] readings = [.. Readings(source, shape, role, domain).DistinctBy(LongAxes)];
        return readings switch
        {
            [var only] => only,
            [] => throw new InputException(
                $"{source}: no axes of the shape {Shapes.Text(shape)} match {domain}. "
                + "Check that the file belongs to this domain, or name its axes, as in "
                + (domain.Grid is null ? "@sample,node." : "@sample,y,x.")),
            _ => throw new InputException(
                $"{source}: the shape {Shapes.Text(shape)} can be read as "
                + $"{string.Join(" or as ", readings.Select(reading => "@" + reading.AxesText))}. {AddOne}"),
        };
    }

    private static Axis[]? UsualAxes(Role role, int[] shape) => (role, shape) switch
    {
        (Role.Param, _) => null,
        (Role.Series, [_, _]) => [Axis.Time, Axis.X],
        (Role.Series, [_, _, _]) => [Axis.Sample, Axis.Time, Axis.X],
        (Role.Series, _) => null,
        (_, [_, _]) => [Axis.Sample, Axis.X],
        (_, [_, _, _]) => [Axis.Sample, Axis.Y, Axis.X],
        (_, [_, 1, _, _]) => [Axis.Sample, Axis.Channel, Axis.Y, Axis.X],
        (_, [_, _, _, 1]) => [Axis.Sample, Axis.Y, Axis.X, Axis.Channel],
        _ => null,
    };

    private static Layout OfParameters(Source source, int[] shape) =>
        Others(shape.Length, Role.Param, source) is [var axes, ..] ? new Layout(axes, shape) : throw new InputException(
            $"{source}: parameters are [samples], [samples, count] or [samples, times, count], "
            + $"not {Shapes.Text(shape)}. Give a field with --input.");

    private static bool Fits(Layout layout, Domain domain)
    {
        if (layout.Has(Axis.Node))
            return layout.Grid is null && layout.Length(Axis.Node) == domain.Nodes;
        bool Along(Axis axis, int? length) => !layout.Has(axis) || layout.Length(axis) == length;
        var grid = domain.Grid;
        return Along(Axis.Z, grid?.Layers) && Along(Axis.Y, grid?.Rows) && Along(Axis.X, grid?.Columns);
    }

    private static IEnumerable<Layout> Readings(Source source, int[] shape, Role role, Domain domain)
    {
        IEnumerable<Layout> Placings(Axis[] space) =>
            from others in space.Length > 0 ? Others(shape.Length - space.Length, role, source) : []
            from at in Enumerable.Range(0, others.Length + 1)
            let layout = new Layout([.. others[..at], .. space, .. others[at..]], shape)
            where Fits(layout, domain) && (at > 0 || !source.IsPattern || others.Length == 0)
            // Frames with channels last are a second reading only of an array that has the nodes between them.
            where others is not [Axis.Time, Axis.Channel] || at == 1 || source.IsPattern
            select layout;

        Axis[] gridAxes = domain.Grid is null ? [] : GridAxes[^domain.Grid.Lengths.Length..];
        // Samples come first, so a grid leads the axes only where nothing else fits. The node axis may be anywhere.
        Layout[] onGrid = [.. Placings(gridAxes)];
        Layout[] leading = [.. onGrid.Where(layout => layout.Axes[0] is Axis.Sample or Axis.Time)];
        return leading.Length > 0 ? leading : onGrid.Concat(gridAxes.Length == 1 ? [] : Placings([Axis.Node]));
    }

    // What the axes that are not space may be, in order. Mesh files hold one moment each.
    private static Axis[][] Others(int count, Role role, Source source) => (role, count) switch
    {
        (_, 1) when !source.IsPattern && source.HasMesh => [[Axis.Channel]],
        (Role.Series, 1) => [[Axis.Time]],
        (Role.Series, 2) when source.HasMesh => [[Axis.Time, Axis.Channel]],
        (Role.Series, 2) => [[Axis.Sample, Axis.Time], [Axis.Time, Axis.Channel]],
        (_, 0) => [[]],
        (_, 1) => [[Axis.Sample]],
        (_, 2) => [[Axis.Sample, Axis.Channel]],
        (_, 3) => [[Axis.Sample, Axis.Time, Axis.Channel]],
        _ => [],
    };
}
