using System.Xml;
using System.Xml.Linq;

namespace Eso.Formats;

/// <summary>The XML files in a workbook's zip archive, read within limits.</summary>
internal sealed class XlsxParts
{
    private const int MostBytes = 64 << 20, MostNodesInElement = 100_000;

    private static readonly XmlReaderSettings Settings =
        new() { DtdProcessing = DtdProcessing.Prohibit, XmlResolver = null };

    private readonly string path;
    private readonly ILookup<string, ZipMember> members;
    private long unpacked;

    public XlsxParts(string path, Stream stream)
    {
        this.path = path;
        stream.Position = 0;
        if (stream.ReadByte() == 0xd0 && stream.ReadByte() == 0xcf)
            throw new InputException($"{path} has a password, or is an older .xls file. Save it as a plain .xlsx.");
        members = ZipMember.List(path, stream, "an Excel workbook")
            .ToLookup(member => member.Name.Replace('\\', '/'), StringComparer.OrdinalIgnoreCase);
    }

    public bool Has(string part) => members.Contains(part);

    /// <summary>Streams the elements with any of these names. Their trees have no namespaces.</summary>
    public IEnumerable<XElement> Elements(string part, params string[] names)
    {
        var member = members[part].FirstOrDefault() ?? throw new InvalidDataException($"it lacks '{part}'");
        unpacked += member.Length;
        if (unpacked > MostBytes)
            throw TooLarge($"{MostBytes >> 20} MB when unpacked");
        var bytes = new MemoryStream(member.ReadAll(MostBytes));
        using var xml = Parsing(part, () => XmlReader.Create(bytes, Settings));
        while (Parsing(part, () => Next(xml, names)) is { } element)
            yield return element;
    }

    public InputException TooLarge(string limit) =>
        new($"{path} is past a workbook's limit of {limit}. Save the table alone, or as .csv.");

    private static T Parsing<T>(string part, Func<T> parse)
    {
        try
        {
            return parse();
        }
        catch (XmlException e)
        {
            throw new InvalidDataException($"'{part}' is not well-formed XML, or has a DOCTYPE", e);
        }
    }

    private static XElement? Next(XmlReader xml, string[] names)
    {
        while (Advance(xml))
        {
            int nodes = 0;
            if (xml.NodeType == XmlNodeType.Element && names.Contains(xml.LocalName))
                return Tree(xml, ref nodes);
        }
        return null;
    }

    private static XElement Tree(XmlReader xml, ref int nodes)
    {
        var element = new XElement(xml.LocalName);
        bool isEmpty = xml.IsEmptyElement;
        while (xml.MoveToNextAttribute())
        {
            if (xml.Prefix != "xmlns" && xml.LocalName != "xmlns")
                element.SetAttributeValue(xml.LocalName, xml.Value);
        }
        while (!isEmpty && Advance(xml) && xml.NodeType != XmlNodeType.EndElement)
        {
            if (++nodes > MostNodesInElement)
                throw new InvalidDataException($"an element of its XML has more than {MostNodesInElement} parts");
            if (xml.NodeType == XmlNodeType.Element)
                element.Add(Tree(xml, ref nodes));
            else if (xml.NodeType is not (XmlNodeType.Comment or XmlNodeType.ProcessingInstruction))
                element.Add(new XText(xml.Value));
        }
        return element;
    }

    private static bool Advance(XmlReader xml)
    {
        bool more = xml.Read();
        if (xml.Depth > FileLimits.Nesting || xml.AttributeCount > 64)
            throw new InvalidDataException("its XML is nested too deeply, or has too many attributes");
        return more;
    }
}
