using Eso.Geometry;

namespace Eso.Data;

/// <summary>
/// The sources of one set of samples, with their axes understood and checked against each other.
/// No values are read until asked.
/// </summary>
internal sealed class SourceSet
{
    private readonly BoundSource[] sources;
    private readonly SampleDomains domains;
    private readonly TimeAxes time;
    private readonly IReadOnlyList<Field> fields;

    /// <param name="trained">What a model, or the training set, has fixed already.</param>
    /// <param name="anyResolution">Whether a grid of the trained one's proportions will do.</param>
    public SourceSet(SampleSources given, Schema? trained = null, bool anyResolution = false)
    {
        Given = given;
        GivenSource[] all = [.. Enum.GetValues<Role>().SelectMany(role => InTrainedOrder(given[role], role, trained))];
        if (all.Length == 0 && given.Domain.Meshes.Length == 0)
        {
            throw new InputException(
                "No input is given. Name it with --input FILE:NAME, "
                + "or with the options that the model was trained with.");
        }
        var target = trained is null ? DomainReader.Target(given.TargetDomain) : trained.TargetDomain;
        bool IsOnTarget(GivenSource entry) => target is not null && entry.Role.LiesWithTargets();
        GivenSource[] onInputs = [.. all.Where(entry => entry.Role != Role.Param && !IsOnTarget(entry))];
        domains = SampleDomains.Of(given, onInputs, trained, anyResolution);

        var ofTarget = target is null ? null : new SampleDomains([target], PerSample: false);
        BoundSource Bind(GivenSource entry) => new(entry, IsOnTarget(entry) ? ofTarget! : domains)
        {
            IsUnitFree = given.IsUnitFree && entry.Role.IsPredicted(),
        };
        sources = Array.ConvertAll(all, Bind);
        time = TimeAxes.Settle(sources, trained);
        Count = CountSamples();
        Schema = domains.PerSample
            ? new Schema(null, target, Readings(), domains.Dimensions(trained))
            : new Schema(domains.Domains[0], target, Readings());
        fields = (trained ?? Schema).Fields;
        if (trained is not null)
            CheckChannels(trained);
    }

    public SampleSources Given { get; }

    public Schema Schema { get; }

    public int Count { get; }

    /// <summary>The frames of the target or the series.</summary>
    public int Frames => time.Frames;

    public IReadOnlyList<BoundSource> Forcing => time.Forcing;

    /// <summary>Every file that is read.</summary>
    public IEnumerable<string> Files => sources.Select(bound => bound.Source)
        .Concat(Given.Domain.Arrays).Concat(Given.TargetDomain.Arrays).SelectMany(source => source.Files)
        .Concat(domains.MeshFiles).Concat(Given.TargetDomain.Meshes);

    /// <summary>What messages call the whole set: its first file, or its first array.</summary>
    public string Origin => Files.FirstOrDefault() ?? sources[0].Source.Text;

    public IEnumerable<string> Warnings => domains.Warning is null ? [] : [domains.Warning];

    /// <summary>A line for each source, for the user to check, and then any warnings.</summary>
    public IEnumerable<string> Describe() => sources.Select(source => source.ToString()).Concat(Warnings);

    public string NameOf(Role role) =>
        string.Join(", ", sources.Where(source => source.Role == role).Select(source => source.Source));

    /// <summary>Reads these samples, and no others.</summary>
    public SampleStore Load(int first, int count)
    {
        // Values are kept as floats, and pass through doubles one source at a time.
        double[] values = [0, .. sources.Select(source => source.CountValues(count))];
        MemoryLimit.Check(
            sizeof(float) * values.Sum() + sizeof(double) * values.Max(), $"Reading {count} samples of {Origin}",
            "Take fewer samples or nodes with a slice, such as [:1000,::2,::2].");
        var blocks = sources.ToLookup(source => source.Role, source => source.Load(first, count));
        Sample Assemble(int i)
        {
            ValueBlock[] Of(Role role) => [.. blocks[role].Select(source => source[i])];
            var domain = Schema.Domain ?? domains.Domains[first + i];
            ValueBlock[] points = domains.PerSample ? [PointsOf(domain.Mesh!)] : [];
            var inputs = new ChannelStack([.. Of(Role.Input), .. Of(Role.Coords), .. Of(Role.Param), .. points]);
            return new Sample($"sample {first + i}", domain, inputs, new ChannelStack(Of(Schema.OutputRole)))
            {
                Coordinates = new ChannelStack(domains.PerSample ? points : Of(Role.Coords)),
                ParField = new ChannelStack(Of(Role.ParField)),
            };
        }
        return new SampleStore([.. Enumerable.Range(0, count).Select(Assemble)], fields)
        {
            TargetDomain = Schema.TargetDomain,
            Steps = Frames,
            HasOwnMeshes = domains.PerSample,
        };
    }

    // Sources that have just the trained fields' names are matched by name, and all others by their order.
    private static IEnumerable<GivenSource> InTrainedOrder(Source[] given, Role role, Schema? trained)
    {
        Reading[] before = [.. trained?.Of(role) ?? []];
        if (before.Length != given.Length)
            return given.Select(source => new GivenSource(role, source, null));
        if (role.IsPredicted() && given.Length > 1)
        {
            string[] names = SourceNames.Of(given, role);
            if (before.All(reading => names.Contains(reading.Name)))
                given = Array.ConvertAll(before, reading => given[Array.IndexOf(names, reading.Name)]);
        }
        return given.Zip(before, (source, reading) => new GivenSource(role, source, reading.Layout));
    }

    private Reading[] Readings()
    {
        static IEnumerable<Reading> Named(IGrouping<Role, BoundSource> group) =>
            SourceNames.Of(group.Select(bound => bound.Source), group.Key)
                .Zip(group, (name, bound) => new Reading(group.Key, name, bound.Layout));
        return [.. sources.GroupBy(source => source.Role).SelectMany(Named)];
    }

    private int CountSamples()
    {
        static int CountOf(BoundSource source) => source.Layout.Length(Axis.Sample);
        var counted = sources.Where(source => source.Layout.Has(Axis.Sample) || source.Role.IsPredicted()).ToList();
        int count = domains.PerSample ? domains.Domains.Length : counted.Select(CountOf).FirstOrDefault(1);
        if (counted.Find(source => CountOf(source) != count) is not { } other)
            return count;
        string standard = domains.PerSample
            ? $"there are {count} meshes"
            : $"{counted[0].Source} has {count} ({counted[0].Layout})";
        throw new InputException(
            $"{other.Source} has {CountOf(other)} samples ({other.Layout}), but {standard}. "
            + "Give sources of the same runs, cut them to one length with a slice, or name their axes.");
    }

    private void CheckChannels(Schema trained)
    {
        foreach (var role in (Role[])[Role.Input, Role.Coords, Role.Param, Role.Series, Role.Target])
        {
            int found = Schema.Channels(role), expected = trained.Channels(role);
            if (found == expected || (found == 0 && role == Role.Target))
                continue;
            throw new InputException(found == 0
                ? $"--{role.Flag()} is missing. In training it had {expected} channel(s); "
                    + "give the same fields, in the same order."
                : $"{NameOf(role)} has {found} channel(s), but --{role.Flag()} had {expected} in training. "
                    + "Give the same fields, in the same order.");
        }
    }

    private ValueBlock PointsOf(Mesh mesh) =>
        new([.. mesh.Points.Where((_, i) => i % 3 < Schema.Dimensions)], frames: 1, Schema.Dimensions);
}
