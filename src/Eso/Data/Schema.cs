namespace Eso.Data;

/// <summary>How one source was read.</summary>
internal sealed record Reading(Role Role, string Name, Layout Layout);

/// <summary>What a model remembers of its training data: the domains, and how each source was read.</summary>
/// <param name="Domain">Null where each sample has a mesh of its own.</param>
/// <param name="TargetDomain">Null unless the targets lie on another mesh.</param>
/// <param name="Dimensions">How many coordinates of the samples' own meshes follow the other inputs.</param>
internal sealed record Schema(Domain? Domain, Domain? TargetDomain, IReadOnlyList<Reading> Readings, int Dimensions = 0)
{
    /// <summary>The frames that a rollout is given; 0 for other problems.</summary>
    public int History { get; init; }

    /// <summary>The frames that a rollout was tested on; 0 for other problems.</summary>
    public int Horizon { get; init; }

    /// <summary>Whether the grid wraps round.</summary>
    public bool Periodic { get; init; }

    public bool IsRollout => Channels(Role.Series) > 0;

    public Role OutputRole => IsRollout ? Role.Series : Role.Target;

    /// <summary>The layout of the first field.</summary>
    public Layout Output => Of(OutputRole).First().Layout;

    public int InputChannels => Channels(Role.Input) + Channels(Role.Coords) + Channels(Role.Param) + Dimensions;

    public int OutputChannels => Channels(OutputRole);

    /// <summary>One for each source of the targets or the series.</summary>
    public IReadOnlyList<Field> Fields
    {
        get
        {
            List<Field> fields = [];
            int channel = 0;
            foreach (var reading in Of(OutputRole))
            {
                fields.Add(new Field(reading.Name, channel, reading.Layout.Channels));
                channel += reading.Layout.Channels;
            }
            return fields;
        }
    }

    public IEnumerable<Reading> Of(Role role) => Readings.Where(reading => reading.Role == role);

    public int Channels(Role role) => Of(role).Sum(reading => reading.Layout.Channels);

    /// <summary>All fields' predictions as one array, with the axes of the first field's source.</summary>
    public Layout OutputLayout(Domain domain, int samples, int steps) =>
        Resized(Output, domain, samples, steps).With(Axis.Channel, OutputChannels);

    /// <summary>One field's predictions, with the axes of its own source.</summary>
    public Layout LayoutOf(Field field, Domain domain, int samples, int steps) =>
        Resized(Of(OutputRole).First(reading => reading.Name == field.Name).Layout, domain, samples, steps);

    private static Layout Resized(Layout layout, Domain domain, int samples, int steps) =>
        layout.On(domain.Grid, domain.Nodes).With(Axis.Sample, samples).With(Axis.Time, steps);
}
