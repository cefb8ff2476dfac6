namespace Eso.Formats.EnSight;

/// <summary>
/// Reads a variable's file: for each part, a section for its nodes or one for each type of its elements. What the
/// file leaves out or calls undefined is NaN.
/// </summary>
internal sealed class EnSightValues(EnSightScanner file, EnSightGeometry geometry, bool onNodes, int components)
{
    /// <summary>Where xx yy zz xy yz zx lie in EnSight's 11 22 33 12 13 23.</summary>
    private static readonly int[] SymmetricOrder = [0, 1, 2, 3, 5, 4];

    /// <summary>[nodes or cells, components].</summary>
    public double[] Read(string path)
    {
        int rows = onNodes ? geometry.Points.Length / 3 : geometry.CellCount;
        double[] values = Shapes.Allocate([rows, components], path);
        Array.Fill(values, double.NaN);
        var sections = Sections();
        file.Description();
        string[] keywords = file.Keywords();
        if (keywords.Length == 0)
            throw new EndOfStreamException();
        while (keywords.Length > 0)
        {
            if (keywords is not ["part"])
                throw file.Unexpected(keywords, "'part'");
            int part = file.PartNumber();
            keywords = file.Keywords();
            if (keywords.Length == 0 && geometry.Kept.Exists(kept => kept.Number == part))
                throw new EndOfStreamException();
            for (; keywords is not (["part"] or []); keywords = file.Keywords())
            {
                string type = onNodes && keywords[0] == "block" ? "coordinates" : keywords[0];
                if (!sections.TryGetValue((part, type), out var waiting))
                    throw file.Unexpected(keywords, $"a section that part {part} of the geometry has");
                ReadSection(keywords, waiting.TryDequeue(out var next) ? next : default, values);
            }
        }
        return values;
    }

    /// <summary>What each part may have values for. A type may come twice in one part.</summary>
    private Dictionary<(int Part, string Type), Queue<Section>> Sections()
    {
        Dictionary<(int, string), Queue<Section>> sections = [];
        var kept = geometry.Kept.Select(part => part.Number).ToHashSet();
        int row = 0;
        void Add(int part, string type, int count, int[]? rows)
        {
            var section = new Section(count, row, kept.Contains(part) ? rows : []);
            row += section.Kept?.Length ?? count;
            sections.TryAdd((part, type), []);
            if (count > 0)
                sections[(part, type)].Enqueue(section);
        }
        foreach (var part in geometry.Parts)
        {
            if (onNodes)
                Add(part.Number, "coordinates", part.Nodes, null);
            else
                part.Blocks.ForEach(block => Add(part.Number, block.Type, block.Count, block.Kept));
        }
        return sections;
    }

    private void ReadSection(string[] keywords, Section section, double[] values)
    {
        double[] planes = keywords switch
        {
            [_] => file.Reals((double)section.Count * components),
            [_, "undef"] => WithUndefined(section.Count),
            [_, "partial"] => Partial(section.Count),
            _ => throw file.Unexpected(keywords, "a type and 'undef' or 'partial'"),
        };
        int rows = section.Kept?.Length ?? section.Count;
        for (int c = 0; c < components; c++)
        {
            int plane = section.Count * (components == SymmetricOrder.Length ? SymmetricOrder[c] : c);
            for (int row = 0; row < rows; row++)
                values[(section.FirstRow + row) * components + c] = planes[plane + (section.Kept?[row] ?? row)];
        }
    }

    // The mark in a tuple's first component stands for all.
    private double[] WithUndefined(int count)
    {
        double mark = file.Reals(1)[0];
        double[] planes = file.Reals((double)count * components);
        for (int i = planes.Length - 1; i >= 0; i--)
            planes[i] = planes[i] == mark || planes[i % count] == mark ? double.NaN : planes[i];
        return planes;
    }

    private double[] Partial(int count)
    {
        double[] places = file.Integers(file.Count());
        if (!Array.TrueForAll(places, place => place >= 1 && place <= count && double.IsInteger(place)))
            throw file.Data.Fault($"a partial section names a place outside 1 to {count}");
        double[] planes = new double[(long)count * components];
        Array.Fill(planes, double.NaN);
        for (int c = 0; c < components; c++)
        {
            foreach (var (place, value) in places.Zip(file.Reals(places.Length)))
                planes[c * count + (int)place - 1] = value;
        }
        return planes;
    }

    /// <param name="Kept">Those of its values that have a row; null for all.</param>
    private readonly record struct Section(int Count, int FirstRow, int[]? Kept);
}
