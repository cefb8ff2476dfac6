using System.Xml;
using System.Xml.Linq;
using Eso.Formats.Meshes;

namespace Eso.Formats.Xdmf;

/// <summary>
/// The XML of an XDMF file and of those it includes. Inclusions and references are followed and never copied, and all
/// the following is paid for from an allowance in proportion to the files' size.
/// </summary>
internal sealed class XdmfTree
{
    // XDMF's files name a DTD as a rule. It is passed over, so its entities stay undefined.
    private static readonly XmlReaderSettings Settings =
        new() { DtdProcessing = DtdProcessing.Ignore, XmlResolver = null };

    private readonly OrderedDictionary<string, XDocument> documents = [];
    private readonly Dictionary<XElement, List<XElement>> children = [];
    private readonly Dictionary<(XDocument, string), List<XElement>> selections = [];
    private readonly string path;
    private long allowance = 1 << 20;

    public XdmfTree(string path, Stream stream)
    {
        this.path = path;
        byte[] bytes = MeshFile.Contents(path, stream);
        Root = Load(path, bytes).Root!;
        if (Root.Name.LocalName != "Xdmf")
            throw MeshFile.NotA(path, bytes, "an XDMF file");
    }

    public XElement Root { get; }

    public IEnumerable<XDocument> Documents => documents.Values;

    /// <summary>Of the XML that has been read.</summary>
    public long Bytes { get; private set; }

    public static string FileOf(XObject node) => node.Document!.Annotation<string>()!;

    /// <summary>The first of these attributes that it has. Their names may be in any letter case.</summary>
    public static string? Text(XElement element, params string[] names) => names
        .SelectMany(name => element.Attributes()
            .Where(attribute => attribute.Name.LocalName.Equals(name, StringComparison.OrdinalIgnoreCase)))
        .FirstOrDefault()?.Value.Trim();

    /// <summary>The same in lower case, as XDMF's keywords may be in any.</summary>
    public static string? Word(XElement element, params string[] names) => Text(element, names)?.ToLowerInvariant();

    /// <summary>Where a file that an element names would lie. Null if that is on a network.</summary>
    public static string? Place(XElement element, string link)
    {
        // On Windows, the first two would connect to another computer.
        string relative = link.Replace('\\', '/');
        return relative is ['/', '/' or '?', ..] || relative.Contains("://") || relative.Contains('\0')
            ? null
            : Path.Combine(Path.GetDirectoryName(FileOf(element)) ?? "", relative);
    }

    public static string Locate(XElement element, string link)
    {
        InputException Refusal(string clause) => new($"{FileOf(element)} names '{link}', {clause}.");
        string target = Place(element, link) ?? throw Refusal("which is on a network. Copy it beside this file");
        if (!File.Exists(target))
            throw Refusal("which does not exist. Copy it along with this file");

        // Opening a pipe would wait for ever.
        var file = File.ResolveLinkTarget(target, returnFinalTarget: true) as FileInfo ?? new(target);
        return file.Length > 0 ? target : throw Refusal("which is empty. Copy it again");
    }

    /// <summary>The children with this name, with what is included or referred to in place of what names it.</summary>
    public List<XElement> Children(XElement parent, string name)
    {
        if (!children.TryGetValue(parent, out var all))
            children[parent] = all = [.. parent.Elements().SelectMany(child => Resolve(child, 0))];
        return all.FindAll(child => child.Name.LocalName == name);
    }

    public void Spend(long steps)
    {
        allowance -= steps;
        if (allowance < 0)
            throw new InvalidDataException("its parts refer to each other over and over");
    }

    private List<XElement> Resolve(XElement element, int depth)
    {
        const int Cost = 32;
        Spend(Cost);
        if (depth > FileLimits.Nesting)
            throw new InvalidDataException("its inclusions or references lead in a circle");
        List<XElement> targets;
        if (element.Name.LocalName == "include")
            targets = Included(element);
        else if (Text(element, "Reference") is { } reference)
            targets = [Select(element.Document!, reference is "XML" or "xml" ? element.Value.Trim() : reference)[0]];
        else
            return [element];
        return [.. targets.SelectMany(target => Resolve(target, depth + 1))];
    }

    private List<XElement> Included(XElement include)
    {
        if (Word(include, "parse") == "text")
        {
            throw new InputException(
                $"{FileOf(include)} includes a file as text, which is not read. Put that text in its place.");
        }
        var document = include.Document!;
        if (Text(include, "href") is { Length: > 0 } link)
        {
            string file = Locate(include, Uri.UnescapeDataString(link));
            document = documents.GetValueOrDefault(Path.GetFullPath(file)) ?? InputFile.Guard(file, () =>
            {
                using var stream = InputFile.Open(file);
                return Load(file, MeshFile.Contents(file, stream));
            });
        }
        return Text(include, "xpointer") is { } pointer ? Select(document, pointer) : [document.Root!];
    }

    private List<XElement> Select(XDocument document, string pointer)
    {
        if (!selections.TryGetValue((document, pointer), out var found))
            selections[(document, pointer)] = found = XdmfPath.Select(document, pointer, Spend);
        return found.Count > 0
            ? found
            : throw new InvalidDataException($"'{pointer}' finds nothing in {FileOf(document)}");
    }

    private XDocument Load(string file, byte[] bytes)
    {
        if (documents.Count > FileLimits.Entries / 10)
            throw new InputException($"{path} includes more than {FileLimits.Entries / 10} files. Name fewer.");
        string xml = TextFile.Decode(TextFile.ToUtf8(bytes)).Trim().TrimEnd('\u001a');
        if (!xml.StartsWith('<'))
            throw MeshFile.NotA(file, bytes, "an XDMF file");
        Bytes += bytes.Length;
        allowance += 64L * bytes.Length;
        var document = Parse(file, xml);
        document.AddAnnotation(file);
        return documents[Path.GetFullPath(file)] = document;
    }

    private static XDocument Parse(string file, string xml)
    {
        try
        {
            // Loading a tree takes time in the square of its depth.
            using var scout = XmlReader.Create(new StringReader(xml), Settings);
            while (scout.Read())
            {
                if (scout.Depth > FileLimits.Nesting)
                    throw new InvalidDataException($"its XML is nested more than {FileLimits.Nesting} levels deep");
            }
            using var reader = XmlReader.Create(new StringReader(xml), Settings);
            return XDocument.Load(reader);
        }
        catch (XmlException e)
        {
            bool Has(string text) => xml.Contains(text, StringComparison.Ordinal);
            if (Has("<Xdmf") && !Has("</Xdmf>"))
                throw new EndOfStreamException();
            if (Has("<!ENTITY"))
            {
                throw new InputException(
                    $"{file} uses XML entities, which are never expanded. Put their text in their place, as "
                    + "xmllint --noent does.", e);
            }
            throw new InvalidDataException($"its XML is not well formed: {e.Message}", e);
        }
    }
}
