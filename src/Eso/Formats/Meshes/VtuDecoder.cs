using System.Buffers;
using System.Buffers.Text;
using System.IO.Compression;
using System.Text;
using System.Xml.Linq;
using K4os.Compression.LZ4;

namespace Eso.Formats.Meshes;

/// <summary>
/// Decodes the DataArray elements of a .vtu file: text, or bytes behind a header of sizes, inline or appended.
/// </summary>
internal sealed class VtuDecoder(string path, XElement root, ArraySegment<byte> appended)
{
    private readonly Dictionary<int, XElement> owners = [];
    private readonly bool bigEndian = Is(root, "byte_order", "BigEndian");
    private readonly bool rawAppended = root.Element("AppendedData") is { } tag && Is(tag, "encoding", "raw");
    private readonly ElementType sizeType = Is(root, "header_type", "UInt64") ? ElementType.UInt64 : ElementType.UInt32;
    private readonly string compressor = root.Attribute("compressor")?.Value ?? "";
    private readonly int[] offsets =
    [
        .. root.Descendants()
            .Where(array => Is(array, "format", "appended"))
            .Select(array => Count(array, "offset"))
            .Distinct()
            .Order(),
    ];

    /// <summary>As many as fit in 2 GB.</summary>
    public static int MostValues => Array.MaxLength / sizeof(double);

    public static int Count(XElement element, string attribute, int? fallback = null)
    {
        string? text = element.Attribute(attribute)?.Value;
        if (int.TryParse(text, out int count) && count >= 0)
            return count;
        if (string.IsNullOrWhiteSpace(text) && fallback is not null)
            return fallback.Value;
        throw new InvalidDataException($"a {element.Name} has no count as its {attribute}");
    }

    /// <summary>Null for strings, bits and other types that are not numbers.</summary>
    public static ElementType? Type(XElement array) => array.Attribute("type")?.Value.ToUpperInvariant() switch
    {
        "INT8" => ElementType.Int8,
        "UINT8" => ElementType.UInt8,
        "INT16" => ElementType.Int16,
        "UINT16" => ElementType.UInt16,
        "INT32" => ElementType.Int32,
        "UINT32" => ElementType.UInt32,
        "INT64" => ElementType.Int64,
        "UINT64" => ElementType.UInt64,
        "FLOAT32" => ElementType.Float32,
        "FLOAT64" => ElementType.Float64,
        _ => null,
    };

    /// <summary>Checks that the file has room for that many tuples, and decodes nothing yet.</summary>
    public DataArray Open(XElement element, string name, int tuples)
    {
        var type = Type(element) ?? throw new InvalidDataException($"'{name}' does not hold numbers");
        int components = Count(element, "NumberOfComponents", 1);
        bool text = Is(element, "format", "ascii") || element.Attribute("format") is null;
        bool isAppended = Is(element, "format", "appended");
        var stored = isAppended
            ? Appended(Count(element, "offset"))
            : Encoding.UTF8.GetBytes(string.Concat(element.Nodes().OfType<XText>().Select(node => node.Value)));
        double count = (double)tuples * components;
        double expansion = compressor == "" ? 1 : FileLimits.Expansion;
        double room = text ? stored.Count : stored.Count * expansion / type.Size;
        if (isAppended && count > 0)
            Claim(element, name);
        if (count <= room && count > MostValues)
        {
            throw new InputException(
                $"{path}: '{name}' has more than {MostValues} values, the limit for a mesh file. Save it as .npy.");
        }
        if (components == 0 || count > room)
        {
            throw new InvalidDataException(
                $"'{name}' needs {tuples} x {components} values, which its {stored.Count} bytes cannot hold");
        }
        return new(name, type, tuples, components, () => text
            ? FromText(stored, name, type, (int)count)
            : FromBytes(isAppended && rawAppended ? stored : FromBase64(stored, name), name, type, (int)count));
    }

    private static bool Is(XElement element, string attribute, string value) =>
        string.Equals(element.Attribute(attribute)?.Value, value, StringComparison.OrdinalIgnoreCase);

    // The header and the data may be encoded apart, which leaves padding between them.
    private static ArraySegment<byte> FromBase64(ReadOnlySpan<byte> text, string name)
    {
        byte[] bytes = new byte[text.Length / 4 * 3 + 3];
        int length = 0;
        while ((text = text.Trim(" \t\r\n"u8)).Length > 0)
        {
            int padding = text.IndexOf((byte)'=');
            int end = padding < 0 ? text.Length : padding;
            while (end < text.Length && text[end] is (byte)'=' or <= 32)
                end++;
            var status = Base64.DecodeFromUtf8(text[..end], bytes.AsSpan(length), out _, out int written);
            if (status != OperationStatus.Done)
                throw new InvalidDataException($"'{name}' is not valid base64");
            length += written;
            text = text[end..];
        }
        return new(bytes, 0, length);
    }

    // Bytes that served several arrays would be a misread, and a way round the limit on unpacking.
    // Time steps may share them.
    private void Claim(XElement element, string name)
    {
        int offset = Count(element, "offset");
        if (!owners.TryAdd(offset, element) && owners[offset] != element
            && (owners[offset].Parent != element.Parent || element.Attribute("TimeStep") is null))
        {
            throw new InvalidDataException($"'{name}' has the offset {offset}, as another array does");
        }
    }

    /// <summary>The bytes from this array's offset to the next one's.</summary>
    private ArraySegment<byte> Appended(int offset)
    {
        int next = Array.BinarySearch(offsets, offset) + 1;
        int end = next < offsets.Length ? offsets[next] : appended.Count;
        return offset <= end && end <= appended.Count ? appended[offset..end] : throw new EndOfStreamException();
    }

    private double[] FromText(ArraySegment<byte> stored, string name, ElementType type, int count)
    {
        var text = new Scanner($"{path}, array '{name}'", stored);
        double[] values = new double[count];
        for (int i = 0; i < count; i++)
        {
            if (text.AtEnd)
                throw new InvalidDataException($"'{name}' has {i} values in place of {count}");
            values[i] = text.Value(type);
        }
        text.ExpectEnd();
        return values;
    }

    private double[] FromBytes(ArraySegment<byte> stored, string name, ElementType type, int count)
    {
        var data = new Scanner(path, stored) { Binary = true, BigEndian = bigEndian };
        int length = count * type.Size;
        InvalidDataException Misfit(double found) => new($"'{name}' has {found} bytes in place of {length}");
        if (count == 0)
            return [];
        if (compressor == "")
        {
            double size = data.Value(sizeType);
            return size == length ? data.Values(type, count) : throw Misfit(size);
        }

        // The number of blocks, their size, the last one's size if it is smaller, and each one's compressed size.
        double blocks = data.Value(sizeType);
        double full = data.Value(sizeType);
        double last = data.Value(sizeType);
        double total = blocks == 0 ? 0 : (blocks - 1) * full + (last == 0 ? full : last);
        if (total != length)
            throw Misfit(total);
        double[] packedSizes = data.Values(sizeType, blocks);
        byte[] bytes = new byte[length];
        for (int i = 0; i < packedSizes.Length; i++)
        {
            var packed = stored.Slice(stored.Count - data.Rest.Length, data.Fit(packedSizes[i]));
            var block = bytes.AsSpan((int)(i * full));
            if (!Unpack(packed, i < packedSizes.Length - 1 ? block[..(int)full] : block))
                throw new InvalidDataException($"block {i} of '{name}' cannot be decompressed");
            data.Skip(packed.Count);
        }
        double[] values = new double[count];
        type.Decode(bytes, bigEndian, values);
        return values;
    }

    private bool Unpack(ArraySegment<byte> packed, Span<byte> block)
    {
        if (Is(root, "compressor", "vtkLZ4DataCompressor"))
            return LZ4Codec.Decode(packed, block) == block.Length;
        if (!Is(root, "compressor", "vtkZLibDataCompressor"))
        {
            throw new InputException(
                $"{path} is compressed by {compressor}, which cannot be read. Save it with zlib, LZ4 or none.");
        }
        var stored = new BoundedStream(new MemoryStream(packed.Array!, packed.Offset, packed.Count), packed.Count);
        using var zlib = new ZLibStream(stored, CompressionMode.Decompress);
        try
        {
            // Reading past the end makes it compare its checksum.
            int unpacked = zlib.ReadAtLeast(block, block.Length, throwOnEndOfStream: false);
            return unpacked == block.Length && zlib.ReadByte() < 0;
        }
        catch (Exception e) when (e is InvalidDataException or IOException)
        {
            return false;
        }
    }
}
