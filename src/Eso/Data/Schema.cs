using Eso.Data.Sweeps;

namespace Eso.Data;

/// <summary>How one source was read.</summary>
internal sealed record Reading(Role Role, string Name, Layout Layout)
{
    public Location Location { get; init; }

    /// <summary>On its own nodes or cells; null unless it has a masked region.</summary>
    public Mask? Mask { get; init; }

    /// <summary>Of a series: the time from one frame to the next, if its files gave it.</summary>
    public double? TimeStep { get; init; }

    /// <summary>What its channels are. None unless they are parameters that do not vary in time.</summary>
    public RunParameter[] Parameters { get; init; } = [];
}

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

    /// <summary>Some training runs' own meshes, for new parameters that come without one.</summary>
    public IReadOnlyList<KnownShape> Shapes { get; init; } = [];

    public bool IsRollout => Channels(Role.Series) > 0;

    public Role OutputRole => IsRollout ? Role.Series : Role.Target;

    /// <summary>False where every target is one number a run.</summary>
    public bool HasSpatialField => Of(OutputRole).Any(reading => reading.Location != Location.Run);

    /// <summary>The layout of the first field that varies in space, if one does.</summary>
    public Layout Output => Of(OutputRole).OrderBy(reading => reading.Location == Location.Run).First().Layout;

    /// <summary>Among the inputs' channels.</summary>
    public int FirstParameterChannel => Channels(Role.Input) + Channels(Role.Coords);

    public IReadOnlyList<PlacedParameter> Parameters
    {
        get
        {
            List<PlacedParameter> placed = [];
            int first = 0;
            foreach (var reading in Of(Role.Param))
            {
                int channel = first;
                foreach (var parameter in reading.Parameters)
                {
                    placed.Add(new PlacedParameter(parameter, channel));
                    channel += parameter.Channels;
                }
                first += reading.Layout.Channels;
            }
            return placed;
        }
    }

    public int InputChannels => Channels(Role.Input) + Channels(Role.Coords) + Channels(Role.Param) + Dimensions;

    public int OutputChannels => Channels(OutputRole);

    /// <summary>One for each source of the targets or the series.</summary>
    public IReadOnlyList<Field> Fields => FieldsOf(OutputRole);

    public bool HasMasks => Readings.Any(reading => reading.Mask is not null);

    /// <summary>Of all fields' values together.</summary>
    public Mask? OutputMask => MaskOf(OutputRole, TargetDomain ?? Domain, OutputChannels);

    /// <summary>Of all the inputs' channels together.</summary>
    public Mask? InputMask => MaskOf(Role.Input, Domain, InputChannels);

    public IEnumerable<Reading> Of(Role role) => Readings.Where(reading => reading.Role == role);

    public int Channels(Role role) => Of(role).Sum(reading => reading.Layout.Channels);

    /// <param name="parameters">One for each of <see cref="Parameters"/>.</param>
    public Schema WithParameters(RunParameter[] parameters)
    {
        int next = 0;
        Reading Changed(Reading reading) =>
            reading with { Parameters = parameters[next..(next += reading.Parameters.Length)] };
        return this with { Readings = [.. Readings.Select(Changed)] };
    }

    /// <summary>All fields' predictions as one array, with the axes of <see cref="Output"/>.</summary>
    public Layout OutputLayout(Domain domain, int samples, int steps)
    {
        bool isComplex = Of(OutputRole).All(reading => reading.Layout.IsComplex);
        var layout = HasSpatialField ? Resized(Output, domain, samples, steps) : Output.With(Axis.Sample, samples);
        return layout.With(Axis.Channel, OutputChannels / (isComplex ? 2 : 1)) with { IsComplex = isComplex };
    }

    /// <summary>One field's predictions, with the axes of its own source.</summary>
    public Layout LayoutOf(Field field, Domain domain, int samples, int steps)
    {
        var layout = Of(OutputRole).First(reading => reading.Name == field.Name).Layout;
        return field.Location == Location.Run
            ? layout.With(Axis.Sample, samples)
            : Resized(layout, domain.Part(field.Location), samples, steps);
    }

    private List<Field> FieldsOf(Role role)
    {
        List<Field> fields = [];
        int channel = 0;
        foreach (var reading in Of(role))
        {
            fields.Add(new Field(reading.Name, channel, reading.Layout.Channels) { Location = reading.Location });
            channel += reading.Layout.Channels;
        }
        return fields;
    }

    private Mask? MaskOf(Role role, Domain? domain, int channels) =>
        HasMasks ? Mask.Joined(FieldsOf(role).Zip(Of(role).Select(one => one.Mask)), domain!, channels) : null;

    private static Layout Resized(Layout layout, Domain domain, int samples, int steps) =>
        layout.On(domain.Grid, domain.Nodes).With(Axis.Sample, samples).With(Axis.Time, steps);
}
