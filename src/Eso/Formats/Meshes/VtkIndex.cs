using System.Text.Json;
using System.Xml.Linq;

namespace Eso.Formats.Meshes;

/// <summary>A file that another names, as it is written there.</summary>
/// <param name="Block">What it is, or is a piece of. A nested name is joined by '/', as in "boundary/inlet".</param>
internal sealed record VtkLink(string File, string Block = "")
{
    public double? Time { get; init; }

    public bool IsInternal { get; init; }

    /// <summary>Equal for the pieces of one block.</summary>
    public object? Whole { get; init; }

    public Extent? Extent { get; init; }
}

/// <summary>What one of the files that only name others says: a parallel file, a .vtm, a .pvd or a .series.</summary>
internal sealed record VtkIndex(string Path, List<VtkLink> Links)
{
    private static readonly Dictionary<string, string> Tags = new(StringComparer.OrdinalIgnoreCase)
    {
        [".pvtu"] = "PUnstructuredGrid",
        [".pvtp"] = "PPolyData",
        [".pvts"] = "PStructuredGrid",
        [".pvtr"] = "PRectilinearGrid",
        [".pvti"] = "PImageData",
        [".vtm"] = "vtkMultiBlockDataSet",
        [".pvd"] = "Collection",
        [".series"] = "",
    };

    /// <summary>The element that holds the links; null in a .series.</summary>
    public XElement? Element { get; private init; }

    public DataSection FieldData { get; private init; } = new();

    /// <summary>The blocks beside one that is named "internal", as foamToVTK writes its boundaries.</summary>
    public List<VtkLink> Passed { get; private init; } = [];

    public bool IsParallel => Element?.Name.LocalName[0] == 'P';

    public static bool IsOne(string path) => Tags.ContainsKey(System.IO.Path.GetExtension(path));

    public static VtkIndex Read(string path, Stream stream)
    {
        string tag = Tags[System.IO.Path.GetExtension(path)];
        var index = tag == ""
            ? new(path, Series(MeshFile.Contents(path, stream)))
            : Read(VtkXml.Read(path, stream), tag);
        return index.Links.Count > 0
            ? index
            : throw new InputException($"{path} names no files. Check that it is the file you meant.");
    }

    private static VtkIndex Read(VtkXml file, string tag)
    {
        var element = file.Root.Element(tag) ?? throw new InputException(
            $"{file.Path} holds {file.Kind}, not a {tag} as its extension says. Check its name.");
        var links = tag switch
        {
            "Collection" => element.Elements("DataSet").Select(Part),
            "vtkMultiBlockDataSet" => element.Descendants("DataSet").Select(Leaf),
            _ => element.Elements("Piece").Select(Piece),
        };
        List<VtkLink> named = [.. links.Where(link => link.File != "")];
        bool hasInternal = named.Exists(link => link.IsInternal);
        var decoder = new VtuDecoder(file);
        return new(file.Path, named.FindAll(link => link.IsInternal == hasInternal))
        {
            Element = element,
            FieldData = decoder.Section(element.Element("FieldData") is null ? file.Root : element, "FieldData"),
            Passed = named.FindAll(link => link.IsInternal != hasInternal),
        };
    }

    private static string? Text(XElement element, string attribute) =>
        element.Attribute(attribute)?.Value is { Length: > 0 } text ? text : null;

    private static VtkLink Piece(XElement piece)
    {
        var extent = Extent.Of(piece, "Extent");
        if (piece.Attribute("Source") is null && extent?.Count != 0)
            throw new InvalidDataException("a Piece has no Source");
        return new(Text(piece, "Source") ?? "") { Extent = extent };
    }

    private static VtkLink Part(XElement dataset)
    {
        string file = dataset.Attribute("file")?.Value ?? throw new InvalidDataException("a DataSet has no file");
        string? group = Text(dataset, "group"), part = Text(dataset, "part"), name = Text(dataset, "name");
        double? time = Text(dataset, "timestep") is null ? null : VtkXml.Numbers(dataset, "timestep", 1)![0];
        string block = name ?? group
            ?? (part is null ? System.IO.Path.GetFileNameWithoutExtension(file) : $"part{part}");
        return new(file, block) { Time = time, Whole = (group, part, name, time is null ? file : null) };
    }

    private static VtkLink Leaf(XElement dataset)
    {
        // The datasets within a Piece are the processors' shares of it.
        var whole = dataset.Parent!.Name == "Piece" ? dataset.Parent : dataset;
        string[] names = [.. whole.AncestorsAndSelf().Reverse().Attributes("name").Select(name => name.Value)];
        string block = string.Join('/', names.Where(name => name != ""));
        return new(Text(dataset, "file") ?? "", block != "" ? block : $"block{Text(whole, "index")}")
        {
            IsInternal = names.Append(Text(dataset, "name")).Any(name => name is "internal" or "internalMesh"),
            Whole = whole,
        };
    }

    private static List<VtkLink> Series(byte[] bytes)
    {
        try
        {
            using var json = JsonDocument.Parse(
                TextFile.Decode(TextFile.ToUtf8(bytes)), new() { AllowTrailingCommas = true });
            return [.. json.RootElement.GetProperty("files").EnumerateArray().Select(SeriesEntry)];
        }
        catch (Exception e) when (e is JsonException or InvalidOperationException or KeyNotFoundException)
        {
            throw new InvalidDataException("it is not JSON that lists \"files\", each with a name and a time", e);
        }
    }

    private static VtkLink SeriesEntry(JsonElement entry)
    {
        if (!entry.GetProperty("time").TryGetDouble(out double time) || !double.IsFinite(time))
            throw new InvalidDataException("one of its times is not a finite number");
        return new(entry.GetProperty("name").GetString() ?? "") { Time = time };
    }
}
