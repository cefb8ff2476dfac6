namespace Eso.Formats.Meshes;

internal enum GmshPlace
{
    Nodes,
    Elements,
    ElementNodes,
}

/// <summary>One section of data: one field at one step, or one partition's share of that.</summary>
/// <param name="Rows">Gives a scanner at the first row.</param>
internal sealed record GmshSection(
    GmshPlace Place, string Name, double Time, int Step, int Components, int Count, Func<Scanner> Rows)
{
    private const int MostComponents = 256;

    public delegate void RowAction(double tag, double[] values);

    public static GmshPlace? PlaceOf(string section) => section switch
    {
        "$NODEDATA" => GmshPlace.Nodes,
        "$ELEMENTDATA" => GmshPlace.Elements,
        "$ELEMENTNODEDATA" => GmshPlace.ElementNodes,
        _ => null,
    };

    /// <summary>Reads the strings, reals and integers that open it, which are text in a binary file too.</summary>
    public static GmshSection Read(string path, ArraySegment<byte> bytes, Scanner data, GmshPlace place)
    {
        int strings = data.Fit(data.Number());
        data.Line();
        string[] texts = [.. Enumerable.Range(0, strings).Select(_ => TextFile.Decode(data.Line()).Trim().Trim('"'))];
        double[] Numbers() => [.. Enumerable.Range(0, data.Fit(data.Number())).Select(_ => data.Number())];
        double time = Numbers().FirstOrDefault();
        if (!double.IsFinite(time))
            throw data.Fault($"{time} cannot be a time");
        if (Numbers() is not [var step, >= 1 and <= MostComponents and var components, var count, ..])
            throw data.Fault($"a step, 1 to {MostComponents} components and a count should be given");
        data.Line();

        int start = bytes.Count - data.Rest.Length;
        Scanner Rows()
        {
            var rows = new Scanner(path, bytes) { Binary = data.Binary, BigEndian = data.BigEndian };
            rows.Skip(start);
            return rows;
        }
        string name = texts is [{ Length: > 0 } given, ..] ? given : "data";
        return new(place, name, time, data.Count(step), data.Count(components), data.Fit(count), Rows);
    }

    /// <summary>A row has a value for each component, and for each node of its element if it has such.</summary>
    public void ForEachRow(RowAction take)
    {
        var rows = Rows();
        for (int i = 0; i < Count; i++)
        {
            double tag = rows.Value(ElementType.Int32);
            double nodes = Place == GmshPlace.ElementNodes ? rows.Count(rows.Value(ElementType.Int32)) : 1;
            take(tag, rows.Values(ElementType.Float64, nodes * Components));
        }
        if (rows.AtEnd || rows.Rest[0] != '$')
            throw rows.Fault($"'{Name}' has more values than it announces");
    }
}
