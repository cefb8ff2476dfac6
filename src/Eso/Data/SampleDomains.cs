using Eso.Formats.Meshes;
using Eso.Geometry;

namespace Eso.Data;

/// <summary>A source before its axes are understood.</summary>
/// <param name="Trained">How the source in its place was read in training.</param>
internal sealed record GivenSource(Role Role, Source Source, Reading? Trained)
{
    public Location Location { get; init; }
}

/// <summary>Where some samples' inputs lie, worked out from the user's options, the sources and the model.</summary>
/// <param name="Domains">One for all samples, or one for each.</param>
/// <param name="PerSample">Whether each sample has a mesh of its own, even if there is just one sample.</param>
internal sealed record SampleDomains(Domain[] Domains, bool PerSample)
{
    /// <summary>How far a node may lie from its place in training, as a share of the mesh's size.</summary>
    private const double Moved = 1e-4;

    public string[] MeshFiles { get; init; } = [];

    public string? Warning { get; init; }

    /// <param name="fields">The sources that lie on the inputs' domain.</param>
    /// <param name="anyResolution">Whether a grid of the trained one's proportions will do.</param>
    public static SampleDomains Of(SampleSources given, GivenSource[] fields, Schema? trained, bool anyResolution)
    {
        Source[] sources = [.. fields.Select(entry => entry.Source)];
        string[] files = DomainReader.MeshFiles(given.Domain, sources);
        files = files is [] ? TableNodes.Files(given, sources, trained) : files;
        if (trained?.Domain is { } known)
        {
            return new([ForModel(known, given, fields, anyResolution)], PerSample: false)
            {
                MeshFiles = files,
                Warning = CompareMeshes(known, files, nodesMove: trained.Channels(Role.Coords) > 0),
            };
        }
        if (files.Length > 0)
            return OfMeshFiles(files, given.Domain.Basis, perSample: trained is not null) with { MeshFiles = files };
        if (given.Domain.Known is [_, ..] supplied)
            return new(Array.ConvertAll(supplied, mesh => new Domain(mesh)), PerSample: true);
        if (trained is not null)
        {
            throw new InputException(
                "This model takes a mesh for each sample. Give them with --mesh, or give the inputs as VTK files.");
        }
        var told = DomainReader.WithBasis(DomainReader.FromArrays(given), given.Domain.Basis);
        // Numbers that predict numbers lie on one node.
        bool hasNoField = fields.Length == 0 && given.TargetDomain.IsEmpty;
        var domain = told ?? (hasNoField ? new Domain(new Grid(1, 1)) : GridOfSources(fields));
        return new([domain], PerSample: false) { Warning = told is null ? TableNodes.Warning(sources, domain) : null };
    }

    /// <summary>The domains that carry values at all these locations.</summary>
    public SampleDomains Carrying(Location[] locations)
    {
        if (!locations.Contains(Location.Cells))
            return this;
        var carriers = Domains.Distinct().ToDictionary(own => own, own => Locations.Carrying(own, locations));
        return this with { Domains = Array.ConvertAll(Domains, own => carriers[own]) };
    }

    /// <summary>The coordinates that the samples' own meshes need: 2 while all lie in planes of constant z.</summary>
    public int Dimensions(Schema? trained)
    {
        static bool IsFlat(Mesh mesh) =>
            Enumerable.Range(0, mesh.Nodes).All(node => mesh.Points[3 * node + 2] == mesh.Points[2]);
        var solid = Domains.Select(domain => domain.UserMesh!).FirstOrDefault(mesh => !IsFlat(mesh));
        if (trained is { Dimensions: 2 } && solid is not null)
        {
            throw new InputException(
                $"{solid.Name} is not flat, but the training meshes lay in the x-y plane. "
                + "Give a mesh of the same kind.");
        }
        return trained?.Dimensions ?? (solid is null ? 2 : 3);
    }

    // Files that all hold one mesh make a shared domain, unless the model takes a mesh for each sample.
    private static SampleDomains OfMeshFiles(string[] files, Source? basis, bool perSample)
    {
        Domain[] meshes = DomainReader.ReadMeshes(files);
        if (meshes.Length > 1)
            return new(meshes, PerSample: true);
        return perSample
            ? new([.. Enumerable.Repeat(meshes[0], files.Length)], PerSample: true)
            : new([DomainReader.WithBasis(meshes[0], basis)!], PerSample: false);
    }

    private static Domain GridOfSources(GivenSource[] fields)
    {
        var (grid, speaker) = OwnGrid(fields);
        var domain = new Domain(grid ?? throw NoGrid(fields));
        if (speaker!.Axes is not null)
            return domain;

        // The source that does not fit may be the one that was read rightly.
        foreach (var (role, source, _) in fields.Where(entry => entry.Source.Text != speaker.Text))
        {
            int[] shape = BoundSource.ShapeOf(source);
            try
            {
                AxisReader.Read(source, shape, role, domain, trained: null);
            }
            catch (InputException e)
            {
                throw new InputException(
                    $"{e.Message} The grid is that of {speaker}; if it has a time or channel axis, name its axes.", e);
            }
        }
        return domain;
    }

    // The source that spans the most axes speaks for the grid, and one with named axes before the others.
    private static (Grid? Grid, Source? Source) OwnGrid(GivenSource[] fields)
    {
        bool named = fields.Any(entry => entry.Source.Axes?.Contains(Axis.X) == true);
        var grids =
            from entry in fields
            where !named || entry.Source.Axes is not null
            let shape = BoundSource.ShapeOf(entry.Source)
            let grid = AxisReader.GridOf(entry.Source, shape, entry.Role, entry.Trained?.Layout.Axes)
            where grid is not null
            orderby grid.Lengths.Count(length => length > 1) descending
            select (grid, entry.Source);
        return grids.FirstOrDefault();
    }

    private static InputException NoGrid(GivenSource[] fields) => fields is [var first, ..]
        ? AxisReader.NoGrid(first.Source, BoundSource.ShapeOf(first.Source), first.Role)
        : new InputException("Nothing says where the parameters apply. Give the inputs' domain with --mesh or --grid.");

    private static Domain ForModel(Domain known, SampleSources given, GivenSource[] fields, bool anyResolution)
    {
        var told = DomainReader.FromArrays(given)?.Grid;
        if (known.Grid is null || !anyResolution)
        {
            return told is null || told == known.Grid
                ? known
                : throw new InputException($"--grid is {told}, but this model works on {known} alone. Leave it out.");
        }
        var own = told ?? OwnGrid(fields).Grid;
        if (own is not null && known.Grid.Resembles(own))
            return own == known.Grid ? known : new Domain(own);
        return told is null ? known : throw new InputException(
            $"--grid {told} has not the proportions of {known}, which the model was trained on.");
    }

    private static string? CompareMeshes(Domain known, string[] files, bool nodesMove)
    {
        string? warning = null;
        foreach (var mesh in files.Select(MeshFile.Read))
        {
            if (mesh.Nodes != (known.UserMesh?.Nodes ?? known.Nodes))
            {
                throw new InputException(
                    $"{mesh.Name} has {mesh.Nodes} nodes, but the model was trained on {known}. "
                    + "Give data on that mesh.");
            }
            if (known.UserMesh is not { Points: var points } || nodesMove || warning is not null)
                continue;
            double farthest = points.Zip(mesh.Points, (a, b) => Math.Abs(a - b)).Max();
            if (farthest > Moved * (points.Max() - points.Min()))
            {
                warning = $"warning: the nodes of {mesh.Name} are not where the training mesh's are. "
                    + "The model assumes the training mesh and its node order.";
            }
        }
        return warning;
    }
}
