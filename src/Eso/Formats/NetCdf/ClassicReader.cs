using System.Buffers.Binary;

namespace Eso.Formats.NetCdf;

/// <summary>
/// The classic formats: CDF-1, CDF-2 with 64-bit offsets, and CDF-5 with 64-bit counts. A big-endian header lists
/// dimensions, attributes and variables. The fixed variables follow it, and then the records, each of which holds one
/// step of every variable that runs along the unlimited dimension.
/// </summary>
internal sealed class ClassicReader(string path, Stream stream, int version)
{
    private const int DimensionTag = 10, VariableTag = 11, AttributeTag = 12, Characters = 2;

    // By NetCDF's number, from 1. The last five belong to CDF-5.
    private static readonly ElementType[] Types =
    [
        ElementType.Int8, ElementType.UInt8, ElementType.Int16, ElementType.Int32, ElementType.Float32,
        ElementType.Float64, ElementType.UInt8, ElementType.UInt16, ElementType.UInt32, ElementType.Int64,
        ElementType.UInt64,
    ];

    private readonly long fileBytes = stream.Length;
    private long position = 4;
    private byte[] header = [];

    private int CountBytes => version == 5 ? 8 : 4;

    public NetCdfContents Read()
    {
        // A writer that streams cannot go back to count its records, and leaves all bits set.
        long records = Number(CountBytes);
        bool isStreamed = records == (version == 5 ? -1 : uint.MaxValue);
        var dimensions = List(DimensionTag, () => new Dimension(Name(), Count()));
        if (dimensions.Count(dimension => dimension.Length == 0) > 1)
            throw new InvalidDataException("it has several unlimited dimensions");
        Attributes();
        var variables = List(VariableTag, () => Variable(dimensions));

        var recorded = variables.FindAll(variable => variable.HasRecords);
        long recordBytes = recorded is [var only] ? only.Bytes : Total(recorded);
        if (isStreamed)
            records = recordBytes == 0 ? 0 : Math.Max(0, fileBytes - recorded[0].Begin) / recordBytes;
        int steps = StoredNumbers.Count(records, "its number of records");
        CheckPlaces(variables, steps, recordBytes);

        var contents = new NetCdfContents(path);
        foreach (var (name, length) in dimensions)
        {
            if (!contents.Dimensions.TryAdd(name, length == 0 ? steps : length))
                throw new InvalidDataException($"it has two dimensions named '{name}'");
        }
        variables.ForEach(variable => contents.Add(Open(variable, steps, recordBytes)));
        return contents;
    }

    private static long Padded(long bytes) => (bytes + 3) & ~3L;

    private static long Total(List<Entry> variables) =>
        variables.Aggregate(0L, (sum, variable) => Math.Min(sum + Padded(variable.Bytes), 1L << 60));

    private NetCdfVariable Open(Entry entry, int steps, long recordBytes)
    {
        int[] shape = Array.ConvertAll(entry.Dimensions, axis => axis.Length == 0 ? steps : axis.Length);
        long bytes = entry.Bytes * (entry.HasRecords ? steps : 1);
        var layout = new StridedLayout(Types[entry.Type - 1], BigEndian: true, 0, Shapes.Strides(shape));
        var stored = new StridedVariable(path, entry.Name, shape, layout,
            () => new(new RecordStream(stream, entry.Begin, entry.Bytes, recordBytes, bytes), bytes));
        string[] names = Array.ConvertAll(entry.Dimensions, axis => axis.Name);
        return new(stored, names, entry.Attributes.GetValueOrDefault) { IsText = entry.Type == Characters };
    }

    // The header has no checksum, so variables that overlap are the only sign of a wrong length or offset.
    private void CheckPlaces(List<Entry> variables, int steps, long recordBytes)
    {
        long end = position;
        long? firstRecord = null;
        var stored = variables.Where(variable => steps > 0 || !variable.HasRecords);
        foreach (var variable in stored.OrderBy(variable => variable.HasRecords).ThenBy(variable => variable.Begin))
        {
            Int128 last = (Int128)variable.Begin + variable.Bytes;
            if (variable.HasRecords)
                firstRecord ??= variable.Begin;
            if (variable.Begin < end || last - firstRecord > recordBytes)
                throw new InvalidDataException($"the values of '{variable.Name}' overlap another part of it");
            Int128 needed = last + (variable.HasRecords ? (Int128)(steps - 1) * recordBytes : 0);
            if (needed > fileBytes)
                throw InputFile.CutShort(path, $"'{variable.Name}' needs {needed} bytes, and there are {fileBytes}");
            end = (long)last;
        }
    }

    private Entry Variable(List<Dimension> known)
    {
        Dimension Next() => known.ElementAtOrDefault(Count())
            ?? throw new InvalidDataException("a variable has a dimension that the file lacks");
        string name = Name();
        int rank = Count();
        if (rank > FileLimits.Rank)
            throw new InvalidDataException($"'{name}' has {rank} axes, and the limit is {FileLimits.Rank}");
        Dimension[] dimensions = [.. Enumerable.Range(0, rank).Select(_ => Next())];
        if (dimensions.Skip(1).Any(dimension => dimension.Length == 0))
            throw new InvalidDataException($"'{name}' has the unlimited dimension after its first");
        var attributes = Attributes();
        int type = TypeNumber();
        long bytes = Shapes.Count(dimensions.Select(axis => Math.Max(1, axis.Length))) * Types[type - 1].Size;

        // The stated size is no use for a large variable, and some writers leave it zero or without its padding.
        long stated = Number(CountBytes);
        if (stated != 0 && bytes < int.MaxValue && Padded(stated) != Padded(bytes))
            throw new InvalidDataException($"'{name}' has {stated} bytes, and its shape and type take {bytes}");
        return new(name, dimensions, attributes, type, bytes, Begin: Number(version == 1 ? 4 : 8));
    }

    private Dictionary<string, StoredAttribute> Attributes()
    {
        var attributes = new Dictionary<string, StoredAttribute>();
        foreach (var (name, value) in List(AttributeTag, () => (Name(), AttributeValue())))
            attributes[name] = value;
        return attributes;
    }

    private StoredAttribute AttributeValue()
    {
        int number = TypeNumber();
        var type = Types[number - 1];
        var bytes = Take((long)Count() * type.Size);
        if (number == Characters)
            return new(TextFile.Decode(bytes).Split('\0')[0].TrimEnd(), []);
        double[] values = new double[bytes.Length / type.Size];
        type.Decode(bytes, bigEndian: true, values);
        return new(null, values);
    }

    private List<T> List<T>(int tag, Func<T> item)
    {
        long found = Number(4);
        int count = Count();
        if (found != tag && (found, count) != (0, 0))
            throw new InvalidDataException("a list in its header is not in its place");
        var items = new List<T>();
        while (items.Count < count)
            items.Add(item());
        return items;
    }

    private int TypeNumber() => Number(4) is var number && number >= 1 && number <= (version == 5 ? Types.Length : 6)
        ? (int)number
        : throw new InvalidDataException($"its header has the unknown type {number}");

    private string Name() => Count() is > 0 and <= FileLimits.NameLength and var length
        ? TextFile.Decode(Take(length)).TrimEnd('\0')
        : throw new InvalidDataException("a name in its header is empty, or too long");

    private int Count() => StoredNumbers.Count(Number(CountBytes), "a length in its header");

    private long Number(int size) =>
        size == 4 ? BinaryPrimitives.ReadUInt32BigEndian(Take(4)) : BinaryPrimitives.ReadInt64BigEndian(Take(8));

    // The header does not give its own length, so it is read in pieces that double.
    private Span<byte> Take(long count)
    {
        long end = position + Padded(count);
        if (end > fileBytes)
            throw new EndOfStreamException();
        if (end > FileLimits.IndexBytes)
            throw new InvalidDataException($"its header is longer than {FileLimits.IndexBytes} bytes, the limit");
        if (end > header.Length)
        {
            header = new byte[Math.Min(fileBytes, 2 * end + 4096)];
            stream.Position = 0;
            stream.ReadExactly(header);
        }
        var taken = header.AsSpan((int)position, (int)count);
        position = end;
        return taken;
    }

    /// <summary>The unlimited one has the length 0.</summary>
    private sealed record Dimension(string Name, int Length);

    /// <param name="Bytes">Of all its values, or of those in one record.</param>
    private sealed record Entry(
        string Name, Dimension[] Dimensions, Dictionary<string, StoredAttribute> Attributes, int Type, long Bytes,
        long Begin)
    {
        public bool HasRecords => Dimensions is [{ Length: 0 }, ..];
    }
}
