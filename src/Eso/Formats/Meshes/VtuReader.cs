using System.Xml;
using System.Xml.Linq;
using Eso.Geometry;

namespace Eso.Formats.Meshes;

/// <summary>VTK's XML format for unstructured grids. Pieces are joined in the file's order.</summary>
internal static class VtuReader
{
    private static readonly XmlReaderSettings Settings =
        new() { DtdProcessing = DtdProcessing.Prohibit, XmlResolver = null };

    public static Dataset Read(string path, byte[] bytes)
    {
        var (root, appended) = Parse(path, bytes);
        string kind = root.Attribute("type")?.Value ?? "other XML";
        var grid = root.Element("UnstructuredGrid") ?? throw new InputException(
            $"{path} holds {kind}, not an UnstructuredGrid. Save it from ParaView as .vtu.");
        var decoder = new VtuDecoder(path, root, appended);
        var pieces = grid.Elements("Piece").Where(piece => Nodes(piece) > 0).ToList();
        if (pieces.Count == 0)
        {
            throw new InputException(
                $"{path} holds no nodes. Check that it is the file you meant, and that the mesh was exported.");
        }

        var pointData = Section(decoder, pieces, "PointData", (piece, _) => Nodes(piece));
        var fieldData = FieldData(decoder, grid);
        var withCells = pieces.FindAll(piece => VtuDecoder.Count(piece, "NumberOfCells", 0) > 0);
        var cellData = Section(decoder, withCells, "CellData", (piece, _) => Cells(piece));
        if (cellData.Arrays.Count > 0 && !withCells.All(piece => CellsStayWhole(decoder, piece)))
            cellData.SkipAll(Dataset.SplitCells);

        var points = Join(pieces.ConvertAll(piece => Points(decoder, piece)));
        return new(points, () => BuildMesh(path, decoder, pieces, points), pointData, cellData, fieldData);
    }

    public static DataSection FieldData(VtuDecoder decoder, XElement parent) =>
        Section(decoder, [parent], "FieldData", (_, array) => Tuples(array));

    private static DataSection Section(
        VtuDecoder decoder, List<XElement> pieces, string tag, Func<XElement, XElement, int> tuples)
    {
        var section = new DataSection();
        var all = pieces.SelectMany(piece => Arrays(piece, tag).Select(array => (piece, array)));
        foreach (var named in all.GroupBy(part => Name(part.array)))
        {
            if (named.Select(part => part.array).FirstOrDefault(array => VtuDecoder.Type(array) is null) is { } other)
            {
                section.SkipType(named.Key, other.Attribute("type")?.Value ?? "unknown");
                continue;
            }
            var parts = named.Select(part => decoder.Open(part.array, named.Key, tuples(part.piece, part.array)));
            List<DataArray> opened = [.. parts];
            bool onceInEach = named.Select(part => part.piece).SequenceEqual(pieces);
            if (onceInEach && opened.DistinctBy(part => part.Components).Count() == 1)
                section.Arrays.Add(Join(opened));
            else
                section.Skip(named.Key, "it does not appear once, with the same components, in every piece");
        }
        return section;
    }

    private static bool CellsStayWhole(VtuDecoder decoder, XElement piece) => Dataset.StayWhole(
        CellArray(decoder, piece, "types", Cells(piece)), CellArray(decoder, piece, "offsets", Cells(piece)));

    private static double[] CellArray(VtuDecoder decoder, XElement piece, string name, int count)
    {
        var element = Arrays(piece, "Cells")
            .FirstOrDefault(array => Name(array).Equals(name, StringComparison.OrdinalIgnoreCase))
            ?? throw new InvalidDataException($"its cells have no {name}");
        return decoder.Open(element, name, count).Values();
    }

    private static int Cells(XElement piece) => VtuDecoder.Count(piece, "NumberOfCells");

    private static int Tuples(XElement array) => VtuDecoder.Count(array, "NumberOfTuples", 1);

    private static int Nodes(XElement piece) => VtuDecoder.Count(piece, "NumberOfPoints");

    private static string Name(XElement array) => array.Attribute("Name")?.Value ?? "unnamed";

    private static IEnumerable<XElement> Arrays(XElement parent, string section) =>
        parent.Elements(section).Elements().Where(array => array.Name.LocalName is "DataArray" or "Array");

    private static DataArray Points(VtuDecoder decoder, XElement piece)
    {
        var array = Arrays(piece, "Points").FirstOrDefault();
        var points = array is null ? null : decoder.Open(array, "points", Nodes(piece));
        if (points is not { Components: 3 })
            throw new InvalidDataException("a piece has no Points with three components");
        return points;
    }

    private static DataArray Join(List<DataArray> parts)
    {
        if (parts is [var only])
            return only;
        if (parts.Sum(part => (long)part.Tuples * part.Components) > VtuDecoder.MostValues)
        {
            throw new InvalidDataException(
                $"the pieces of '{parts[0].Name}' have more than {VtuDecoder.MostValues} values, the limit");
        }
        return parts[0] with
        {
            Tuples = parts.Sum(part => part.Tuples),
            Values = () => [.. parts.SelectMany(part => part.Values())],
        };
    }

    private static Mesh BuildMesh(string path, VtuDecoder decoder, List<XElement> pieces, DataArray points)
    {
        var mesh = new MeshBuilder(path, points.Values()) { Piece = (0, 0) };
        foreach (var piece in pieces)
        {
            double[] Values(string name, int count) => CellArray(decoder, piece, name, count);

            mesh.Piece = (mesh.Piece.Start + mesh.Piece.Count, Nodes(piece));
            int cells = Cells(piece);
            if (cells > 0)
            {
                double[] ends = Values("offsets", cells);
                mesh.AddVtk(Values("types", cells), ends, Values("connectivity", Math.Max(0, (int)ends[^1])));
            }
        }
        return mesh.Build();
    }

    /// <summary>Appended data, which follow an underscore, are not XML, and so are cut out first.</summary>
    public static (XElement Root, ArraySegment<byte> Appended) Parse(string path, byte[] bytes)
    {
        var all = TextFile.ToUtf8(bytes);
        if (all.AsSpan().TrimStart(" \t\r\n"u8) is not [(byte)'<', ..])
            throw MeshFile.NotA(path, bytes, "a VTK XML file");
        int tag = all.AsSpan().IndexOf("<AppendedData"u8);
        int mark = tag < 0 ? -1 : all.AsSpan(tag).IndexOf((byte)'_');
        int start = tag + mark + 1;
        int end = all.AsSpan().LastIndexOf("</AppendedData"u8);
        if (mark >= 0 && end < start)
            throw new EndOfStreamException();
        string xml = mark < 0
            ? TextFile.Decode(all)
            : TextFile.Decode(all[..(start - 1)]) + TextFile.Decode(all[end..]);
        try
        {
            xml = xml.Trim();
            CheckNesting(xml);
            using var reader = XmlReader.Create(new StringReader(xml), Settings);
            return (XElement.Load(reader), mark < 0 ? ArraySegment<byte>.Empty : all[start..end]);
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
