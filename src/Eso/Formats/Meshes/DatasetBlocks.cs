namespace Eso.Formats.Meshes;

/// <summary>
/// Joins named blocks, whose nodes stay apart. A variable that all have keeps its name. Each block's own is also
/// BLOCK/NAME, which is NaN on the other blocks.
/// </summary>
internal static class DatasetBlocks
{
    /// <summary>Each block's own variables are as long as the whole, so they grow as the square of the file.</summary>
    private const int MostNamedBlocks = 100;

    /// <param name="blocks">Without their ghosts.</param>
    public static Dataset Join(string path, List<(string Name, Dataset Dataset)> blocks)
    {
        blocks = blocks.FindAll(block => block.Dataset.Points.Tuples > 0);
        var parts = blocks.ConvertAll(block => block.Dataset);
        var all = DatasetJoin.Of(path, parts, "block");
        if (parts.Count < 2)
            return all;

        all = all with { FieldData = SharedFieldData(parts) };
        if (parts.Count > MostNamedBlocks)
        {
            string reason = $"blocks have variables of their own only where there are at most {MostNamedBlocks}";
            var entry = new SkippedEntry("BLOCK/NAME", reason) { Remedy = "Name the block's own file" };
            return all with { LeftOut = [.. all.LeftOut, entry] };
        }
        var uses = blocks.CountBy(block => block.Name).ToDictionary();
        string[] names = [.. blocks.Select((block, i) => uses[block.Name] > 1 ? $"{block.Name}#{i}" : block.Name)];
        AddOwn(all.PointData, names, parts.ConvertAll(part => part.PointData), i => parts[i].Points.Tuples);
        AddOwn(all.CellData, names, parts.ConvertAll(part => part.CellData), i => DatasetJoin.CellsOf(parts[i]));
        foreach (var (name, part) in names.Zip(parts))
        {
            foreach (var array in part.FieldData.Arrays)
                all.FieldData.Arrays.Add(array with { Name = $"{name}/{array.Name}" });
        }
        return all;
    }

    /// <summary>Those on which all blocks that have them agree, such as the time.</summary>
    private static DataSection SharedFieldData(List<Dataset> parts)
    {
        var shared = new DataSection();
        shared.Skipped.AddRange(parts.SelectMany(part => part.FieldData.Skipped).DistinctBy(entry => entry.Name));
        foreach (var named in parts.SelectMany(part => part.FieldData.Arrays).GroupBy(array => array.Name))
        {
            double[] first = named.First().Values();
            if (named.Skip(1).All(array => array.Values().SequenceEqual(first)))
                shared.Arrays.Add(named.First());
            else
                shared.Skip(named.Key, "it differs from block to block");
        }
        return shared;
    }

    private static void AddOwn(DataSection whole, string[] names, List<DataSection> sections, Func<int, int> rowsOf)
    {
        if (sections.TrueForAll(section => section.Arrays.Count == 0))
            return;
        int[] rows = [.. Enumerable.Range(0, names.Length).Select(rowsOf)];
        for (int i = 0; i < names.Length; i++)
        {
            foreach (var array in sections[i].Arrays)
            {
                string name = $"{names[i]}/{array.Name}";
                whole.Arrays.Add(Padded(array with { Name = name }, rows[..i].Sum(), rows.Sum()));
                int lacking = whole.Skipped.FindIndex(entry => entry.Name == array.Name);
                if (lacking >= 0 && !whole.Skipped[lacking].Reason.EndsWith(')'))
                    whole.Skipped[lacking] = new(array.Name, $"{whole.Skipped[lacking].Reason} (but see '{name}')");
            }
        }
    }

    private static DataArray Padded(DataArray array, int first, int rows) => array with
    {
        Tuples = rows,
        Values = () =>
        {
            double[] values = Shapes.Allocate([rows, array.Components], $"variable '{array.Name}'");
            Array.Fill(values, double.NaN);
            array.Values().CopyTo(values, first * array.Components);
            return values;
        },
    };
}
