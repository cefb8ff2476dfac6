using System.Xml;
using System.Xml.Linq;

namespace Eso.Formats.Meshes;

/// <summary>One of VTK's XML files. Appended data, which follow an underscore, are not XML, and are cut out.</summary>
internal sealed record VtkXml(string Path, XElement Root, AppendedData Appended, long Length)
{
    /// <summary>How much of a large file's start, and of its end, is searched for the appended data's tags.</summary>
    private const int HeadBytes = 1 << 17, TailBytes = 1 << 10;

    private static readonly XmlReaderSettings Settings =
        new() { DtdProcessing = DtdProcessing.Prohibit, XmlResolver = null };

    public string Kind => Root.Attribute("type")?.Value ?? "other XML";

    /// <summary>VTK takes a file with no version to be of the first.</summary>
    public Version Version => Version.TryParse(Root.Attribute("version")?.Value, out var given) ? given : new(0, 1);

    public static VtkXml Read(string path, Stream stream)
    {
        if (stream is FileStream { Length: > HeadBytes + TailBytes and <= int.MaxValue } file
            && ReadEnds(path, file) is { } large)
        {
            return large;
        }
        stream.Position = 0;
        byte[] bytes = MeshFile.Contents(path, stream);
        var all = TextFile.ToUtf8(bytes);
        if (all.AsSpan().TrimStart(" \t\r\n"u8) is not [(byte)'<', ..])
            throw MeshFile.NotA(path, bytes, "a VTK XML file");
        int start = StartOfData(all), end = EndOfData(all);
        if (start < 0)
            return new(path, Parse(path, TextFile.Decode(all)), new([]), bytes.Length);
        if (end < start)
            throw new EndOfStreamException();
        string xml = TextFile.Decode(all[..(start - 1)]) + TextFile.Decode(all[end..]);
        return new(path, Parse(path, xml), new(all[start..end]), bytes.Length);
    }

    public static int Count(XElement element, string attribute, int? fallback = null)
    {
        string? text = element.Attribute(attribute)?.Value;
        if (int.TryParse(text, out int count) && count >= 0)
            return count;
        if (string.IsNullOrWhiteSpace(text) && fallback is not null)
            return fallback.Value;
        throw new InvalidDataException($"a {element.Name} has no count as its {attribute}");
    }

    /// <summary>Null if the element lacks the attribute.</summary>
    public static double[]? Numbers(XElement element, string attribute, int count)
    {
        if (element.Attribute(attribute)?.Value is not { } text)
            return null;
        static double Parse(string word) =>
            TextFile.TryParseNumber(System.Text.Encoding.UTF8.GetBytes(word), out double value) ? value : double.NaN;
        double[] numbers = [.. text.Split((char[]?)null, StringSplitOptions.RemoveEmptyEntries).Select(Parse)];
        return numbers.Length == count && numbers.All(double.IsFinite)
            ? numbers
            : throw new InvalidDataException(
                $"the {attribute} of a {element.Name} is not {Wording.Counted(count, "finite number")}");
    }

    public static bool Is(XElement element, string attribute, string value) =>
        string.Equals(element.Attribute(attribute)?.Value, value, StringComparison.OrdinalIgnoreCase);

    private static VtkXml? ReadEnds(string path, FileStream file)
    {
        byte[] head = new byte[HeadBytes], tail = new byte[TailBytes];
        file.ReadExactly(head);
        file.Position = file.Length - TailBytes;
        file.ReadExactly(tail);
        int start = StartOfData(head), end = EndOfData(tail);
        if (head[0] != '<' || start < 0 || end < 0)
            return null;
        string xml = TextFile.Decode(head.AsSpan(..(start - 1))) + TextFile.Decode(tail.AsSpan(end));
        return new(path, Parse(path, xml), new(file, start, (int)file.Length - TailBytes + end - start), file.Length);
    }

    private static int StartOfData(ReadOnlySpan<byte> bytes)
    {
        int tag = bytes.IndexOf("<AppendedData"u8);
        int mark = tag < 0 ? -1 : bytes[tag..].IndexOf((byte)'_');
        return mark < 0 ? -1 : tag + mark + 1;
    }

    private static int EndOfData(ReadOnlySpan<byte> bytes) => bytes.LastIndexOf("</AppendedData"u8);

    private static XElement Parse(string path, string xml)
    {
        try
        {
            xml = xml.Trim();
            CheckNesting(xml);
            using var reader = XmlReader.Create(new StringReader(xml), Settings);
            return XElement.Load(reader);
        }
        catch (XmlException e)
        {
            bool Has(string text) => xml.Contains(text, StringComparison.Ordinal);
            if (Has("<!DOCTYPE"))
            {
                throw new InputException(
                    $"{path} has a DOCTYPE, which VTK files do not use and which is never read. Remove it.", e);
            }
            if (Has("<VTKFile") && !Has("</VTKFile>"))
                throw new EndOfStreamException();
            throw new InvalidDataException($"its XML is not well formed: {e.Message}", e);
        }
    }

    // Loading a tree takes time in the square of its depth.
    private static void CheckNesting(string xml)
    {
        using var reader = XmlReader.Create(new StringReader(xml), Settings);
        while (reader.Read())
        {
            if (reader.Depth > FileLimits.Nesting)
                throw new InvalidDataException($"its XML is nested more than {FileLimits.Nesting} levels deep");
        }
    }
}
