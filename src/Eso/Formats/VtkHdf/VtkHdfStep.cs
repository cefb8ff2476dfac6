using Eso.Formats.Hdf5;
using Eso.Formats.Meshes;

namespace Eso.Formats.VtkHdf;

/// <summary>
/// One step of a dataset. The arrays of all steps lie end to end, and the group Steps says where each step's start.
/// </summary>
/// <param name="Steps">How many there are; 0 in a dataset that does not change.</param>
internal sealed record VtkHdfStep(Hdf5Node Group, int Steps, int Step)
{
    public bool IsTimed => Steps > 0 && Step >= 0;

    /// <summary>Checks now that these rows exist, and reads them on demand.</summary>
    public static Func<double[]> Rows(ArrayVariable variable, long first, long count)
    {
        if (variable.Shape is not [var rows, .. var rest] || first + count > rows)
            throw new InvalidDataException($"'{variable.Name}' has fewer than the {first + count} rows that it needs");
        return () => variable.Read([new((int)first, 1, (int)count), .. rest.Select(AxisRange.All)]).Values;
    }

    /// <summary>A row for each tuple, with the components on any further axes.</summary>
    public static DataArray Tuples(string name, ArrayVariable variable, long first, int count)
    {
        int components = StoredNumbers.Count(Shapes.Count(variable.Shape.Skip(1)), $"the width of '{name}'");
        return new(name, StoredNumbers.TypeOf(variable), count, components, Rows(variable, first, count));
    }

    /// <summary>This step's entry in a table of the group Steps, if there is that table.</summary>
    public int? Entry(string table, int column = 0)
    {
        if (!IsTimed || Group.Find($"Steps/{table}") is null)
            return null;
        var variable = Group.Required($"Steps/{table}");
        double[] row = Rows(variable, Step, 1)();
        return StoredNumbers.Count(column < row.Length ? row[column] : double.NaN, $"an entry of '{variable.Name}'");
    }

    /// <summary>The arrays in PointData, CellData or FieldData. The others go to <paramref name="unusable"/>.</summary>
    public List<(string Name, ArrayVariable Variable)> Arrays(string section, List<SkippedEntry> unusable)
    {
        var arrays = new List<(string, ArrayVariable)>();
        var group = Group.Find(section);
        foreach (string name in group?.MemberNames ?? [])
        {
            try
            {
                arrays.Add((name, group!.Find(name)?.Variable()
                    ?? throw new UnusableEntryException(Hdf5Link.NotFollowed)));
            }
            catch (UnusableEntryException e)
            {
                unusable.Add(new(name, e.Message));
            }
        }
        return arrays;
    }

    /// <summary>A step has one tuple, unless FieldDataSizes gives its components and tuples.</summary>
    public DataSection FieldData()
    {
        var section = new DataSection();
        foreach (var (name, variable) in Arrays("FieldData", section.Skipped))
        {
            if (variable.Shape is not [var rows, ..])
            {
                section.Arrays.Add(new(name, StoredNumbers.TypeOf(variable), 1, 1, () => variable.Read().Values));
                continue;
            }
            int? first = Entry($"FieldDataOffsets/{name}") ?? (IsTimed && rows == Steps ? Step : null);
            int count = first is null ? rows : Entry($"FieldDataSizes/{name}", 1) ?? 1;
            var whole = Tuples(name, variable, first ?? 0, count);
            int used = Math.Min(Entry($"FieldDataSizes/{name}") ?? whole.Components, whole.Components);
            double[] Narrowed() => [.. whole.Values().Where((_, i) => i % whole.Components < used)];
            section.Arrays.Add(whole with { Components = used, Values = Narrowed });
        }
        return section;
    }
}
