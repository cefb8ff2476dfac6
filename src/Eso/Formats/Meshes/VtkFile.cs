namespace Eso.Formats.Meshes;

/// <summary>The point data, cell data, field data and node positions of a VTK file, as arrays.</summary>
internal sealed class VtkFile : ArrayFile
{
    private const string Point = "point/", Cell = "cell/", Field = "field/";

    private readonly HashSet<string> taken = [];
    private readonly string dataPath;

    public VtkFile(string path, Stream stream, Func<string, byte[], VtkDataset> read)
        : base(path, stream)
    {
        var dataset = read(path, MeshFile.Contents(path, stream));
        var block = dataset.Block ?? new(path, IsInternal: false, [], []);
        dataPath = block.Path;
        Times = block.Times.Length > 0 ? block.Times : VtkDataset.TimeIn(dataset.FieldData.Arrays);

        // There, the point data are only interpolated from the solver's values.
        if (block.IsInternal)
            AddSection(dataset.CellData, Cell);
        AddSection(dataset.PointData, Point);
        AddSection(dataset.FieldData, Field);
        if (taken.Add("points"))
            Add(Variable("points", dataset.Points, Point));
        if (!block.IsInternal)
            AddSection(dataset.CellData, Cell);
        foreach (var entry in block.LeftOut)
            Skip(taken.Contains(entry.Name) ? entry with { Name = "block/" + entry.Name } : entry);
    }

    // A plain name belongs to the first section that has it, usable or not. The prefix always works.
    private void AddSection(VtkSection section, string prefix)
    {
        string Listed(string name) => taken.Contains(name) ? prefix + name : name;
        foreach (var array in section.Arrays)
            Add(Variable(Listed(array.Name), array, prefix));
        foreach (var (name, reason) in section.Skipped.Distinct())
            Skip(Listed(name), reason);
        var names = section.Arrays.Select(array => array.Name).Union(section.Skipped.Select(entry => entry.Name));
        foreach (string name in names.Where(taken.Add))
            Alias(prefix + name, name);
    }

    private MemoryVariable Variable(string name, VtkArray array, string prefix)
    {
        int[] shape = array.Components == 1 ? [array.Tuples] : [array.Tuples, array.Components];
        return new(dataPath, name, shape, array.Type.Name, array.Values)
        {
            IsOnNodes = prefix == Point,
            IsOnCells = prefix == Cell,
        };
    }
}
