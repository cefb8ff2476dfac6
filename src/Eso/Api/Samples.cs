using Eso.Formats;
using Eso.Settings;

namespace Eso;

/// <summary>
/// The data of some solver runs. Each property is the command line's option of that name; several sources stack as channels.
/// </summary>
public sealed class Samples
{
    /// <summary>The input fields.</summary>
    public IReadOnlyList<DataSource> Inputs { get; init; } = [];

    /// <summary>The fields to predict; needed for training and for a misfit.</summary>
    public IReadOnlyList<DataSource> Targets { get; init; } = [];

    /// <summary>Numbers for each sample, [samples] or [samples, count].</summary>
    public IReadOnlyList<DataSource> Parameters { get; init; } = [];

    /// <summary>Node positions that vary by sample.</summary>
    public IReadOnlyList<DataSource> Coordinates { get; init; } = [];

    /// <summary>Fields in time, which a rollout steps forward.</summary>
    public IReadOnlyList<DataSource> Series { get; init; } = [];

    /// <summary>A mesh file, or a pattern of files with a mesh for each sample.</summary>
    public string? Mesh { get; init; }

    /// <summary>For training: the mesh's nodes [nodes, dimensions], in place of a mesh file.</summary>
    public DataSource? Nodes { get; init; }

    /// <summary>For training: the mesh's cells [cells, corners], counted from 0 or from 1.</summary>
    public DataSource? Cells { get; init; }

    internal RunSettings Over(RunSettings settings, MemoryFolder memory)
    {
        string[]? Texts(IReadOnlyList<DataSource> sources, string name) =>
            sources.Count == 0 ? null : [.. sources.Select((source, i) => source.TextIn(memory, i == 0 ? name : $"{name}_{i + 1}"))];
        return settings with
        {
            Input = Texts(Inputs, "input") ?? settings.Input,
            Target = Texts(Targets, "target") ?? settings.Target,
            Param = Texts(Parameters, "param") ?? settings.Param,
            Coords = Texts(Coordinates, "coords") ?? settings.Coords,
            Series = Texts(Series, "series") ?? settings.Series,
            Mesh = Mesh is null ? settings.Mesh : [Mesh],
            Nodes = Nodes is null ? settings.Nodes : [Nodes.TextIn(memory, "nodes")],
            Cells = Cells?.TextIn(memory, "cells") ?? settings.Cells,
        };
    }
}
