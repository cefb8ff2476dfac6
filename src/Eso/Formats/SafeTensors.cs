using System.Buffers.Binary;
using System.IO.Hashing;
using System.Runtime.InteropServices;
using System.Text;
using System.Text.Json;

namespace Eso.Formats;

/// <summary>
/// Named tensors and text, stored as safetensors: the length of a JSON header, the header, then the values.
/// </summary>
internal sealed class SafeTensors
{
    private const string MetadataKey = "__metadata__";
    private const string ChecksumKey = "checksum";
    private const string Remedy = "Copy it again, or use an earlier one.";

    private readonly Dictionary<string, Tensor> tensors = [];
    private string origin = "The set of tensors";
    private string? loadedChecksum;

    /// <summary>
    /// The key "checksum" is reserved: it is written on saving, and is not among these after loading.
    /// </summary>
    public Dictionary<string, string> Metadata { get; } = [];

    public void Add(string name, int[] shape, float[] values) => Add<float>(name, "F32", shape, values);

    public void Add(string name, int[] shape, double[] values) => Add<double>(name, "F64", shape, values);

    public void Add(string name, int[] shape, int[] values) => Add<int>(name, "I32", shape, values);

    public bool Contains(string name) => tensors.ContainsKey(name);

    public int[] Shape(string name) => [.. Find(name).Shape];

    /// <summary>A copy of the values. With no expected shape, any will do.</summary>
    public float[] Floats(string name, params int[] expectedShape) => Values<float>(name, "F32", expectedShape);

    public double[] Doubles(string name, params int[] expectedShape) => Values<double>(name, "F64", expectedShape);

    public int[] Ints(string name, params int[] expectedShape) => Values<int>(name, "I32", expectedShape);

    /// <summary>Writes atomically. The same content gives the same bytes, in whatever order it was added.</summary>
    public void Save(string path)
    {
        byte[] header = Header();
        AtomicFile.Write(path, stream =>
        {
            Span<byte> length = stackalloc byte[8];
            BinaryPrimitives.WriteInt64LittleEndian(length, header.Length);
            stream.Write(length);
            stream.Write(header);
            foreach (var tensor in InFileOrder())
                stream.Write(tensor.Bytes);
        });
    }

    /// <summary>Reads the file and checks its structure. Only <see cref="Verify"/> finds a changed value.</summary>
    public static SafeTensors Load(string path) => InputFile.Guard(path, () =>
    {
        using var stream = InputFile.Open(path);
        var set = new SafeTensors { origin = path };
        set.ReadTensors(stream, set.ParseHeader(ReadHeader(path, stream)));
        return set;
    });

    /// <summary>Refuses a loaded file whose tensors, shapes or metadata are not those that were saved.</summary>
    public void Verify()
    {
        if (loadedChecksum is null)
            throw new InputException($"{origin} has no checksum: it is damaged, or another program wrote it. {Remedy}");
        if (loadedChecksum != Checksum())
        {
            throw new InputException(
                $"{origin} is damaged: some bytes have changed, and it does not match its checksum. {Remedy}");
        }
    }

    private static int ElementSize(string dtype) => dtype switch
    {
        "F64" or "I64" or "U64" => 8,
        "F32" or "I32" or "U32" => 4,
        "F16" or "BF16" or "I16" or "U16" => 2,
        "I8" or "U8" or "BOOL" => 1,
        _ => throw new InvalidDataException($"a tensor has the unknown type '{dtype}'"),
    };

    private void Add<T>(string name, string dtype, int[] shape, ReadOnlySpan<T> values) where T : unmanaged
    {
        if (Shapes.Count(shape) != values.Length)
        {
            throw new ArgumentException(
                $"'{name}' has the shape {Shapes.Text(shape)} but {values.Length} values.", nameof(values));
        }
        tensors.Add(name, new(name, dtype, [.. shape], MemoryMarshal.AsBytes(values).ToArray()));
    }

    private Tensor Find(string name) => tensors.GetValueOrDefault(name)
        ?? throw new InputException($"{origin} is missing the tensor '{name}'. {Remedy}");

    private T[] Values<T>(string name, string dtype, int[] expectedShape) where T : unmanaged
    {
        var tensor = Find(name);
        int[] shape = expectedShape.Length == 0 ? tensor.Shape : expectedShape;
        if (tensor.DType != dtype || !tensor.Shape.SequenceEqual(shape))
        {
            throw new InputException(
                $"{origin}: the tensor '{name}' is {tensor.DType} {Shapes.Text(tensor.Shape)}, " +
                $"not {dtype} {Shapes.Text(shape)}. {Remedy}");
        }
        return MemoryMarshal.Cast<byte, T>(tensor.Bytes).ToArray();
    }

    // Wider types go first, so that every tensor is aligned.
    private IEnumerable<Tensor> InFileOrder() =>
        tensors.Values.OrderByDescending(t => ElementSize(t.DType)).ThenBy(t => t.Name, StringComparer.Ordinal);

    private IEnumerable<string> MetadataKeys() => Metadata.Keys.Order(StringComparer.Ordinal);

    /// <summary>Covers the content and not the JSON's spelling, so it survives a load and a save in Python.</summary>
    private string Checksum()
    {
        var hash = new XxHash3();
        Append($"{Metadata.Count}");
        foreach (string key in MetadataKeys())
            Append(key, Metadata[key]);
        foreach (var tensor in InFileOrder())
        {
            Append(tensor.Name, tensor.DType, string.Join(',', tensor.Shape));
            hash.Append(tensor.Bytes);
        }
        return $"xxh3:{hash.GetCurrentHashAsUInt64():x16}";

        void Append(params ReadOnlySpan<string> texts)
        {
            foreach (string text in texts)
                hash.Append(Encoding.UTF8.GetBytes($"{Encoding.UTF8.GetByteCount(text)}:{text}"));
        }
    }

    private byte[] Header()
    {
        if (Metadata.ContainsKey(ChecksumKey) || Contains(MetadataKey))
        {
            throw new InvalidOperationException(
                $"The metadata key '{ChecksumKey}' and the tensor name '{MetadataKey}' are reserved.");
        }
        using var buffer = new MemoryStream();
        using (var json = new Utf8JsonWriter(buffer))
        {
            json.WriteStartObject();
            json.WriteStartObject(MetadataKey);
            json.WriteString(ChecksumKey, Checksum());
            foreach (string key in MetadataKeys())
                json.WriteString(key, Metadata[key]);
            json.WriteEndObject();
            long offset = 0;
            foreach (var tensor in InFileOrder())
            {
                json.WriteStartObject(tensor.Name);
                json.WriteString("dtype", tensor.DType);
                WriteNumbers(json, "shape", Array.ConvertAll(tensor.Shape, length => (long)length));
                WriteNumbers(json, "data_offsets", [offset, offset + tensor.Bytes.Length]);
                offset += tensor.Bytes.Length;
                json.WriteEndObject();
            }
            json.WriteEndObject();
        }
        while (buffer.Length % 8 != 0)
            buffer.WriteByte((byte)' ');
        return buffer.ToArray();
    }

    private static void WriteNumbers(Utf8JsonWriter json, string name, long[] numbers)
    {
        json.WriteStartArray(name);
        foreach (long number in numbers)
            json.WriteNumberValue(number);
        json.WriteEndArray();
    }

    private static byte[] ReadHeader(string path, Stream stream)
    {
        Span<byte> start = stackalloc byte[10];
        int count = stream.ReadAtLeast(start, start.Length, throwOnEndOfStream: false);
        ulong length = BinaryPrimitives.ReadUInt64LittleEndian(start);
        if (length > FileLimits.IndexBytes && start[8..].SequenceEqual("{\""u8))
        {
            throw new InvalidDataException(
                $"its header claims {length} bytes, and the limit is {FileLimits.IndexBytes}");
        }
        if (length > FileLimits.IndexBytes || (count > 8 && start[8] != '{'))
            throw InputFile.NotA(path, stream, "a safetensors file");

        byte[] header = new byte[Math.Clamp(stream.Length - 8, 0, (long)length)];
        stream.Position = 8;
        stream.ReadExactly(header);
        // Binary values inside the header mean a wrong length and not a cut. The JSON parser will refuse them.
        if (header.Length < (long)length && !header.AsSpan().ContainsAnyInRange((byte)0, (byte)8))
            throw InputFile.CutShort(path, $"it ends after {stream.Length} bytes, inside its header");
        return header;
    }

    private List<Entry> ParseHeader(byte[] header)
    {
        try
        {
            var options = new JsonDocumentOptions { AllowDuplicateProperties = false };
            using var document = JsonDocument.Parse(header, options);
            var entries = new List<Entry>();
            foreach (var property in document.RootElement.EnumerateObject())
            {
                if (property.Name != MetadataKey)
                {
                    entries.Add(ParseEntry(property.Name, property.Value));
                    continue;
                }
                foreach (var item in property.Value.EnumerateObject())
                    Metadata[item.Name] = item.Value.GetString() ?? throw new JsonException();
            }
            Metadata.Remove(ChecksumKey, out loadedChecksum);
            return entries;
        }
        catch (Exception e)
            when (e is JsonException or InvalidOperationException or KeyNotFoundException or FormatException)
        {
            throw new InvalidDataException("some bytes of its header have changed, and it is not valid", e);
        }
    }

    private static Entry ParseEntry(string name, JsonElement json)
    {
        string dtype = json.GetProperty("dtype").GetString() ?? "";
        int[] shape = [.. json.GetProperty("shape").EnumerateArray().Select(length => length.GetInt32())];
        long[] offsets = [.. json.GetProperty("data_offsets").EnumerateArray().Select(offset => offset.GetInt64())];
        long size = Shapes.Count(shape) * ElementSize(dtype);
        if (shape.Any(length => length < 0) || size > Array.MaxLength
            || offsets is not [>= 0 and var begin, var end] || end - begin != size)
        {
            throw new InvalidDataException(
                $"the tensor '{name}' has a size that does not fit its shape, or is over 2 GB");
        }
        return new(name, dtype, shape, begin, end);
    }

    private void ReadTensors(Stream stream, List<Entry> entries)
    {
        long needed = 0;
        long present = stream.Length - stream.Position;
        entries.Sort((a, b) => (a.Begin, a.End).CompareTo((b.Begin, b.End)));
        foreach (var entry in entries)
        {
            if (entry.Begin != needed)
                throw new InvalidDataException($"the tensor '{entry.Name}' is out of place");
            needed = entry.End;
        }
        if (present < needed)
            throw InputFile.CutShort(origin, $"its tensors take {needed} bytes, and {present} are there");
        if (present > needed)
            throw new InvalidDataException($"{present - needed} bytes belong to no tensor");

        foreach (var entry in entries)
        {
            byte[] bytes = new byte[entry.End - entry.Begin];
            stream.ReadExactly(bytes);
            tensors.Add(entry.Name, new(entry.Name, entry.DType, entry.Shape, bytes));
        }
    }

    private sealed record Tensor(string Name, string DType, int[] Shape, byte[] Bytes);

    private sealed record Entry(string Name, string DType, int[] Shape, long Begin, long End);
}
