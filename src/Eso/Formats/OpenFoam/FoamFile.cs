using System.Buffers.Binary;
using System.IO.Compression;
using System.Numerics;
using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace Eso.Formats.OpenFoam;

/// <summary>One file of a case, plain or gzipped: its header, and the lists that follow as text or raw bytes.</summary>
internal sealed class FoamFile
{
    /// <summary>The form N{value} takes no room, so its length needs a limit where none is known.</summary>
    private const int MostRepeats = 1 << 16;

    private const int ValuesPerRead = 1 << 13;

    private readonly Dictionary<string, string> header = [];
    private readonly ElementType label;
    private readonly bool bigEndian;
    private readonly long storedBytes;

    private FoamFile(FoamScanner text, long storedBytes, bool packed)
    {
        Text = text;
        this.storedBytes = storedBytes;
        MostBytes = storedBytes * (packed ? FileLimits.Expansion : 1);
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
        var labels = new FoamList<int>();
        AddLabels(labels);
        return labels.ToArray();
    }

    /// <summary>[count, components]. A null count accepts any.</summary>
    public double[] Tuples(int components, int? count)
    {
        var values = new FoamList<double>();
        AddList(values, count, components, Scalar, (file, items) => file.AddTuple(components, items));
        return values.ToArray();
    }

    /// <summary>A list of faces, each with its own brackets.</summary>
    public FoamFaces Faces()
    {
        FoamList<int> starts = new(), corners = new();
        starts.Add(0);

        // As text, a corner takes about seven bytes.
        corners.Reserve(Math.Min(storedBytes / 6, Array.MaxLength));
        AddList(starts, null, 1, null, (file, ends) => file.AddFace(ends, corners));
        return FoamFaces.Checked(starts.ToArray(), corners.ToArray());
    }

    private static T Read<T>(string path, Func<FoamFile, T> read, bool whole)
    {
        bool packed = !File.Exists(path) && Exists(path);
        path = packed ? path + ".gz" : path;
        using var stream = InputFile.Open(path);
        return InputFile.Guard(path, () =>
        {
            using var unpacked = packed ? new GZipStream(stream, CompressionMode.Decompress) : null;
            var text = new FoamScanner(unpacked ?? (Stream)stream);
            T result = read(new FoamFile(text, stream.Length, packed));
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

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void AddFace(FoamList<int> ends, FoamList<int> corners)
    {
        int start = corners.Count;
        if (IsBinary || !Text.TryAddShortList(corners))
            AddLabels(corners);
        FoamFaces.CheckSize(corners.Count - start);
        ends.Add(corners.Count);
    }

    private void AddLabels(FoamList<int> labels) =>
        AddList(labels, null, 1, label, static (file, items) => file.AddSomeLabels(items));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void AddSomeLabels(FoamList<int> labels)
    {
        if (Text.AddLabels(labels) == 0)
            labels.Add(Text.Label());
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void AddTuple(int components, FoamList<double> values)
    {
        if (components > 1)
            Text.Expect('(');
        for (int i = 0; i < components; i++)
            values.Add(Text.Number());
        if (components > 1)
            Text.Expect(')');
    }

    /// <summary>Reads N(items), (items) or N{item}. A false N reserves no more than the file could fill.</summary>
    /// <param name="raw">The type of the numbers in a binary file; null if the items are lists themselves.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void AddList<T>(
        FoamList<T> items, int? expected, int components, ElementType? raw, Action<FoamFile, FoamList<T>> addItems)
        where T : unmanaged, INumber<T>
    {
        int? stated = Text.Peek() == '(' ? null : Text.Label();
        if (stated is not null && expected is not null && stated != expected)
            throw new InvalidDataException($"it lists {stated} values, but the mesh has places for {expected}");
        // An empty binary list has no brackets.
        if (stated == 0 && Text.Peek() is not ('(' or '{'))
            return;
        if (stated is { } repeats && Text.Take('{'))
        {
            if (repeats > (expected ?? MostRepeats))
                throw new InvalidDataException($"it repeats one value {repeats} times");
            AddRepeated(items, repeats, components, addItems);
            return;
        }
        Text.Expect('(');
        long numbers = (long)(stated ?? 0) * components;
        items.Reserve(Math.Min(numbers, storedBytes / 2));
        if (IsBinary && raw is not null && stated is not null)
        {
            AddRaw(raw, numbers, items);
            return;
        }
        int before = items.Count;
        while (!Text.Take(')'))
            addItems(this, items);
        int count = (items.Count - before) / components;
        if (count != (stated ?? expected ?? count))
            throw new InvalidDataException($"a list has {count} items in place of {stated ?? expected}");
    }

    private void AddRepeated<T>(FoamList<T> items, int repeats, int size, Action<FoamFile, FoamList<T>> addItems)
        where T : unmanaged
    {
        var item = new FoamList<T>();
        addItems(this, item);
        if (item.Count != size)
            throw new InvalidDataException("a list repeats more than one value");
        Text.Expect('}');
        for (int i = 0; i < repeats; i++)
            item.Items.CopyTo(items.Extend(item.Count));
    }

    /// <summary>Reads the numbers and the bracket that closes them. Integers are labels.</summary>
    private void AddRaw<T>(ElementType type, long count, FoamList<T> items) where T : unmanaged, INumber<T>
    {
        bool isNative = type == (typeof(T) == typeof(int) ? ElementType.Int32 : ElementType.Float64)
            && bigEndian != BitConverter.IsLittleEndian;
        for (long left = count; left > 0; left -= ValuesPerRead)
        {
            var added = items.Extend((int)Math.Min(left, ValuesPerRead));
            if (isNative)
                Text.Raw(MemoryMarshal.AsBytes(added));
            else
                Convert(type, added);
            if (typeof(T) == typeof(int) && TensorPrimitives.Min<T>(added) is var least && least < T.Zero)
                throw new InvalidDataException($"it has the index {least}");
        }
        Span<byte> closing = stackalloc byte[1];
        Text.Raw(closing);
        if (closing[0] != ')')
            throw new InvalidDataException("a binary list does not fit its length");
    }

    private void Convert<T>(ElementType type, Span<T> items) where T : INumber<T>
    {
        byte[] bytes = new byte[items.Length * type.Size];
        double[] decoded = new double[items.Length];
        Text.Raw(bytes);
        type.Decode(bytes, bigEndian, decoded);
        for (int i = 0; i < items.Length; i++)
        {
            if (typeof(T) == typeof(int) && decoded[i] > int.MaxValue)
                throw new InvalidDataException($"it has the index {decoded[i]}");
            items[i] = T.CreateSaturating(decoded[i]);
        }
    }
}
