using System.Buffers.Binary;
using System.IO.Compression;

namespace Eso.Formats.OpenFoam;

/// <summary>One file of a case, plain or gzipped: its header, and the lists that follow as text or raw bytes.</summary>
internal sealed class FoamFile
{
    /// <summary>The form N{value} takes no room, so its length needs a limit where none is known.</summary>
    private const int MostRepeats = 1 << 16;

    private const int ValuesPerRead = 1 << 12;

    private readonly Dictionary<string, string> header = [];
    private readonly ElementType label;
    private readonly bool bigEndian;

    private FoamFile(FoamScanner text, long mostBytes)
    {
        Text = text;
        MostBytes = mostBytes;
        ReadHeader();
        IsBinary = this["format"] switch
        {
            "ascii" => false,
            "binary" => true,
            var other => throw FoamScanner.Unexpected(other, "the format 'ascii' or 'binary'"),
        };
        label = ElementType.Int32;
        foreach (string part in IsBinary ? this["arch"].Split(';', StringSplitOptions.RemoveEmptyEntries) : [])
        {
            if (part is not ("LSB" or "MSB" or "label=32" or "label=64" or "scalar=32" or "scalar=64"))
                throw FoamScanner.Unexpected(part, "a byte order, or a size of 32 or 64 bits,");
            bigEndian |= part == "MSB";
            label = part == "label=64" ? ElementType.Int64 : label;
            Scalar = part == "scalar=32" ? ElementType.Float32 : Scalar;
        }
    }

    public FoamScanner Text { get; }

    public bool IsBinary { get; }

    public ElementType Scalar { get; } = ElementType.Float64;

    /// <summary>No list that is written out can be longer than this.</summary>
    public long MostBytes { get; }

    /// <summary>An entry of the header, or "".</summary>
    public string this[string key] => header.GetValueOrDefault(key, "");

    public static bool Exists(string path) => File.Exists(path) || File.Exists(path + ".gz");

    /// <summary>Reads the start of the file at this path, or else of the one with ".gz" added.</summary>
    public static T ReadStart<T>(string path, Func<FoamFile, T> read) => Read(path, read, whole: false);

    /// <summary>As <see cref="ReadStart"/>, and then has a packed file checked to its end.</summary>
    public static T Read<T>(string path, Func<FoamFile, T> read) => Read(path, read, whole: true);

    public int[] Labels()
    {
        if (!IsBinary)
            return [.. List<int>(null, labels => labels.Add(Text.Label()))];
        static int Checked(double value) => value is >= 0 and <= int.MaxValue
            ? (int)value
            : throw new InvalidDataException($"it has the index {value}");
        return [.. List<double>(null, labels => labels.Add(Text.Label()), (label, 1)).Select(Checked)];
    }

    /// <summary>[count, components]. A null count accepts any.</summary>
    public double[] Tuples(int components, int? count) =>
        [.. List<double>(count, values => AddTuple(components, values), IsBinary ? (Scalar, components) : null)];

    /// <summary>A list of faces, each with its own brackets.</summary>
    public int[][] Faces() => [.. List<int[]>(null, lists => lists.Add(Face()))];

    private static T Read<T>(string path, Func<FoamFile, T> read, bool whole)
    {
        bool packed = !File.Exists(path) && Exists(path);
        path = packed ? path + ".gz" : path;
        using var stream = InputFile.Open(path);
        return InputFile.Guard(path, () =>
        {
            using var unpacked = packed ? new GZipStream(stream, CompressionMode.Decompress) : null;
            var text = new FoamScanner(unpacked ?? (Stream)stream);
            T result = read(new FoamFile(text, stream.Length * (packed ? FileLimits.Expansion : 1)));
            if (packed && whole)
                CheckEnd(text, stream);
            return result;
        });
    }

    // GZipStream verifies the checksum at the end of the data, but is silent if they never end.
    private static void CheckEnd(FoamScanner text, Stream packed)
    {
        text.SkipToEnd();
        Span<byte> length = stackalloc byte[sizeof(uint)];
        packed.Seek(-length.Length, SeekOrigin.End);
        packed.ReadExactly(length);
        if (BinaryPrimitives.ReadUInt32LittleEndian(length) != (uint)text.Consumed)
            throw new EndOfStreamException();
    }

    private void ReadHeader()
    {
        if (Text.Token() != "FoamFile")
            throw new InvalidDataException("it does not start with a FoamFile header");
        Text.Expect('{');
        while (!Text.Take('}'))
        {
            string key = Text.Token();
            if (Text.Take('{'))
            {
                FoamDictionary.SkipBlock(Text);
                continue;
            }
            if (Text.Peek() != ';')
                header[key] = Text.Token().TrimStart('"');
            Text.Expect(';');
        }
    }

    private int[] Face() => FoamMesh.CheckedFace(Labels());

    private void AddTuple(int components, List<double> values)
    {
        if (components > 1)
            Text.Expect('(');
        for (int i = 0; i < components; i++)
            values.Add(Text.Number());
        if (components > 1)
            Text.Expect(')');
    }

    /// <summary>Reads N(items), (items) or N{item}. It grows as items arrive, so a false N costs no memory.</summary>
    private List<T> List<T>(int? expected, Action<List<T>> addItem, (ElementType Type, int Components)? raw = null)
    {
        int? stated = Text.Peek() == '(' ? null : Text.Label();
        if (stated is not null && expected is not null && stated != expected)
            throw new InvalidDataException($"it lists {stated} values, but the mesh has places for {expected}");
        List<T> items = [];
        // An empty binary list has no brackets.
        if (stated == 0 && Text.Peek() is not ('(' or '{'))
            return items;
        if (stated is { } repeats && Text.Take('{'))
        {
            if (repeats > (expected ?? MostRepeats))
                throw new InvalidDataException($"it repeats one value {repeats} times");
            addItem(items);
            Text.Expect('}');
            return [.. Enumerable.Repeat(items, repeats).SelectMany(item => item)];
        }
        Text.Expect('(');
        if (raw is var (type, components) && stated is { } length && items is List<double> values)
        {
            AddRaw(type, (long)length * components, values);
            Span<byte> closing = stackalloc byte[1];
            Text.Raw(closing);
            return closing[0] == ')' ? items : throw new InvalidDataException("a binary list does not fit its length");
        }
        int count = 0;
        for (; !Text.Take(')'); count++)
            addItem(items);
        return count == (stated ?? expected ?? count)
            ? items
            : throw new InvalidDataException($"a list has {count} items in place of {stated ?? expected}");
    }

    private void AddRaw(ElementType type, long count, List<double> values)
    {
        int most = (int)Math.Min(count, ValuesPerRead);
        byte[] bytes = new byte[most * type.Size];
        double[] decoded = new double[most];
        for (long left = count; left > 0; left -= most)
        {
            int now = (int)Math.Min(left, most);
            var part = bytes.AsSpan(0, now * type.Size);
            Text.Raw(part);
            type.Decode(part, bigEndian, decoded.AsSpan(0, now));
            values.AddRange(decoded.AsSpan(0, now));
        }
    }
}
