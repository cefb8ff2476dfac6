using System.Text;

namespace Eso.Tests.Formats.Containers;

/// <summary>Writes classic NetCDF by its specification, with none of the product's code.</summary>
/// <param name="dimensions">Such as "time=*3 x=5", where the star marks the unlimited one.</param>
internal sealed class ClassicWriter(int version, string dimensions)
{
    private readonly string[][] axes = [.. dimensions.Split(' ').Select(axis => axis.Split('='))];
    private readonly List<(string Name, int[] Axes, Array Values, (string, Array)[] Attributes)> variables = [];

    public bool IsStreamed { get; init; }

    private int Records => axes.Where(axis => axis[1][0] == '*').Sum(axis => int.Parse(axis[1][1..], null));

    /// <summary>An attribute is a text, a number, or an array of numbers.</summary>
    public ClassicWriter Add(string name, string along, Array values, params (string Name, object Value)[] attributes)
    {
        var names = along.Split(' ', StringSplitOptions.RemoveEmptyEntries);
        int[] ids = [.. names.Select(one => Array.FindIndex(axes, axis => axis[0] == one))];
        variables.Add((name, ids, values, [.. attributes.Select(one => (one.Name, AsArray(one.Value)))]));
        return this;
    }

    public byte[] Bytes()
    {
        bool HasRecords(int i) => variables[i].Axes is [var first, ..] && axes[first][1][0] == '*';
        var all = Enumerable.Range(0, variables.Count);
        byte[] Share(int i, int record)
        {
            byte[] whole = BigEndian(variables[i].Values);
            byte[] share = HasRecords(i) ? whole.Chunk(whole.Length / Records).ElementAt(record) : whole;
            return HasRecords(i) && all.Count(HasRecords) == 1 ? share : Padded(share);
        }
        int[] order = [.. all.OrderBy(HasRecords)];
        byte[] Header(int start) =>
        [
            .. "CDF"u8, (byte)version, .. Count(IsStreamed ? -1 : Records),
            .. List(10, axes.Select(axis => Join(Name(axis[0]), Count(axis[1][0] == '*' ? 0 : Length(axis))))),
            .. List(12, []),
            .. List(11, variables.Select((variable, i) => Join(
                Name(variable.Name), Count(variable.Axes.Length), [.. variable.Axes.SelectMany(id => Count(id))],
                List(12, variable.Attributes.Select(Attribute)), Type(variable.Values),
                Count(Padded(Share(i, 0)).Length),
                Number(start + order.TakeWhile(j => j != i).Sum(j => Share(j, 0).Length), version == 1 ? 4 : 8)))),
        ];
        var records = Enumerable.Range(0, Records).SelectMany(r => all.Where(HasRecords).SelectMany(i => Share(i, r)));
        var rest = all.Where(i => !HasRecords(i)).SelectMany(i => Share(i, 0));
        return [.. Header(Header(0).Length), .. rest, .. records];
    }

    private static int Length(string[] axis) => int.Parse(axis[1], null);

    private static Array AsArray(object value)
    {
        if (value is string or Array)
            return (value as string)?.ToCharArray() ?? (Array)value;
        var one = Array.CreateInstance(value.GetType(), 1);
        one.SetValue(value, 0);
        return one;
    }

    private static byte[] BigEndian(Array values)
    {
        if (values is char[] text)
            return Encoding.ASCII.GetBytes(text);
        byte[] bytes = new byte[Buffer.ByteLength(values)];
        Buffer.BlockCopy(values, 0, bytes, 0, bytes.Length);
        return [.. bytes.Chunk(bytes.Length / values.Length).SelectMany(Enumerable.Reverse)];
    }

    private static byte[] Type(Array values) => Number(
        1 + Array.IndexOf(
            ["SByte", "Char", "Int16", "Int32", "Single", "Double", "Byte", "UInt16", "UInt32", "Int64", "UInt64"],
            values.GetType().GetElementType().Name),
        4);

    private static byte[] Number(long value, int size) => [.. Enumerable.Reverse(BitConverter.GetBytes(value)[..size])];

    private static byte[] Padded(byte[] bytes) => [.. bytes, .. new byte[-bytes.Length & 3]];

    private static byte[] Join(params byte[][] parts) => [.. parts.SelectMany(part => part)];

    private byte[] Count(long value) => Number(value, version == 5 ? 8 : 4);

    private byte[] Name(string name) => Join(Count(name.Length), Padded(Encoding.ASCII.GetBytes(name)));

    private byte[] Attribute((string Name, Array Values) one) =>
        Join(Name(one.Name), Type(one.Values), Count(one.Values.Length), Padded(BigEndian(one.Values)));

    private byte[] List(int tag, IEnumerable<byte[]> items) =>
        Join([Number(items.Any() ? tag : 0, 4), Count(items.Count()), .. items]);
}
