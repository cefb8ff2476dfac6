using System.Text;
using Eso.Formats.Meshes;
using Eso.Geometry;

namespace Eso.Formats.Decks;

/// <summary>
/// The mesh of an Abaqus or CalculiX deck. Each instance of a part has its own nodes, and those of the assembly
/// itself come last.
/// </summary>
internal sealed class AbaqusReader(string path, DeckText text)
{
    /// <summary>Instances may hold this many numbers for each byte of the deck, besides the free ones.</summary>
    private const int MostGrowth = 64, FreeNumbers = 1 << 22;

    private static readonly HashSet<string> MakeOrMove =
    [
        "*NGEN", "*NFILL", "*NCOPY", "*NMAP", "*ELGEN", "*ELCOPY", "*IMPERFECTION", "*IMPORT", "*ADJUST",
        "*SYMMETRICMODELGENERATION", "*PARAMETERSHAPEVARIATION",
    ];

    private readonly AbaqusLines lines = new(text);
    private readonly DeckMesh assembly = new();
    private readonly OrderedDictionary<string, DeckMesh> parts = new(StringComparer.OrdinalIgnoreCase);
    private readonly List<Instance> instances = [];
    private readonly OrderedDictionary<string, int> noCells = [];
    private readonly OrderedDictionary<string, string> otherKeywords = [];

    /// <summary>The part or instance that has begun and not ended.</summary>
    private DeckMesh? current;

    private DeckMesh Target => current ?? assembly;

    public static Dataset Read(string path, byte[] bytes) =>
        new AbaqusReader(path, new DeckText(path, bytes, "an Abaqus or CalculiX deck")).Read();

    private static string[] Fields(DeckLine line) =>
        line.Text.TrimEnd(',', ' ', '\t').Split(',', StringSplitOptions.TrimEntries);

    /// <summary>A field that is empty or absent is 0.</summary>
    private static double Number(DeckLine line, string[] fields, int place)
    {
        if (place >= fields.Length || fields[place] == "")
            return 0;
        bool isNumber = TextFile.TryParseNumber(Encoding.UTF8.GetBytes(fields[place]), out double value);
        return isNumber && double.IsFinite(value) ? value : throw line.Unexpected(fields[place], "a number");
    }

    private static Point3 Point(DeckLine line, string[] fields, int first) =>
        new(Number(line, fields, first), Number(line, fields, first + 1), Number(line, fields, first + 2));

    private Dataset Read()
    {
        while (lines.NextKeyword() is { } keyword)
            Read(keyword);
        if (current is not null)
            throw InputFile.CutShort(path, "a part or an instance has no end");

        var copies = Copies();
        long size = copies.Sum(copy => copy.Mesh.Size);
        if (size == 0)
            throw new InputException($"{path} has no *NODE. Check that it is an Abaqus or CalculiX deck with a mesh.");
        if (size > Math.Min(FreeNumbers + MostGrowth * text.FileBytes, Array.MaxLength))
            throw new InputException($"{path} has too many instances of its parts. Export it without parts.");
        var used = copies.Select(copy => copy.Mesh).ToHashSet();
        var unused = parts.Where(part => !used.Contains(part.Value)).Select(part =>
            new SkippedEntry(part.Key, "it is a part with no instance") { Remedy = "Add it to the assembly" });
        return DeckMesh.Join(path, copies) with
        {
            LeftOut = [.. unused, .. DeckMesh.LeftOut(noCells, [.. otherKeywords.Values])],
            LinkedFiles = text.IncludedFiles,
        };
    }

    private void Read(AbaqusKeyword keyword)
    {
        switch (keyword.Name)
        {
            case "*NODE":
                ReadNodes(keyword);
                break;
            case "*ELEMENT":
                ReadElements(keyword);
                break;
            case "*PART":
                if (!parts.TryAdd(keyword.Required("NAME"), current = new()))
                    throw keyword.Line.Fault("an earlier part has this name");
                break;
            case "*INSTANCE":
                ReadInstance(keyword);
                break;
            case "*ENDPART" or "*ENDINSTANCE":
                current = null;
                break;
            case "*ASSEMBLY" or "*ENDASSEMBLY":
                break;

            // Without data, *SYSTEM only returns to the global axes.
            case var name when MakeOrMove.Contains(name) || (name == "*SYSTEM" && lines.NextData() is not null):
                throw keyword.Line.Unhandled(keyword.Title);
            default:
                otherKeywords.TryAdd(keyword.Name, keyword.Title);
                break;
        }
    }

    // A deck of parts with no assembly, as some meshers write it, means each part once.
    private List<(DeckMesh Mesh, Func<Point3, Point3> Place)> Copies()
    {
        List<(DeckMesh, Func<Point3, Point3>)> copies = [];
        foreach (var (line, name, own, place) in instances)
        {
            var part = parts.GetValueOrDefault(name) ?? throw line.Fault($"there is no part '{name}'");
            copies.AddRange((part, place), (own, place));
        }
        var inPlace = (instances.Count == 0 ? parts.Values : Enumerable.Empty<DeckMesh>()).Append(assembly);
        copies.AddRange(inPlace.Select(mesh => (mesh, (Func<Point3, Point3>)(point => point))));
        return copies;
    }

    private void ReadNodes(AbaqusKeyword keyword)
    {
        if (keyword["SYSTEM"] is not (null or "R" or "r"))
            throw keyword.Line.Unhandled($"SYSTEM={keyword["SYSTEM"]}");
        if (keyword["INPUT"] is not null)
            lines.Include(keyword);
        while (lines.NextData() is { } line)
        {
            // A normal may follow the position.
            string[] fields = Fields(line);
            Target.AddNode(line, line.Label(fields[0]), Point(line, fields, 1));
        }
    }

    private void ReadElements(AbaqusKeyword keyword)
    {
        string type = keyword.Required("TYPE").ToUpperInvariant();
        if ((keyword["FILE"] ?? keyword["OFFSET"] ?? keyword["SOLIDELEMENTNUMBERING"]) is not null)
            throw keyword.Line.Unhandled("a parameter of this *ELEMENT");
        if (keyword["INPUT"] is not null)
            lines.Include(keyword);
        if (AbaqusElement.IsNoCell(type))
        {
            while (lines.NextData() is not null)
                noCells[type] = noCells.GetValueOrDefault(type) + 1;
            return;
        }
        var element = AbaqusElement.Of(type) ?? throw keyword.Line.Fault(
            $"the shape of elements of the type {type} is not known", "Name a standard type of the same shape");
        while (lines.NextData() is { } line)
            ReadElement(line, type, element);
    }

    private void ReadElement(DeckLine line, string type, AbaqusElement element)
    {
        int size = element.Order.Length;
        List<int> numbers = [.. Fields(line).Select(line.Label)];
        while (numbers.Count <= size && lines.NextData() is { } more)
            numbers.AddRange(Fields(more).Select(more.Label));
        int given = numbers.Count - 1;
        if (given != size && !(element.MayBeOriented && given == size + 1))
            throw line.Fault($"element {numbers[0]} should have the {size} nodes of a {type}");
        Target.AddElement(line, numbers[0], element.Kind, Array.ConvertAll(element.Order, i => numbers[1 + i]));
    }

    // A line with a translation may be followed by one with a rotation, which is applied after it.
    private void ReadInstance(AbaqusKeyword keyword)
    {
        if (keyword["INSTANCE"] is not null || keyword["LIBRARY"] is not null)
            throw keyword.Line.Unhandled("an instance from another analysis");
        var shift = lines.NextData() is { } first ? Translation(first) : default;
        var turn = lines.NextData() is { } second ? Rotation(second) : point => point;
        if (lines.NextData() is { } third)
            throw third.Fault("an instance has only a translation and a rotation");
        instances.Add(new(keyword.Line, keyword.Required("PART"), current = new(), point => turn(point + shift)));
    }

    private static Point3 Translation(DeckLine line) => Fields(line) is { Length: <= 3 } fields
        ? Point(line, fields, 0)
        : throw line.Fault("the three numbers of a translation should come first");

    /// <summary>About the axis from one point to another, by an angle in degrees.</summary>
    private static Func<Point3, Point3> Rotation(DeckLine line)
    {
        string[] fields = Fields(line);
        var origin = Point(line, fields, 0);
        var axis = Point(line, fields, 3) - origin;
        var (sin, cos) = double.SinCosPi(Number(line, fields, 6) / 180);
        if (fields.Length != 7 || (axis.Length == 0 && cos != 1))
            throw line.Fault("a rotation needs two different points and an angle");
        if (cos == 1 && sin == 0)
            return point => point;
        axis = 1 / axis.Length * axis;

        // Rodrigues' formula.
        return point =>
        {
            var arm = point - origin;
            return origin + cos * arm + sin * axis.Cross(arm) + (1 - cos) * axis.Dot(arm) * axis;
        };
    }

    /// <param name="Own">The mesh that it has in place of its part's.</param>
    private sealed record Instance(DeckLine Line, string Part, DeckMesh Own, Func<Point3, Point3> Place);
}
