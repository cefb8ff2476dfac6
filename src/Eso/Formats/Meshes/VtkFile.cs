using Eso.Geometry;

namespace Eso.Formats.Meshes;

/// <summary>An array of a VTK file: [Tuples, Components], decoded on demand.</summary>
internal sealed record VtkArray(string Name, ElementType Type, int Tuples, int Components, Func<double[]> Values);

/// <summary>
/// What a .vtk or .vtu file holds. The mesh is built on demand, so point data can be read whatever the cells are.
/// </summary>
internal sealed record VtkDataset(
    VtkArray Points, Func<Mesh> Mesh, List<VtkArray> PointData, List<VtkArray> FieldData, List<SkippedEntry> Skipped)
{
    public static SkippedEntry CellData(string name) => new(
        name, "it has a value for each cell, not each node (ParaView's Cell Data to Point Data filter converts it)");

    public static SkippedEntry NotNumbers(string name, string type) => new(name, $"it is of the type {type}");
}

/// <summary>The point data, field data and node positions of a VTK file, as arrays.</summary>
internal sealed class VtkFile : ArrayFile
{
    public VtkFile(string path, Stream stream, Func<string, byte[], VtkDataset> read)
        : base(path, stream)
    {
        var dataset = read(path, MeshFile.Contents(path, stream));
        var taken = dataset.PointData.Select(array => array.Name).ToHashSet();
        foreach (var array in dataset.PointData)
            Add(Variable(path, array));
        foreach (var array in dataset.FieldData)
            Add(Variable(path, taken.Contains(array.Name) ? array with { Name = "field/" + array.Name } : array));
        taken.UnionWith(dataset.FieldData.Select(array => array.Name));
        if (taken.Add("points"))
            Add(Variable(path, dataset.Points with { Name = "points" }));
        foreach (var (name, reason) in dataset.Skipped.Distinct())
            Skip(taken.Contains(name) ? "cell/" + name : name, reason);
    }

    private static MemoryVariable Variable(string path, VtkArray array)
    {
        int[] shape = array.Components == 1 ? [array.Tuples] : [array.Tuples, array.Components];
        return new(path, array.Name, shape, array.Type.Name, array.Values);
    }
}
