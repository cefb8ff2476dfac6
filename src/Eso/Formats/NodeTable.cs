using Eso.Geometry;

namespace Eso.Formats;

/// <summary>A file of columns. If some of them are coordinates, its rows are bare points.</summary>
internal abstract class NodeTable(string path, Stream stream) : ArrayFile(path, stream)
{
    /// <summary>The variables that give x, y and z, each null if there is none.</summary>
    public string?[] Coordinates { get; protected init; } = new string?[3];

    /// <summary>Whether a solver wrote it, so that its rows are nodes for certain, and cannot be runs.</summary>
    public bool IsExport { get; protected init; }

    /// <summary>Whether it holds several solutions, or names the one that it holds.</summary>
    public bool IsSweep { get; protected init; }

    /// <summary>Set if it has fewer rows than it says.</summary>
    protected SkippedEntry? Shortfall { get; init; }

    public static bool IsNamedBy(string path) =>
        Table.HasKnownExtension(path) || Path.GetExtension(path).ToLowerInvariant() is ".prof" or ".xy";

    public static NodeTable Read(string path) => (NodeTable)Open(path);

    public static Mesh ReadMesh(string path)
    {
        using var table = Read(path);
        if (table.Shortfall is { } shortfall)
            throw new InputException($"{path} cannot give the nodes: {shortfall.Reason}. {shortfall.Remedy}.");
        double[] points = table.ReadPoints() ?? throw new InputException(
            $"{path} has no columns of coordinates, such as x, y and z. Name its columns with --nodes instead.");
        int bad = Array.FindIndex(points, x => !double.IsFinite(x));
        return bad < 0 ? new Mesh(path, points, []) : throw new InputException(
            $"{path}: '{table.Coordinates[bad % 3]}' is {points[bad]} in row {bad / 3 + 1} of the data. Mend it.");
    }

    /// <summary>[rows, 3]; null if it has no coordinates.</summary>
    public double[]? ReadPoints()
    {
        var axes = Array.ConvertAll(Coordinates, name => name is null ? null : Find(name).Read());
        if (axes.Any(axis => axis is { IsComplex: true }))
            throw new InputException($"{FilePath} has complex coordinates. Mend them.");
        int rows = axes.Max(axis => axis?.Values.Length) ?? 0;
        return rows == 0 ? null : [.. Enumerable.Range(0, 3 * rows).Select(i => axes[i % 3]?.Values[i / 3] ?? 0)];
    }
}
