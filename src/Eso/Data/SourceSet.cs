using Eso.Formats.Meshes;
using Eso.Geometry;
using Eso.Settings;

namespace Eso.Data;

/// <summary>
/// The sources of one set of samples, with their axes understood and checked against each other. No values are read until asked.
/// </summary>
internal sealed class SourceSet
{
    private readonly BoundSource[] sources;
    private readonly Domain[] domains;
    private readonly List<string> warnings = [];
    private readonly List<BoundSource> forcing = [];

    /// <param name="trained">What a model, or the training set, has fixed already.</param>
    /// <param name="anyResolution">Whether a grid of the trained one's proportions will do.</param>
    public SourceSet(RunSettings settings, Schema? trained = null, bool anyResolution = false)
    {
        Given[] given = [.. GivenIn(settings, trained)];
        if (given.Length == 0 && settings.Mesh is null)
        {
            throw new InputException(
                "No input is given. Name it with --input FILE:NAME, or with the options that the model was trained with.");
        }
        var target = trained is null ? DomainReader.Target(settings) : trained.TargetDomain;
        Given[] fields = [.. given.Where(entry => entry.Role != Role.Param && (target is null || entry.Role < Role.Target))];
        string[] meshFiles = DomainReader.MeshFiles(settings, fields.Select(entry => entry.Source));
        bool perSample = trained is { Domain: null };
        if (trained?.Domain is { } known)
        {
            domains = [DomainForModel(known, settings, fields, anyResolution)];
            CompareMesh(known, meshFiles, trained.Channels(Role.Coords) > 0);
        }
        else if (meshFiles.Length > 0)
        {
            (domains, perSample) = DomainsOfMeshFiles(meshFiles, settings.Basis, perSample);
        }
        else
        {
            domains = [DomainWithoutMeshFiles(settings, fields, perSample)];
        }

        sources = Bind(given, target, perSample);
        Frames = SettleTime(given, trained);
        Count = CountSamples(perSample);
        Schema = SchemaOf(target, perSample, trained);
        Files = FilesRead(settings, meshFiles);
        if (trained is not null)
            CheckChannels(trained);
    }

    public Schema Schema { get; }

    public int Count { get; }

    /// <summary>The frames of the target or the series.</summary>
    public int Frames { get; }

    /// <summary>The inputs of a rollout that vary in time, or did in training.</summary>
    public IReadOnlyList<BoundSource> Forcing => forcing;

    public IReadOnlyList<string> Files { get; }

    /// <summary>A line for each source, for the user to check, and then any warnings.</summary>
    public IEnumerable<string> Describe() => sources.Select(source => source.ToString()).Concat(warnings);

    public string NameOf(Role role) => string.Join(", ", sources.Where(source => source.Role == role).Select(source => source.Source));

    /// <summary>Reads these samples, and no others.</summary>
    public Dataset Load(int first, int count)
    {
        // Values are kept as floats, and pass through doubles one source at a time.
        double[] values = [0, .. sources.Select(source => source.CountValues(count))];
        MemoryLimit.Check(
            sizeof(float) * values.Sum() + sizeof(double) * values.Max(), $"Reading {count} samples of {Files[0]}",
            "Take fewer samples or nodes with a slice, such as [:1000,::2,::2].");
        var parts = sources.ToLookup(source => source.Role, source => source.Load(first, count));
        Domain[] own = Schema.Domain is null ? domains[first..(first + count)] : [.. Enumerable.Repeat(Schema.Domain, count)];
        Sample[][] points = Schema.Domain is null ? [Array.ConvertAll(own, domain => PointsOf(domain.Mesh!))] : [];
        var inputs = new Field([.. parts[Role.Input], .. parts[Role.Coords], .. parts[Role.Param], .. points]);
        var coordinates = new Field(points.Length > 0 ? points : [.. parts[Role.Coords]]);
        var targets = new Field([.. parts[Schema.OutputRole]]);
        return new Dataset(own, Schema.TargetDomain, inputs, coordinates, targets, new Field([.. parts[Role.ParField]]))
        {
            Steps = Frames,
            HasOwnMeshes = Schema.Domain is null,
        };
    }

    private static IEnumerable<Given> GivenIn(RunSettings settings, Schema? trained)
    {
        string[]?[] lists = [settings.Input, settings.Coords, settings.Param, settings.Series, settings.Target, settings.ParField];
        foreach (var role in Enum.GetValues<Role>())
        {
            string[] texts = lists[(int)role] ?? [];
            Reading[] before = [.. trained?.Readings.Where(reading => reading.Role == role) ?? []];
            for (int i = 0; i < texts.Length; i++)
                yield return new Given(role, Source.Parse(texts[i]), before.Length == texts.Length ? before[i].Layout : null);
        }
    }

    // Files that all hold one mesh make a shared domain, unless the model takes a mesh for each sample.
    private static (Domain[] Domains, bool PerSample) DomainsOfMeshFiles(string[] files, string? basis, bool perSample)
    {
        Domain[] meshes = DomainReader.ReadMeshes(files);
        if (meshes.Length > 1)
            return (meshes, true);
        if (perSample)
            return (Enumerable.Repeat(meshes[0], files.Length).ToArray(), true);
        Domain[] shared = [DomainReader.WithBasis(meshes[0], basis)!];
        return (shared, false);
    }

    private static Domain DomainWithoutMeshFiles(RunSettings settings, Given[] fields, bool perSample)
    {
        if (perSample)
        {
            throw new InputException(
                "This model takes a mesh for each sample. Give them with --mesh, or give the inputs as VTK files.");
        }
        var told = DomainReader.WithBasis(DomainReader.FromArrays(settings), settings.Basis);
        if (told is not null)
            return told;
        var (grid, speaker) = OwnGrid(fields);
        var domain = new Domain(grid ?? throw NoGrid(fields));
        // The source that does not fit may be the one that was read rightly.
        foreach (var (role, source, _) in fields.Where(entry => entry.Source != speaker && speaker!.Axes is null))
        {
            int[] shape = BoundSource.ShapeOf(source);
            try
            {
                AxisReader.Read(source, shape, role, domain, trained: null);
            }
            catch (InputException e)
            {
                throw new InputException($"{e.Message} The grid is that of {speaker}; if it has a time or channel axis, name its axes.", e);
            }
        }
        return domain;
    }

    // The source that spans the most axes speaks for the grid, and one with named axes before the others.
    private static (Grid? Grid, Source? Source) OwnGrid(Given[] fields)
    {
        bool named = fields.Any(entry => entry.Source.Axes?.Contains(Axis.X) == true);
        Grid? GridOf(Given entry) => AxisReader.GridOf(entry.Source, BoundSource.ShapeOf(entry.Source), entry.Role, entry.Trained?.Axes);
        return fields.Where(entry => !named || entry.Source.Axes is not null)
            .Select(entry => (Grid: GridOf(entry), entry.Source)).Where(own => own.Grid is not null)
            .OrderByDescending(own => own.Grid!.Lengths.Count(length => length > 1)).FirstOrDefault();
    }

    private static InputException NoGrid(Given[] fields) => fields is [var first, ..]
        ? AxisReader.NoGrid(first.Source, BoundSource.ShapeOf(first.Source), first.Role)
        : new InputException("Nothing says where the parameters apply. Give the inputs' domain with --mesh or --grid.");

    private static Domain DomainForModel(Domain known, RunSettings settings, Given[] fields, bool anyResolution)
    {
        var told = DomainReader.FromArrays(settings)?.Grid;
        if (known.Grid is null || !anyResolution)
        {
            return told is null || told == known.Grid
                ? known
                : throw new InputException($"--grid is {told}, but this model works on {known} alone. Leave it out.");
        }
        var own = told ?? OwnGrid(fields).Grid;
        if (own is not null && known.Grid.Resembles(own))
            return own == known.Grid ? known : new Domain(own);
        return told is null
            ? known
            : throw new InputException($"--grid {told} has not the proportions of {known}, which the model was trained on.");
    }

    private BoundSource[] Bind(Given[] given, Domain? target, bool perSample) =>
    [
        .. given.Select(entry => target is not null && entry.Role >= Role.Target
            ? new BoundSource(entry.Role, entry.Source, [target], perSample: false, entry.Trained)
            : new BoundSource(entry.Role, entry.Source, domains, perSample, entry.Trained)),
    ];

    private Schema SchemaOf(Domain? target, bool perSample, Schema? trained)
    {
        Reading[] readings = [.. sources.Select(source => new Reading(source.Role, source.Layout))];
        return perSample ? new Schema(null, target, readings, Dimensions(trained)) : new Schema(domains[0], target, readings);
    }

    private string[] FilesRead(RunSettings settings, string[] meshFiles)
    {
        string?[] domainArrays =
        [
            .. settings.Nodes ?? [], settings.Cells, settings.Basis,
            .. settings.TargetNodes ?? [], settings.TargetCells, settings.TargetBasis,
        ];
        var all = sources.Select(bound => bound.Source).Concat(domainArrays.OfType<string>().Select(Source.Parse));
        string[] targetMesh = settings.TargetMesh is null ? [] : [settings.TargetMesh];
        return [.. all.SelectMany(source => source.Files), .. meshFiles, .. targetMesh];
    }

    private void CompareMesh(Domain known, string[] files, bool nodesMove)
    {
        foreach (var mesh in files.Select(MeshFile.Read))
        {
            if (mesh.Nodes != known.Nodes)
            {
                throw new InputException(
                    $"{mesh.Name} has {mesh.Nodes} nodes, but the model was trained on {known}. Give data on that mesh.");
            }
            if (known.Mesh is { Points: var points } && !nodesMove && warnings.Count == 0
                && points.Zip(mesh.Points, (a, b) => Math.Abs(a - b)).Max() > 1e-4 * (points.Max() - points.Min()))
            {
                warnings.Add(
                    $"warning: the nodes of {mesh.Name} are not where the training mesh's are. "
                    + "The model assumes the training mesh and its node order.");
            }
        }
    }

    // An input keeps its time axis only if that is the target's; otherwise its steps are further channels.
    // Not so in a rollout, whose steps would all see the same channels and never learn which of them is now.
    private int SettleTime(Given[] given, Schema? trained)
    {
        BoundSource[] outputs = [.. sources.Where(source => source.Role is Role.Series or Role.Target)];
        int frames = trained is { IsRollout: false } ? trained.Output.Frames : outputs.FirstOrDefault()?.Layout.Frames ?? 1;
        foreach (var other in outputs.Where(source => source.Layout.Frames != frames))
        {
            throw new InputException(
                $"{other.Source} has {other.Layout.Frames} time steps ({other.Layout}), but "
                + $"{(trained is { IsRollout: false } ? "the training target" : outputs[0].Source)} has {frames}. "
                + "Cut them to one length with a slice.");
        }
        var inputs = sources.Zip(given, (source, entry) => (source, entry.Trained)).Where(pair => !outputs.Contains(pair.source));
        foreach (var (source, before) in inputs)
        {
            bool differs = source.Layout.Frames > 1 && source.Layout.Frames != frames;
            if (trained?.IsRollout ?? outputs.Any(output => output.Role == Role.Series))
            {
                if (differs && trained is null)
                {
                    throw new InputException(
                        $"{source.Source} has {source.Layout.Frames} time steps ({source.Layout}), but "
                        + $"the series {outputs[0].Source} has {frames}. "
                        + "Give a value for each of the series' frames, or name that axis channel.");
                }
                if (source.Layout.Frames > 1 || before?.Frames > 1)
                    forcing.Add(source);
            }
            else if (before?.FoldsTime ?? differs)
            {
                source.FoldTime();
            }
            else if (trained is { IsRollout: false } && before is not null && before.Frames != source.Layout.Frames)
            {
                throw new InputException(
                    $"{source.Source} has {source.Layout.Frames} time steps, but had {before.Frames} in training. Give as many.");
            }
        }
        return frames;
    }

    private int CountSamples(bool perSample)
    {
        var counted = sources.Where(source => source.Layout.Has(Axis.Sample) || source.Role is Role.Target or Role.Series).ToList();
        int count = perSample ? domains.Length : counted.FirstOrDefault()?.Layout.Length(Axis.Sample) ?? 1;
        foreach (var other in counted.Where(source => source.Layout.Length(Axis.Sample) != count))
        {
            throw new InputException(
                $"{other.Source} has {other.Layout.Length(Axis.Sample)} samples ({other.Layout}), but "
                + (perSample ? $"there are {count} meshes. " : $"{counted[0].Source} has {count} ({counted[0].Layout}). ")
                + "Give sources of the same runs, cut them to one length with a slice, or name their axes.");
        }
        return count;
    }

    private void CheckChannels(Schema trained)
    {
        foreach (var role in (Role[])[Role.Input, Role.Coords, Role.Param, Role.Series, Role.Target])
        {
            int found = Schema.Channels(role), expected = trained.Channels(role);
            if (found == expected || (found == 0 && role == Role.Target))
                continue;
            string flag = "--" + BoundSource.Flag(role);
            throw new InputException(found == 0
                ? $"{flag} is missing. In training it had {expected} channel(s); give the same fields, in the same order."
                : $"{NameOf(role)} has {found} channel(s), but {flag} had {expected} in training. "
                    + "Give the same fields, in the same order.");
        }
    }

    // 2 while all meshes lie in planes of constant z.
    private int Dimensions(Schema? trained)
    {
        static bool IsSolid(Mesh mesh) => Enumerable.Range(0, mesh.Nodes).Any(i => mesh.Points[3 * i + 2] != mesh.Points[2]);
        var solid = domains.Select(domain => domain.Mesh!).FirstOrDefault(IsSolid);
        return trained is { Dimensions: 2 } && solid is not null
            ? throw new InputException(
                $"{solid.Name} is not flat, but the training meshes lay in the x-y plane. Give a mesh of the same kind.")
            : trained?.Dimensions ?? (solid is null ? 2 : 3);
    }

    private Sample PointsOf(Mesh mesh) =>
        new([.. mesh.Points.Where((_, i) => i % 3 < Schema.Dimensions)], frames: 1, Schema.Dimensions);

    private sealed record Given(Role Role, Source Source, Layout? Trained);
}
