using System.Xml;
using System.Xml.Linq;
using Eso.Geometry;

namespace Eso.Formats.Meshes;

/// <summary>VTK's XML format for unstructured grids. Pieces are joined in the file's order.</summary>
internal static class VtuReader
{
    private static readonly XmlReaderSettings Settings =
        new() { DtdProcessing = DtdProcessing.Prohibit, XmlResolver = null };

    public static VtkDataset Read(string path, byte[] bytes)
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

        List<SkippedEntry> skipped = [];
        List<VtkArray> Numeric(XElement parent, string section, Func<XElement, int> tuples)
        {
            List<VtkArray> arrays = [];
            foreach (var array in Arrays(parent, section))
            {
                if (VtuDecoder.Type(array) is null)
                    skipped.Add(VtkDataset.NotNumbers(Name(array), array.Attribute("type")?.Value ?? "unknown"));
                else
                    arrays.Add(decoder.Open(array, Name(array), tuples(array)));
            }
            return arrays;
        }

        List<VtkArray> pointData = [];
        var partsByName = pieces
            .SelectMany(piece => Numeric(piece, "PointData", _ => Nodes(piece)).Select(array => (piece, array)))
            .GroupBy(part => part.array.Name);
        foreach (var parts in partsByName)
        {
            bool onceInEach = parts.Select(part => part.piece).SequenceEqual(pieces);
            if (onceInEach && parts.DistinctBy(part => part.array.Components).Count() == 1)
                pointData.Add(Join([.. parts.Select(part => part.array)]));
            else
                skipped.Add(new(parts.Key, "it does not appear once, with the same components, in every piece"));
        }
        var fieldData = Numeric(grid, "FieldData", array => VtuDecoder.Count(array, "NumberOfTuples", 1));
        var cellData = pieces.SelectMany(piece => Arrays(piece, "CellData"));
        skipped.AddRange(cellData.Select(array => VtkDataset.CellData(Name(array))));

        var points = Join(pieces.ConvertAll(piece => Points(decoder, piece)));
        return new(points, () => BuildMesh(path, decoder, pieces, points), pointData, fieldData, skipped);
    }

    private static int Nodes(XElement piece) => VtuDecoder.Count(piece, "NumberOfPoints");

    private static string Name(XElement array) => array.Attribute("Name")?.Value ?? "unnamed";

    private static IEnumerable<XElement> Arrays(XElement parent, string section) =>
        parent.Elements(section).Elements().Where(array => array.Name.LocalName is "DataArray" or "Array");

    private static VtkArray Points(VtuDecoder decoder, XElement piece)
    {
        var array = Arrays(piece, "Points").FirstOrDefault();
        var points = array is null ? null : decoder.Open(array, "points", Nodes(piece));
        if (points is not { Components: 3 })
            throw new InvalidDataException("a piece has no Points with three components");
        return points;
    }

    private static VtkArray Join(List<VtkArray> parts)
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

    private static Mesh BuildMesh(string path, VtuDecoder decoder, List<XElement> pieces, VtkArray points)
    {
        var mesh = new MeshBuilder(path, points.Values()) { Piece = (0, 0) };
        foreach (var piece in pieces)
        {
            double[] Values(string name, int count)
            {
                var element = Arrays(piece, "Cells")
                    .FirstOrDefault(array => Name(array).Equals(name, StringComparison.OrdinalIgnoreCase))
                    ?? throw new InvalidDataException($"its cells have no {name}");
                return decoder.Open(element, name, count).Values();
            }

            mesh.Piece = (mesh.Piece.Start + mesh.Piece.Count, Nodes(piece));
            int cells = VtuDecoder.Count(piece, "NumberOfCells");
            if (cells > 0)
            {
                double[] ends = Values("offsets", cells);
                mesh.AddVtk(Values("types", cells), ends, Values("connectivity", Math.Max(0, (int)ends[^1])));
            }
        }
        return mesh.Build();
    }

    /// <summary>Appended data, which follow an underscore, are not XML, and so are cut out first.</summary>
    private static (XElement Root, ArraySegment<byte> Appended) Parse(string path, byte[] bytes)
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
