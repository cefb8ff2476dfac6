namespace Eso.Formats.OpenFoam;

/// <summary>The fields of an OpenFOAM case's last time, as arrays. Opening reads only the start of each.</summary>
internal sealed class FoamArrays : ArrayFile
{
    public FoamArrays(string path)
        : base(path, Stream.Null)
    {
        var foam = new FoamCase(path);
        Times = foam.Times;
        if (foam.Times is not [.. var earlier, var last])
            return;
        string[] names = [.. foam.Names(last)];
        foreach (string name in names)
            AddField(foam, name);
        // The first and the latest of the earlier times stand for all, of which there may be thousands.
        var lost = earlier.Take(1).Concat(earlier.TakeLast(1)).SelectMany(foam.Names).Except(names);
        foreach (string name in lost)
            Skip(name, $"only earlier times hold it, not the last, {last}");
    }

    private void AddField(FoamCase foam, string name)
    {
        if (Describe(foam, name) is not { } field)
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
    private FoamField? Describe(FoamCase foam, string name)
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
