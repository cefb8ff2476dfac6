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
    private Schema? trained;

    /// <param name="trained">What a model, or the training set, has fixed already.</param>
    /// <param name="anyResolution">Whether a grid of the trained one's proportions will do.</param>
    public SourceSet(SampleSources given, Schema? trained = null, bool anyResolution = false)
    {
        (Given, this.trained) = (given, trained);
        GivenSource[] all = [.. Enum.GetValues<Role>().SelectMany(role => InTrainedOrder(given[role], role, trained))];
        all = Array.ConvertAll(all, entry => entry with { Source = AsTold(entry, isRollout: given.Series is not []) });
        if (all.Length == 0 && given.Domain.Meshes.Length == 0)
        {
            throw new InputException(
                "No input is given. Name it with --input FILE:NAME, "
                + "or with the options that the model was trained with.");
        }
        GivenSource Marked(GivenSource entry) =>
            Locations.IsPerRun(entry, all, trained) ? entry with { Location = Location.Run } : entry;
        all = Array.ConvertAll(all, Marked);
        var target = trained is null ? DomainReader.Target(given.TargetDomain) : trained.TargetDomain;
        bool IsOnTarget(GivenSource entry) => target is not null && entry.Role.LiesWithTargets();
        GivenSource[] onInputs = [.. all.Where(entry => entry.Location != Location.Run && !IsOnTarget(entry))];
        var found = SampleDomains.Of(given, onInputs, trained, anyResolution && trained?.HasMasks != true);

        GivenSource Located(GivenSource entry) => entry.Location == Location.Run
            ? entry
            : entry with { Location = Locations.OnMesh(entry, IsOnTarget(entry) ? target! : found.Domains[0]) };
        all = Array.ConvertAll(all, Located);
        var placed = trained?.Readings.Select(reading => (reading.Role, reading.Location))
            ?? all.Select(entry => (entry.Role, entry.Location));
        var locations = placed.ToLookup(one => target is not null && one.Role.LiesWithTargets(), one => one.Location);
        domains = found.Carrying([.. locations[false]]);
        target = target is null ? null : Locations.Carrying(target, locations[true]);
        foreach (var entry in all)
            Locations.Check(entry, IsOnTarget(entry) ? target! : domains.Domains[0]);

        var ofTarget = target is null ? null : new SampleDomains([target], PerSample: false);
        BoundSource Bind(GivenSource entry) => new(entry, IsOnTarget(entry) ? ofTarget! : domains)
        {
            IsUnitFree = given.IsUnitFree && entry.Role.IsPredicted(),
            SeeksMask = trained is null && !given.IsVerbatim,
        };
        sources = Array.ConvertAll(all, Bind);
        time = TimeAxes.Settle(sources, trained);
        Count = SampleCount.Of(sources, domains, given.Runs);
        Schema = domains.PerSample
            ? new Schema(null, target, Readings(), domains.Dimensions(trained))
            : new Schema(domains.Domains[0], target, Readings());
        fields = (trained ?? Schema).Fields;
        if (trained is not null)
            CheckChannels(trained);
    }

    public SampleSources Given { get; }

    /// <summary>It gains the masks when the first samples are loaded.</summary>
    public Schema Schema { get; private set; }

    public int Count { get; }

    /// <summary>The frames of the target or the series.</summary>
    public int Frames => time.Frames;

    public IReadOnlyList<BoundSource> Forcing => time.Forcing;

    /// <summary>Every file that is read.</summary>
    public IEnumerable<string> Files => sources.Select(bound => bound.Source)
        .Concat(Given.Domain.Arrays).Concat(Given.TargetDomain.Arrays).SelectMany(source => source.Files)
        .Concat(sources.SelectMany(bound => bound.Source.ReadLinkedFiles()))
        .Concat(domains.MeshFiles).Concat(Given.TargetDomain.Meshes)
        .Concat(Given.Runs?.Table is var (path, _) ? [path] : []);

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
        if (trained is null)
            Schema = Schema with { Readings = [.. Schema.Readings.Zip(sources, WithMask)] };
        var timed = sources.FirstOrDefault(source => source.Role.IsPredicted() && source.Layout.Has(Axis.Time));
        double[]?[]? times = timed?.FrameTimes(first, count);
        bool isRagged = sources.Any(source => source.Source is RaggedSource);
        Sample Assemble(int i)
        {
            ValueBlock[] Of(Role role) => [.. blocks[role].Select(source => source[i])];
            var domain = Schema.Domain ?? domains.Domains[first + i];
            ValueBlock[] points = domains.PerSample ? [PointsOf(domain.Mesh!)] : [];
            var inputs = new ChannelStack([.. Of(Role.Input), .. Of(Role.Coords), .. Of(Role.Param), .. points]);
            string? run = Given.Runs?.Names is { } names && names.Length == Count ? names[first + i] : null;
            if (isRagged)
                CheckFrames(NameOf(first + i, run), [.. blocks.SelectMany(own => own).Select(own => own[i])]);
            return new Sample(NameOf(first + i, run), domain, inputs, new ChannelStack(Of(Schema.OutputRole)))
            {
                Run = run,
                Times = times?[i],
                Parameters = new ChannelStack(Of(Role.Param)).Read(nodes: 1, frames: 1),
                Coordinates = new ChannelStack(domains.PerSample ? points : Of(Role.Coords)),
                ParField = new ChannelStack(Of(Role.ParField)),
            };
        }
        return new SampleStore([.. Enumerable.Range(0, count).Select(Assemble)], fields)
        {
            TargetDomain = Schema.TargetDomain,
            Mask = (trained ?? Schema).OutputMask,
            Steps = Frames,
            HasOwnMeshes = domains.PerSample,
            AreRows = Given.Runs?.Table is not null,
            LeftOut = Given.Runs?.LeftOut ?? [],
        };
    }

    /// <summary>Says what only the values show, and records a series' step.</summary>
    /// <param name="loaded">What <see cref="Load"/> first gave.</param>
    public void TellOf(SampleStore loaded, Action<string> note)
    {
        foreach (string line in sources.Select(source => source.MaskNote).OfType<string>())
            note(line);
        if (!Schema.IsRollout)
            return;
        FrameTimes.Warn(loaded, trained?.Of(Role.Series).First().TimeStep, note);
        double? step = FrameTimes.StepOf(loaded);
        Reading Timed(Reading one) => one.Role == Role.Series ? one with { TimeStep = step } : one;
        Schema = Schema with { Readings = [.. Schema.Readings.Select(Timed)] };
    }

    /// <summary>For test samples, which were bound before the training samples were loaded.</summary>
    public void TakeMasks(Schema training)
    {
        trained = training;
        foreach (var own in sources.GroupBy(source => source.Role))
        {
            foreach (var (source, reading) in own.Zip(training.Of(own.Key)))
                source.Mask = reading.Mask;
        }
    }

    private static Reading WithMask(Reading reading, BoundSource source) => reading with { Mask = source.Mask };

    private static Source AsTold(GivenSource entry, bool isRollout)
    {
        bool keepsTime = isRollout || entry.Trained?.Layout.Has(Axis.Time) == true;
        var source = entry.Source.AsTold(
            entry.Role == Role.Series ? TimeUse.Series : keepsTime ? TimeUse.Kept : TimeUse.Samples);
        bool hasFrames = entry.Role == Role.Series || (isRollout && source.Axes?.Contains(Axis.Time) == true);
        return hasFrames ? RaggedSource.OfSeries(source) : source;
    }

    private static void CheckFrames(string sample, ValueBlock[] blocks)
    {
        if (blocks.Select(block => block.Frames).Where(frames => frames > 1).Distinct().ToList() is [var a, var b, ..])
        {
            throw new InputException(
                $"The sources of {sample} have {a} and {b} frames. Give each run's fields at the same times.");
        }
    }

    // The channels of a plain array are named after it.
    private static RunParameter[] ParametersOf(BoundSource bound, string name)
    {
        if (bound.Role != Role.Param || bound.Layout.Length(Axis.Time) > 1)
            return [];
        int count = bound.Layout.Channels;
        return bound.Source.Parameters
            ?? [.. Enumerable.Range(0, count).Select(i => new RunParameter(count == 1 ? name : $"{name}_{i}"))];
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
        return given.Zip(before, (source, reading) => new GivenSource(role, source, reading));
    }

    private string NameOf(int sample, string? run) => (run, Given.Runs?.Table) switch
    {
        (null, _) => $"sample {sample}",
        (_, null) => $"sample {sample} ({run})",
        _ => Sample.Called(run),
    };

    private Reading[] Readings()
    {
        static Reading Of(string name, BoundSource bound) =>
            new(bound.Role, name, bound.Layout) { Location = bound.Location, Parameters = ParametersOf(bound, name) };
        static IEnumerable<Reading> Named(IGrouping<Role, BoundSource> group) =>
            SourceNames.Of(group.Select(bound => bound.Source), group.Key).Zip(group, Of);
        return [.. sources.GroupBy(source => source.Role).SelectMany(Named)];
    }

    private void CheckChannels(Schema trained)
    {
        foreach (var role in (Role[])[Role.Input, Role.Coords, Role.Param, Role.Series, Role.Target])
        {
            int found = Schema.Channels(role), expected = trained.Channels(role);
            if (found == expected || (found == 0 && role == Role.Target))
                continue;
            throw new InputException(found == 0
                ? $"--{role.Flag()} is missing. In training it had {Wording.Counted(expected, "channel")}; "
                    + "give the same fields, in the same order."
                : $"{NameOf(role)} has {Wording.Counted(found, "channel")}, "
                    + $"but --{role.Flag()} had {expected} in training. Give the same fields, in the same order.");
        }
    }

    private ValueBlock PointsOf(Mesh mesh) =>
        new([.. mesh.Points.Where((_, i) => i % 3 < Schema.Dimensions)], frames: 1, Schema.Dimensions);
}
