namespace Eso.Formats.OpenFoam;

/// <summary>The fields of an OpenFOAM case at one time, as arrays. Opening reads only the start of each.</summary>
internal sealed class FoamArrays : ArrayFile
{
    private readonly FoamCase foam;

    public FoamArrays(string path)
        : base(path, Stream.Null)
    {
        foam = new FoamCase(path);
        Times = foam.Times;
        if (foam.Times is not [.. var earlier, var last])
            return;
        string[] names = [.. foam.Names(last)];
        foreach (string name in names)
            AddField(name);
        // The first and the latest of the earlier times stand for all, of which there may be thousands.
        var lost = earlier.Take(1).Concat(earlier.TakeLast(1)).SelectMany(foam.Names).Except(names);
        foreach (string name in lost)
            Skip(name, $"only earlier times hold it, not the last, {last}");
    }

    private FoamArrays(string path, FoamCase whole, double time)
        : base(path, Stream.Null)
    {
        foam = whole.At(time);
        Times = [time];
        foreach (string name in foam.Names(time))
            AddField(name);
    }

    protected override ArrayFile? Earlier(int time) =>
        Times.Count > 1 ? new FoamArrays(FilePath, foam, Times[time]) : null;

    private void AddField(string name)
    {
        if (Describe(name) is not { } field)
            return;
        int rows = field.IsOnCells ? foam.Mesh.CellCount : foam.Mesh.NodeCount;
        int[] shape = field.Components == 1 ? [rows] : [rows, field.Components];
        double[] Values() => foam.Values(name, field);
        Add(new MemoryVariable(FilePath, name, shape, field.DType, Values)
        {
            IsOnCells = field.IsOnCells,
            IsOnNodes = !field.IsOnCells,
        });
    }

    // One stray or damaged file leaves the other fields readable.
    private FoamField? Describe(string name)
    {
        string? file = null;
        try
        {
            file = foam.FirstFile(name);
            return FoamFile.ReadStart(file, FoamField.Describe);
        }
        catch (Exception e) when (e is NotSupportedException || (e is InputException && file is not null))
        {
            Skip(name, e.Message.Split(". ")[0]);
            return null;
        }
    }
}
