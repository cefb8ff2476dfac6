using Eso.Formats;
using Eso.Geometry;
using Eso.Settings;

namespace Eso.Data;

internal enum Role
{
    Input,
    Target,
}

/// <summary>How a source was read: what a model remembers of its training files.</summary>
internal sealed record Reading(Role Role, Layout Layout);

/// <summary>The sources of one set of samples, with their axes understood and checked against each other. No values are read until asked.</summary>
internal sealed class SourceSet
{
    private const double LargestValue = 1e30, SmallestScale = 1e-30;

    private readonly (Role Role, Source Source, Layout Layout)[] entries;

    /// <param name="known">The domain, if a model or an earlier set has fixed it.</param>
    /// <param name="trained">How the training sources were read.</param>
    /// <param name="anyResolution">Whether a grid of the known one's proportions will do.</param>
    public SourceSet(RunSettings settings, Extent? known = null, IReadOnlyList<Reading>? trained = null, bool anyResolution = false)
    {
        var given = new List<(Role Role, Source Source, int[] Shape, Axis[]? Trained)>();
        foreach (var (role, texts) in ((Role, string[]?)[])[(Role.Input, settings.Input), (Role.Target, settings.Target)])
        {
            Reading[] before = [.. trained?.Where(reading => reading.Role == role) ?? []];
            foreach (var (i, source) in (texts ?? []).Select(Source.Parse).Index())
                given.Add((role, source, ShapeOf(source), before.Length == texts!.Length ? before[i].Layout.Axes : null));
        }

        // The source that spans the most axes speaks for the grid, and one with named axes before the others.
        Grid? own = given.OrderBy(entry => entry.Source.Axes is null)
            .Select(entry => AxisReader.GridOf(entry.Source, entry.Shape, entry.Trained)).Where(grid => grid is not null)
            .MaxBy(grid => grid!.Lengths.Count(length => length > 1));
        Extent = known is null ? new Extent(own ?? throw AxisReader.NoGrid(given[0].Source, given[0].Shape))
            : anyResolution && own is not null && known.Grid?.Resembles(own) == true ? new Extent(own)
            : known;
        entries = [.. given.Select(entry => (entry.Role, entry.Source, AxisReader.Read(entry.Source, entry.Shape, Extent, entry.Trained)))];
        foreach (var (_, source, layout) in entries.Where(entry => entry.Layout.Length(Axis.Time) > 1))
        {
            throw new InputException(
                $"{source} has {layout.Length(Axis.Time)} time steps ({layout}), and eso does not step in time. "
                + "Name that axis channel, or pick one step with a slice.");
        }
        Count = CountSamples();
    }

    public Extent Extent { get; }

    public int Count { get; }

    public IReadOnlyList<Reading> Readings => [.. entries.Select(entry => new Reading(entry.Role, entry.Layout))];

    public IEnumerable<string> Files => entries.SelectMany(entry => entry.Source.Files);

    /// <summary>A line for each source, for the user to check.</summary>
    public IEnumerable<string> Describe() => entries.Select(entry => $"{Setting.Kebab(entry.Role.ToString())} {entry.Source}: {entry.Layout}");

    /// <summary>Refuses sources whose channels do not add up to those that a model was trained with.</summary>
    public void CheckChannels(IReadOnlyList<Reading> trained, params Role[] roles)
    {
        foreach (var role in roles)
        {
            int Channels(IEnumerable<Reading> readings) => readings.Where(r => r.Role == role).Sum(r => r.Layout.Length(Axis.Channel));
            if (Channels(Readings) == Channels(trained))
                continue;
            string flag = "--" + Setting.Kebab(role.ToString()), sources = string.Join(", ", entries.Where(e => e.Role == role).Select(e => e.Source));
            throw new InputException(
                $"{(sources == "" ? $"{flag} is missing, so it" : sources)} has {Channels(Readings)} channel(s), but {flag} had {Channels(trained)} "
                + "in training. Give the same fields, in the same order.");
        }
    }

    /// <summary>Reads these samples, and no others.</summary>
    public Dataset Load(int first, int count)
    {
        Field Read(Role role) => new([.. entries.Where(e => e.Role == role).Select(e => Load(e.Source, e.Layout, first, count))]);
        return new Dataset(count, Extent, Read(Role.Input), Read(Role.Target));
    }

    private static int[] ShapeOf(Source source)
    {
        int[] shape = source.ReadShape();
        return Shapes.Count(shape) > 0 ? shape : throw new InputException($"{source} is empty: its shape is {Shapes.Text(shape)}. Check the slice.");
    }

    // An input with no sample axis is shared by all samples.
    private int CountSamples()
    {
        var counted = entries.Where(entry => entry.Layout.Has(Axis.Sample) || entry.Role == Role.Target).ToList();
        int count = counted.Count > 0 ? counted[0].Layout.Length(Axis.Sample) : 1;
        foreach (var (_, source, layout) in counted.Where(entry => entry.Layout.Length(Axis.Sample) != count))
        {
            throw new InputException(
                $"{source} has {layout.Length(Axis.Sample)} samples ({layout}), but {counted[0].Source} has {count} ({counted[0].Layout}). "
                + "Give sources of the same runs, cut them to one length with a slice, or name their axes.");
        }
        return count;
    }

    private Sample[] Load(Source source, Layout layout, int first, int count)
    {
        bool shared = !layout.Has(Axis.Sample);
        double[] values = (shared ? source.Read() : source.Read(Array.IndexOf(layout.Axes, Axis.Sample), first, count)).Values;
        double largest = values.Length == 0 ? 0 : Math.Abs(System.Numerics.Tensors.TensorPrimitives.MaxMagnitude<double>(values));
        if (largest is > LargestValue or (> 0 and < SmallestScale))
        {
            throw new InputException(FormattableString.Invariant(
                $"{source}: its largest magnitude is {largest:g3}, outside {SmallestScale:g} to {LargestValue:g}. Replace fill values, or change the unit."));
        }
        return shared ? [.. Enumerable.Repeat(layout.Split(values, Extent.Grid)[0], count)] : layout.With(Axis.Sample, count).Split(values, Extent.Grid);
    }
}
