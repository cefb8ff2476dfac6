using System.Globalization;
using Eso.Geometry;

namespace Eso.Formats.Meshes;

/// <summary>An array of a <see cref="Dataset"/>: [Tuples, Components], decoded on demand.</summary>
internal sealed record DataArray(string Name, ElementType Type, int Tuples, int Components, Func<double[]> Values)
{
    /// <summary>A second name that finds it, and is not listed.</summary>
    public string? Alias { get; init; }

    /// <summary>Whether each call of Values makes a new array, which the caller may keep and change.</summary>
    public bool IsFresh { get; init; }
}

/// <summary>The point data, the cell data or the field data of a <see cref="Dataset"/>.</summary>
internal sealed class DataSection
{
    public List<DataArray> Arrays { get; } = [];

    public List<SkippedEntry> Skipped { get; } = [];

    public void Skip(string name, string reason) => Skipped.Add(new(name, reason));

    public void SkipType(string name, string type) => Skip(name, $"it is of the type {type}");

    public void SkipAll(string reason)
    {
        Arrays.ForEach(array => Skip(array.Name, reason));
        Arrays.Clear();
    }
}

/// <summary>
/// What any solver's file holds: a mesh, named fields and times. The values are those of the last time. The mesh is
/// built on demand, so the data can be read whatever the cells are.
/// </summary>
/// <param name="CellData">With a row for each cell, in the file's order.</param>
internal sealed record Dataset(
    DataArray Points, Func<Mesh> Mesh, DataSection PointData, DataSection CellData, DataSection FieldData)
{
    public const string SplitCells = "it has a value for each cell, but some cells are empty";

    /// <summary>The file that holds the values, where the named one only leads to it.</summary>
    public string? Path { get; init; }

    /// <summary>Whether the solver's own values lie on cells, so that a shared name means those.</summary>
    public bool PrefersCells { get; init; }

    /// <summary>The array that is meant when none is named.</summary>
    public string? DefaultName { get; init; }

    /// <summary>Ascending; none if the file gives none.</summary>
    public double[] Times { get; init; } = [];

    /// <summary>The dataset at the time with this index. Null unless there are several.</summary>
    public Func<int, Dataset>? AtTime { get; init; }

    /// <summary>What the reader passed over, other than arrays: blocks, kinds of element, sections.</summary>
    public IReadOnlyList<SkippedEntry> LeftOut { get; init; } = [];

    /// <summary>The other files that it is read from, at any time.</summary>
    public IReadOnlyList<string> LinkedFiles { get; init; } = [];

    /// <summary>A mesh on these points [nodes, 3], with no fields yet.</summary>
    public static Dataset Of(double[] points, Func<Mesh> mesh) =>
        new(new("points", ElementType.Float64, points.Length / 3, 3, () => points), mesh, new(), new(), new());

    /// <summary>Whether each of the cells, whose nodes end at <paramref name="ends"/>, is one of the mesh's.</summary>
    public static bool StayWhole(double[] types, double[] ends) => Enumerable
        .Range(0, Math.Min(types.Length, ends.Length))
        .All(i => MeshBuilder.StaysWhole(types[i], ends[i] - (i == 0 ? 0 : ends[i - 1])));

    /// <summary>The time that one of these field data gives, or none.</summary>
    public static double[] TimeIn(IEnumerable<DataArray> fieldData)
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
