using Eso.Data.Sweeps;
using Eso.Geometry;

namespace Eso.Data;

/// <summary>What a user says of where some data lie. All of it may be left open.</summary>
internal sealed record DomainSources
{
    /// <summary>Mesh files, or patterns of them.</summary>
    public string[] Meshes { get; init; } = [];

    /// <summary>One array of points, or one array for each coordinate.</summary>
    public Source[] Nodes { get; init; } = [];

    public Source? Cells { get; init; }

    /// <summary>As in "8x12".</summary>
    public string? Grid { get; init; }

    public Source? Basis { get; init; }

    /// <summary>A mesh for each sample that the model supplies, where the user gives none.</summary>
    public Mesh[] Known { get; init; } = [];

    public bool IsEmpty => Meshes.Length == 0 && !HasMeshArrays && Grid is null && Basis is null;

    public bool HasMeshArrays => Nodes.Length > 0 || Cells is not null;

    public IEnumerable<Source> Arrays => Nodes.Append(Cells).Append(Basis).OfType<Source>();

    public IEnumerable<string> Files => Arrays.SelectMany(source => source.Files).Concat(Meshes);

    /// <summary>A mesh as a user names it: by its file, or by its arrays.</summary>
    public static DomainSources OfMesh(string? file, string? nodes, string? cells) => new()
    {
        Meshes = file is null ? [] : [file],
        Nodes = nodes is null ? [] : [Source.Parse(nodes)],
        Cells = cells is null ? null : Source.Parse(cells),
    };
}

/// <summary>The arrays that make up some samples, by their roles.</summary>
internal sealed record SampleSources
{
    public Source[] Inputs { get; init; } = [];

    public Source[] Coordinates { get; init; } = [];

    public Source[] Parameters { get; init; } = [];

    public Source[] Series { get; init; } = [];

    public Source[] Targets { get; init; } = [];

    public Source[] ParFields { get; init; } = [];

    public DomainSources Domain { get; init; } = new();

    /// <summary>Where the targets lie, if not where the inputs do.</summary>
    public DomainSources TargetDomain { get; init; } = new();

    /// <summary>Whether the predicted values are to round alike in any unit. See <see cref="ValueBlock"/>.</summary>
    public bool IsUnitFree { get; init; }

    /// <summary>Whether fill numbers count as values, as in the runs that format 1 began.</summary>
    public bool IsVerbatim { get; init; }

    /// <summary>A table of runs whose sources are not yet among these. See <see cref="SourcePreparation"/>.</summary>
    public Sweep? Sweep { get; init; }

    public RunList? Runs { get; init; }

    public Source[] this[Role role] => role switch
    {
        Role.Input => Inputs,
        Role.Coords => Coordinates,
        Role.Param => Parameters,
        Role.Series => Series,
        Role.Target => Targets,
        _ => ParFields,
    };

    public SampleSources With(Role role, Source[] sources) => role switch
    {
        Role.Input => this with { Inputs = sources },
        Role.Coords => this with { Coordinates = sources },
        Role.Param => this with { Parameters = sources },
        Role.Series => this with { Series = sources },
        Role.Target => this with { Targets = sources },
        _ => this with { ParFields = sources },
    };
}
