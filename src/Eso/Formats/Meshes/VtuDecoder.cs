using System.Buffers;
using System.Buffers.Text;
using System.Runtime.InteropServices;
using System.Text;
using System.Xml.Linq;
using static Eso.Formats.Meshes.VtkXml;

namespace Eso.Formats.Meshes;

/// <summary>
/// Decodes the DataArray elements of a VTK XML file: text, or bytes behind a header of sizes, inline or appended.
/// </summary>
internal sealed class VtuDecoder(VtkXml file)
{
    private readonly Dictionary<int, XElement> owners = [];
    private readonly VtuBytes bytes = new(file);
    private readonly bool rawAppended = file.Root.Element("AppendedData") is { } tag && Is(tag, "encoding", "raw");
    private readonly int[] offsets =
    [
        .. file.Root.Descendants()
            .Where(array => Is(array, "format", "appended"))
            .Select(array => Count(array, "offset"))
            .Distinct()
            .Order(),
    ];

    private delegate void Conversion<T>(Span<byte> bytes, Span<T> values);

    /// <summary>As many as fit in 2 GB.</summary>
    public static int MostValues => Array.MaxLength / sizeof(double);

    public static IEnumerable<XElement> Arrays(XElement parent, string section) =>
        parent.Elements(section).Elements().Where(array => array.Name.LocalName is "DataArray" or "Array");

    public static string Name(XElement array) => array.Attribute("Name")?.Value ?? "unnamed";

    /// <summary>The arrays under this tag. Field data give their own numbers of tuples.</summary>
    public DataSection Section(XElement parent, string tag, int? tuples = null)
    {
        var section = new DataSection();
        foreach (var named in Arrays(parent, tag).GroupBy(Name))
        {
            if (named.FirstOrDefault(array => Type(array) is null) is { } other)
            {
                section.SkipType(named.Key, other.Attribute("type")?.Value ?? "unknown");
                continue;
            }
            var opened = named.Select(array => Open(array, named.Key, tuples ?? Count(array, "NumberOfTuples", 1)));
            if (opened.ToList() is [var only])
                section.Arrays.Add(only);
            else
                section.Skip(named.Key, "it does not appear once, but several times, as it does for time steps");
        }
        return section;
    }

    /// <summary>Checks that the file has room for that many tuples, and decodes nothing yet.</summary>
    public DataArray Open(XElement element, string name, int tuples)
    {
        var stored = Locate(element, name, tuples);
        int components = Count(element, "NumberOfComponents", 1);
        return new(name, stored.Type, tuples, components, () => InputFile.Guard(file.Path, () => Values(stored)))
        {
            IsFresh = true,
        };
    }

    /// <summary>An array of indices, with no detour through doubles where it is stored as such.</summary>
    public int[] Integers(XElement element, string name, int count)
    {
        var stored = Locate(element, name, count);
        if (stored.Count != count)
            throw new InvalidDataException($"'{name}' has several components");
        bool isNative = !stored.IsText && bytes.BigEndian != BitConverter.IsLittleEndian;
        Conversion<int>? convert = !isNative ? null : stored.Type.Name switch
        {
            "int32" => (from, to) => MemoryMarshal.Cast<byte, int>(from).CopyTo(to),
            "int64" or "uint64" => (from, to) => Indices.Narrow(MemoryMarshal.Cast<byte, long>(from), to),
            _ => null,
        };
        return convert is null ? Indices.Of(Values(stored)) : FromBytes(stored, convert);
    }

    public byte[] Types(XElement element, int count)
    {
        var stored = Locate(element, "types", count);
        return stored.Type == ElementType.UInt8 && !stored.IsText
            ? FromBytes<byte>(stored, (from, to) => from.CopyTo(to))
            : VtkCells.AsTypes(Values(stored));
    }

    /// <summary>Null for strings and other types that are not numbers.</summary>
    private static ElementType? Type(XElement array) => array.Attribute("type")?.Value.ToUpperInvariant() switch
    {
        "BIT" => ElementType.Bool,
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

    private Stored Locate(XElement element, string name, int tuples)
    {
        var type = Type(element) ?? throw new InvalidDataException($"'{name}' does not hold numbers");
        int components = Count(element, "NumberOfComponents", 1);
        bool isText = Is(element, "format", "ascii") || element.Attribute("format") is null;
        byte[]? inline = Is(element, "format", "appended")
            ? null
            : Encoding.UTF8.GetBytes(string.Concat(element.Nodes().OfType<XText>().Select(node => node.Value)));
        int offset = inline is null ? Count(element, "offset") : 0;
        int length = inline?.Length ?? AppendedLength(offset);
        double count = (double)tuples * components;
        double bytesEach = type == ElementType.Bool ? 1 / 8.0 : type.Size;
        double room = isText ? length : length / bytesEach * bytes.Expansion;
        if (inline is null && count > 0)
            Claim(element, name);
        if (count <= room && count > MostValues)
        {
            throw new InputException(
                $"{file.Path}: '{name}' has more than {MostValues} values, the limit for a mesh file. "
                + "Save it as .npy.");
        }
        if (components == 0 || count > room)
        {
            throw new InvalidDataException(
                $"'{name}' needs {tuples} x {components} values, which its {length} bytes cannot hold");
        }
        return new(name, type, (int)count, isText, inline, offset, length);
    }

    /// <summary>From this array's offset to the next one's.</summary>
    private int AppendedLength(int offset)
    {
        int next = Array.BinarySearch(offsets, offset) + 1;
        int end = next < offsets.Length ? offsets[next] : file.Appended.Length;
        return offset <= end && end <= file.Appended.Length ? end - offset : throw new EndOfStreamException();
    }

    private double[] Values(Stored stored)
    {
        if (stored.IsText)
            return FromText(stored.Inline!, stored.Name, stored.Type, stored.Count);
        if (stored.Type == ElementType.Float64 && bytes.BigEndian != BitConverter.IsLittleEndian)
            return FromBytes<double>(stored, (from, to) => MemoryMarshal.Cast<byte, double>(from).CopyTo(to));
        if (stored.Type != ElementType.Bool)
            return FromBytes<double>(stored, (from, to) => stored.Type.Decode(from, bytes.BigEndian, to));
        var packed = stored with { Count = (stored.Count + 7) / 8 };
        return VtkBits.Unpack(FromBytes<byte>(packed, (from, to) => from.CopyTo(to)), stored.Count);
    }

    private double[] FromText(ArraySegment<byte> stored, string name, ElementType type, int count)
    {
        var text = new Scanner($"{file.Path}, array '{name}'", stored);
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

    private T[] FromBytes<T>(Stored stored, Conversion<T> convert) => stored.Count == 0 ? [] : Read(stored, stream =>
    {
        int size = stored.Type.Size;
        var read = bytes.Open(stream, stored.Name, stored.Count * size);
        var values = GC.AllocateUninitializedArray<T>(stored.Count);
        read((stretch, start) => convert(stretch, values.AsSpan(start / size, stretch.Length / size)));
        return values;
    });

    private T Read<T>(Stored stored, Func<Stream, T> read)
    {
        if (stored.Inline is null && rawAppended)
            return file.Appended.Read(stored.Offset, stored.Length, read);
        byte[] text = stored.Inline ?? file.Appended.Read(stored.Offset, stored.Length, stream =>
        {
            byte[] all = GC.AllocateUninitializedArray<byte>(stored.Length);
            stream.ReadExactly(all);
            return all;
        });
        var decoded = FromBase64(text, stored.Name);
        return read(new MemoryStream(decoded.Array!, 0, decoded.Count));
    }

    /// <summary>An array's values, which are its own text or else a part of the appended data.</summary>
    private sealed record Stored(
        string Name, ElementType Type, int Count, bool IsText, byte[]? Inline, int Offset, int Length);
}
