namespace Eso.Formats.Meshes;

/// <summary>The point data, cell data, field data and node positions of a dataset, as arrays.</summary>
internal sealed class DatasetFile : ArrayFile
{
    private const string Point = "point/", Cell = "cell/", Field = "field/";

    private readonly HashSet<string> taken = [];
    private readonly string dataPath;
    private readonly Func<int, Dataset>? atTime;

    public DatasetFile(string path, Stream stream, Dataset dataset)
        : base(path, stream)
    {
        (dataPath, atTime) = (dataset.Path ?? path, dataset.AtTime);
        Times = dataset.Times.Length > 0 ? dataset.Times : Dataset.TimeIn(dataset.FieldData.Arrays);
        LinkedFiles = dataset.LinkedFiles;
        DefaultName = dataset.DefaultName;
        if (dataset.PrefersCells)
            AddSection(dataset.CellData, Cell);
        AddSection(dataset.PointData, Point);
        AddSection(dataset.FieldData, Field);
        if (taken.Add("points"))
            Add(Variable("points", dataset.Points, Point));
        if (!dataset.PrefersCells)
            AddSection(dataset.CellData, Cell);
        foreach (var entry in dataset.LeftOut)
            Skip(taken.Contains(entry.Name) ? entry with { Name = "block/" + entry.Name } : entry);
    }

    protected override ArrayFile? Earlier(int time) =>
        atTime is null ? null : new DatasetFile(FilePath, Stream.Null, atTime(time));

    // A plain name belongs to the first section that has it, usable or not. The prefix always works.
    private void AddSection(DataSection section, string prefix)
    {
        string Listed(string name) => taken.Contains(name) ? prefix + name : name;
        foreach (var array in section.Arrays)
            Add(Variable(Listed(array.Name), array, prefix));
        foreach (var array in section.Arrays.Where(array => array.Alias is not null && !taken.Contains(array.Name)))
            Alias(array.Alias!, array.Name);
        foreach (var (name, reason) in section.Skipped.Distinct())
            Skip(Listed(name), reason);
        var names = section.Arrays.Select(array => array.Name).Union(section.Skipped.Select(entry => entry.Name));
        foreach (string name in names.Where(taken.Add))
            Alias(prefix + name, name);
    }

    private MemoryVariable Variable(string name, DataArray array, string prefix)
    {
        int[] shape = array.Components == 1 ? [array.Tuples] : [array.Tuples, array.Components];
        return new(dataPath, name, shape, array.Type.Name, array.Values)
        {
            IsFresh = array.IsFresh,
            IsOnNodes = prefix == Point,
            IsOnCells = prefix == Cell,
        };
    }
}
