using Eso.Data;
using Eso.Settings;

namespace Eso;

/// <summary>The data of some solver runs. Each property is the command line's option of that name.</summary>
public sealed class Samples
{
    /// <summary>The input fields. Several stack as channels.</summary>
    public IReadOnlyList<DataSource> Inputs { get; init; } = [];

    /// <summary>The fields to predict, one for each source; needed for training and for a misfit.</summary>
    public IReadOnlyList<DataSource> Targets { get; init; } = [];

    /// <summary>Numbers for each sample, [samples] or [samples, count].</summary>
    public IReadOnlyList<DataSource> Parameters { get; init; } = [];

    /// <summary>Node positions that vary by sample.</summary>
    public IReadOnlyList<DataSource> Coordinates { get; init; } = [];

    /// <summary>Fields in time, one for each source, which a rollout steps forward.</summary>
    public IReadOnlyList<DataSource> Series { get; init; } = [];

    /// <summary>A mesh file, or a pattern of files with a mesh for each sample.</summary>
    public string? Mesh { get; init; }

    /// <summary>For training: the mesh's nodes [nodes, dimensions], in place of a mesh file.</summary>
    public DataSource? Nodes { get; init; }

    /// <summary>For training: the mesh's cells [cells, corners], counted from 0 or from 1.</summary>
    public DataSource? Cells { get; init; }

    internal SampleSources Open() => new()
    {
        Inputs = Open(Inputs, "input"),
        Targets = Open(Targets, "target"),
        Parameters = Open(Parameters, "param"),
        Coordinates = Open(Coordinates, "coords"),
        Series = Open(Series, "series"),
        Domain = new()
        {
            Meshes = Mesh is null ? [] : [Mesh],
            Nodes = Nodes is null ? [] : [Nodes.Open("nodes")],
            Cells = Cells?.Open("cells"),
        },
    };

    /// <summary>These sources in place of any that the settings name, and settings that record them.</summary>
    internal (SampleSources Sources, RunSettings Settings) Over(RunSettings settings)
    {
        var own = Open();
        var rest = settings.Sources();
        static T[] Either<T>(T[] first, T[] second) => first.Length > 0 ? first : second;
        var sources = rest with
        {
            Inputs = Either(own.Inputs, rest.Inputs),
            Targets = Either(own.Targets, rest.Targets),
            Parameters = Either(own.Parameters, rest.Parameters),
            Coordinates = Either(own.Coordinates, rest.Coordinates),
            Series = Either(own.Series, rest.Series),
            Domain = rest.Domain with
            {
                Meshes = Either(own.Domain.Meshes, rest.Domain.Meshes),
                Nodes = Either(own.Domain.Nodes, rest.Domain.Nodes),
                Cells = own.Domain.Cells ?? rest.Domain.Cells,
            },
        };

        static string[]? Texts(Source[] all) => all.Length > 0 ? Array.ConvertAll(all, source => source.Text) : null;
        var recorded = settings with
        {
            Input = Texts(sources.Inputs),
            Target = Texts(sources.Targets),
            Param = Texts(sources.Parameters),
            Coords = Texts(sources.Coordinates),
            Series = Texts(sources.Series),
            Mesh = Mesh is null ? settings.Mesh : [Mesh],
            Nodes = Texts(sources.Domain.Nodes),
            Cells = sources.Domain.Cells?.Text,
        };
        return (sources, settings.Runs is null ? recorded : settings);
    }

    private static Source[] Open(IReadOnlyList<DataSource> sources, string role) =>
        [.. sources.Select((source, i) => source.Open(i == 0 ? role : $"{role}_{i + 1}"))];
}
