using System.Globalization;
using Eso.Geometry;

namespace Eso.Formats.Meshes;

/// <summary>An array of a VTK file: [Tuples, Components], decoded on demand.</summary>
internal sealed record VtkArray(string Name, ElementType Type, int Tuples, int Components, Func<double[]> Values);

/// <summary>The point data, the cell data or the field data of a VTK file.</summary>
internal sealed class VtkSection
{
    public List<VtkArray> Arrays { get; } = [];

    public List<SkippedEntry> Skipped { get; } = [];

    public void Skip(string name, string reason) => Skipped.Add(new(name, reason));

    public void SkipType(string name, string type) => Skip(name, $"it is of the type {type}");

    public void SkipAll(string reason)
    {
        Arrays.ForEach(array => Skip(array.Name, reason));
        Arrays.Clear();
    }
}

/// <summary>What the files that led to a dataset say of it.</summary>
/// <param name="Path">The dataset's own file.</param>
/// <param name="IsInternal">Whether it is the volume of a finite-volume solver, whose own values lie on cells.</param>
internal sealed record VtkBlock(string Path, bool IsInternal, double[] Times, List<SkippedEntry> LeftOut);

/// <summary>
/// What a VTK file holds. The mesh is built on demand, so the data can be read whatever the cells are.
/// </summary>
internal sealed record VtkDataset(
    VtkArray Points, Func<Mesh> Mesh, VtkSection PointData, VtkSection CellData, VtkSection FieldData)
{
    public const string SplitCells =
        "it has a value for each cell, but some cells are empty, or are strips or chains that become several "
        + "(ParaView's Triangulate filter splits them with their data)";

    /// <summary>Null for a file that was named itself.</summary>
    public VtkBlock? Block { get; init; }

    /// <summary>Whether each of the cells, whose nodes end at <paramref name="ends"/>, is one of the mesh's.</summary>
    public static bool StayWhole(double[] types, double[] ends) => Enumerable
        .Range(0, Math.Min(types.Length, ends.Length))
        .All(i => MeshBuilder.StaysWhole(types[i], ends[i] - (i == 0 ? 0 : ends[i - 1])));

    /// <summary>The time that one of these field data gives, or none.</summary>
    public static double[] TimeIn(IEnumerable<VtkArray> fieldData)
    {
        var array = fieldData.FirstOrDefault(array => array is ("TimeValue" or "TIME", _, 1, 1, _));
        if (array?.Values() is not [var time] || !double.IsFinite(time))
            return [];
        if (array.Type != ElementType.Float32)
            return [time];

        // The time was 0.1, not the float32 that is nearest to it.
        string digits = ((float)time).ToString(CultureInfo.InvariantCulture);
        return [double.Parse(digits, CultureInfo.InvariantCulture)];
    }
}
