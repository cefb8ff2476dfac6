namespace Eso.Formats.Meshes;

/// <summary>How a block of a .frd file is stored: short (0) or long (1) text, float32 (2) or float64 (3).</summary>
internal readonly record struct FrdFormat(int Code)
{
    private const int NumbersOnLine = 6;

    public bool IsBinary => Code >= 2;

    /// <summary>The columns that the number of a node or an element takes.</summary>
    public int Width => Code == 0 ? 5 : 10;

    /// <summary>From the end of the block's first line.</summary>
    public static FrdFormat Of(FrdLines lines, int column)
    {
        int code = lines.Integer(column, 2, blank: 0);
        return code <= 3 ? new(code) : throw lines.Fault($"the format {code} is unknown");
    }

    /// <summary>Reads a block in which each row is a node's number and its values.</summary>
    public (List<int> Nodes, List<double> Values) ReadRows(FrdLines lines, int? count, int components)
    {
        List<int> nodes = [];
        List<double> values = [];
        while (IsBinary ? nodes.Count < count : lines.NextRecord())
        {
            nodes.Add(IsBinary ? (int)lines.Data.Value(ElementType.Int32) : lines.Integer(3, Width));
            if (IsBinary)
                values.AddRange(lines.Data.Values(Code == 2 ? ElementType.Float32 : ElementType.Float64, components));
            else
                AddText(lines, components, values);
        }
        return (nodes, values);
    }

    private void AddText(FrdLines lines, int components, List<double> values)
    {
        for (int done = 0; done < components; done += NumbersOnLine)
        {
            if (done > 0)
                lines.Expect(" -2");
            lines.AddNumbers(3 + Width, Math.Min(NumbersOnLine, components - done), values);
        }
    }
}
