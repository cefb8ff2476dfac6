using System.Text;
using Eso.Geometry;

namespace Eso.Formats.Meshes;

/// <summary>
/// VTK's legacy format, up to version 5.1: keywords as text, each followed by its numbers as text or big-endian bytes.
/// </summary>
internal sealed class LegacyVtkReader(string path, Scanner data, bool isBeforeVtk9)
{
    private static readonly string[] Datasets =
        ["UNSTRUCTURED_GRID", "POLYDATA", "STRUCTURED_GRID", "STRUCTURED_POINTS", "RECTILINEAR_GRID"];

    // Cell data count the cells in this order, wherever the sections stand in the file.
    private static readonly string[] CellSections = ["CELLS", "VERTICES", "LINES", "POLYGONS", "TRIANGLE_STRIPS"];

    private readonly int fileLength = data.Rest.Length;
    private readonly DataSection pointData = new(), cellData = new(), fieldData = new();
    private readonly List<(string Section, double[] Ends, double[] Nodes)> cells = [];
    private readonly double[]?[] axes = new double[3][];
    private double[] origin = [0, 0, 0], spacing = [1, 1, 1];
    private double[]? cellTypes;
    private int[]? size;
    private int[] firstIndex = [0, 0, 0];
    private DataArray? points;
    private string dataset = "", owner = "";
    private int tuples;

    private DataSection Owner => owner switch { "POINT_DATA" => pointData, "CELL_DATA" => cellData, _ => fieldData };

    private int[]? GridSize => dataset is "UNSTRUCTURED_GRID" or "POLYDATA" ? null : size;

    private IEnumerable<(string Section, double[] Ends, double[] Nodes)> Lists =>
        cells.OrderBy(list => Array.IndexOf(CellSections, list.Section));

    public static Dataset Read(string path, byte[] bytes)
    {
        var data = new Scanner(path, TextFile.ToUtf8(bytes)) { BigEndian = true };
        bool signed = false;
        Version? version = null;
        while (!signed && data.Rest.TrimStart(" \t\r\n"u8) is [(byte)'#', ..])
        {
            string comment = TextFile.Decode(data.Line()).Replace('\u00a0', ' ');
            signed = comment.Contains("vtk DataFile", StringComparison.OrdinalIgnoreCase);
            version = comment.Split().Select(word => Version.TryParse(word, out var found) ? found : null).Max();
        }
        if (!signed)
            throw MeshFile.NotA(path, bytes, "a legacy VTK file");
        // The title may be any text, blank or missing.
        string format = "";
        for (int lines = 0; !data.Take("DATASET") || format is not ("ASCII" or "BINARY"); lines++)
        {
            if (lines > 2 || data.AtEnd)
                throw data.Fault("a title, then ASCII or BINARY, then DATASET should open the file");
            format = TextFile.Decode(data.Line()).Split('#')[0].Trim().ToUpperInvariant();
        }
        data.Binary = format == "BINARY";
        return new LegacyVtkReader(path, data, version is null || version < new Version(5, 1)).Read();
    }

    private Dataset Read()
    {
        dataset = data.Keyword();
        if (!Datasets.Contains(dataset))
            throw data.Fault("the dataset is of a kind that cannot be read");
        while (!data.AtEnd)
            ReadSection(data.Word());

        var nodes = (dataset is "STRUCTURED_POINTS" or "RECTILINEAR_GRID" ? ImpliedPoints() : points)
            ?? throw InputFile.CutShort(path, "it has no POINTS");
        if (dataset == "STRUCTURED_GRID" && (size is null || Shapes.Count(size) != nodes.Tuples))
            throw new InvalidDataException($"its DIMENSIONS do not match its {nodes.Tuples} points");
        if (pointData.Arrays.Find(array => array.Tuples != nodes.Tuples) is { } misfit)
            throw new InvalidDataException($"'{misfit.Name}' has {misfit.Tuples} values for {nodes.Tuples} points");
        var onCells = cellData.Arrays.Count > 0 ? CheckedCellData() : cellData;
        return new(nodes, () => BuildMesh(nodes), pointData, onCells, fieldData);
    }

    private DataSection CheckedCellData()
    {
        long count = cells.Sum(list => (long)list.Ends.Length);
        if (GridSize is { } grid)
            count += Shapes.Count(grid.Select(nodes => Math.Max(1, nodes - 1)));
        if (cellData.Arrays.Find(array => array.Tuples != count) is { } misfit)
            cellData.SkipAll($"the file has {count} cells, but {misfit.Tuples} values of '{misfit.Name}'");
        var lists = Lists.Select(list =>
            (list.Ends.Length, Types(list.Section, list.Ends.Length),
                (Func<int[]>)(() => Indices.Of(list.Ends))));
        return GridSize is null ? VtkCells.WithoutEmpty(cellData, lists) : cellData;
    }

    private DataArray ImpliedPoints()
    {
        int[] n = size ?? throw InputFile.CutShort(path, "it has no DIMENSIONS");
        if (dataset == "STRUCTURED_POINTS")
        {
            var extent = new Extent(firstIndex, [.. firstIndex.Zip(n, (first, count) => first + count - 1)]);
            return StructuredGrid.ImagePoints(extent, origin, spacing, direction: null);
        }
        if (!axes.Select(axis => axis?.Length ?? -1).SequenceEqual(n))
            throw new InvalidDataException("its coordinates do not match its DIMENSIONS");
        double Coordinate(int axis, int i) => axes[axis]![i];
        return new("points", ElementType.Float64, (int)Shapes.Count(n), 3, () => StructuredGrid.Points(n, Coordinate));
    }

    private Mesh BuildMesh(DataArray nodes)
    {
        var mesh = new MeshBuilder(path, nodes.Values());
        if (GridSize is { } grid)
            StructuredGrid.AddCells(mesh, grid);
        var degrees = cellData.Arrays.Find(array => array is { Name: VtkCells.DegreesName, Components: 3 });
        foreach (var (section, ends, listed) in Lists)
        {
            var list = new VtkCells(Types(section, ends.Length), Indices.Of(ends), Indices.Of(listed));
            list = list with { Degrees = degrees?.Values(), HasOldHexahedra = isBeforeVtk9 };
            mesh.AddCells(VtkPolyhedra.Unpack(list));
        }
        return mesh.Build();
    }

    /// <summary>Null for polygons, whose sizes tell their kinds.</summary>
    private byte[]? Types(string section, int count)
    {
        byte[] All(byte type) => [.. Enumerable.Repeat(type, count)];
        return section switch
        {
            "CELLS" => VtkCells.AsTypes(cellTypes ?? throw InputFile.CutShort(path, "it has no CELL_TYPES")),
            "VERTICES" => All(CellType.VtkPolyVertex),
            "LINES" => All(CellType.VtkPolyLine),
            "TRIANGLE_STRIPS" => All(CellType.VtkTriangleStrip),
            _ => null,
        };
    }

    private double[] Words(int count) => [.. Enumerable.Range(0, count).Select(_ => data.Number())];

    private void SetSize(int[] nodes) =>
        size = nodes.Contains(0) || Shapes.Count(nodes) > StructuredGrid.MostNodes(fileLength)
            ? throw data.Fault($"a grid of {Shapes.Text(nodes)} is empty, or too large for this file")
            : nodes;

    private void ReadSection(ReadOnlySpan<byte> word)
    {
        string section = TextFile.Decode(word).ToUpperInvariant();
        switch (section)
        {
            case "POINTS":
                int count = data.Count();
                points = ReadArray("points", data.Keyword(), count, 3);
                break;
            case "CELLS" or "VERTICES" or "LINES" or "POLYGONS" or "TRIANGLE_STRIPS":
                ReadCells(section);
                break;
            case "CELL_TYPES":
                cellTypes = Numbers(data.Count(), "INT");
                break;
            case "DIMENSIONS":
                SetSize([data.Count(), data.Count(), data.Count()]);
                break;
            case "EXTENT":
                var extent = Extent.Of(Words(6));
                SetSize(extent.Size);
                firstIndex = extent.Low;
                break;
            case "ORIGIN":
                origin = Words(3);
                break;
            case "SPACING" or "ASPECT_RATIO":
                spacing = Words(3);
                break;
            case "BLANKING":
                pointData.Arrays.Add(Ghosts.OfVisibility(Numbers(data.Count(), data.Keyword())));
                break;
            case "X_COORDINATES" or "Y_COORDINATES" or "Z_COORDINATES":
                axes[section[0] - 'X'] = Numbers(data.Count(), data.Keyword());
                break;
            case "POINT_DATA" or "CELL_DATA":
                owner = section;
                tuples = data.Count();
                break;
            case "FIELD":
                data.Word();
                for (int left = data.Count(); left > 0; left--)
                {
                    if (data.Take("NULL_ARRAY"))
                        continue;
                    string name = Name();
                    int components = data.Count();
                    int rows = data.Count();
                    Keep(name, data.Keyword(), rows, components);
                }
                break;
            default:
                if (owner == "" || !ReadAttribute(section))
                    throw data.Unexpected(word, "a keyword such as POINTS or SCALARS");
                break;
        }
    }

    private bool ReadAttribute(string section)
    {
        string colourType = data.Binary ? "UNSIGNED_CHAR" : "FLOAT";
        switch (section)
        {
            case "SCALARS":
                Keep(Name(), data.Keyword(), tuples, ScalarComponents());
                return true;
            case "VECTORS" or "NORMALS" or "TENSORS" or "TENSORS6" or "GLOBAL_IDS" or "PEDIGREE_IDS" or "EDGE_FLAGS":
                Keep(Name(), data.Keyword(), tuples,
                    section switch { "VECTORS" or "NORMALS" => 3, "TENSORS" => 9, "TENSORS6" => 6, _ => 1 });
                return true;
            case "TEXTURE_COORDINATES":
                string name = Name();
                int components = data.Count();
                Keep(name, data.Keyword(), tuples, components);
                return true;
            case "COLOR_SCALARS":
                KeepBytes(Name(), data.Count(), colourType);
                return true;
            case "LOOKUP_TABLE":
                data.Word();
                Numbers(4.0 * data.Count(), colourType);
                return true;
            default:
                return false;
        }
    }

    private int ScalarComponents()
    {
        int components = data.AtLineEnd ? 1 : data.Count();
        if (data.Take("LOOKUP_TABLE"))
            data.Word();
        return components;
    }

    private string Name() => Uri.UnescapeDataString(data.Text());

    private void Keep(string name, string type, int rows, int components)
    {
        if (type is "STRING" or "UTF8_STRING")
        {
            SkipStrings((long)rows * components);
            Owner.SkipType(name, type.ToLowerInvariant());
            return;
        }
        Owner.Arrays.Add(ReadArray(name, type, rows, components));
    }

    // VTK writes any scalars of bytes as colours, and in text as fractions of 255.
    private void KeepBytes(string name, int components, string type)
    {
        var array = ReadArray(name, type, tuples, components) with { Type = ElementType.UInt8 };
        if (data.Binary)
        {
            Owner.Arrays.Add(array);
            return;
        }
        double[] bytes = Array.ConvertAll(array.Values(), share => Math.Floor(255 * share + 0.5));
        if (Array.TrueForAll(bytes, value => value is >= 0 and <= 255))
            Owner.Arrays.Add(array with { Values = () => bytes });
        else
            Owner.Skip(name, "it holds colours that do not lie between 0 and 1");
    }

    private void SkipStrings(long count)
    {
        data.Line();
        for (int left = data.Fit(count); left > 0; left--)
        {
            if (!data.Binary)
            {
                data.Line();
                continue;
            }
            // The top two bits of a string's length say whether it takes 8, 4, 2 or 1 bytes.
            int first = (int)data.Value(ElementType.UInt8);
            long length = first & 63;
            for (int more = (8 >> (first >> 6)) - 1; more > 0; more--)
                length = length << 8 | (long)data.Value(ElementType.UInt8);
            data.Skip(length);
        }
        SkipMetadata(1);
    }

    private DataArray ReadArray(string name, string type, int rows, int components)
    {
        if (components <= 0)
            throw data.Fault("there are no components");
        double[] values = Numbers((double)rows * components, type, components);
        return new(name, Type(type), rows, components, () => values);
    }

    private double[] Numbers(double count, string type, int components = 1)
    {
        var element = Type(type);
        if (data.Binary)
            data.Line();
        double[] values = data.Binary && type == "BIT" ? Bits(data.Count(count)) : data.Values(element, count);
        SkipMetadata(components);
        return values;
    }

    private double[] Bits(int count)
    {
        var packed = data.Rest[..data.Fit((count + 7L) / 8)];
        data.Skip(packed.Length);
        return VtkBits.Unpack(packed, count);
    }

    // It ends at a blank line, though a component with no name is a blank line too.
    private void SkipMetadata(int components)
    {
        if (!data.Take("METADATA"))
            return;
        data.Line();
        while (data.Line().Trim(" \t"u8) is { Length: > 0 } line)
        {
            if (!Ascii.EqualsIgnoreCase(line, "COMPONENT_NAMES"))
                continue;
            for (int left = data.Fit(components); left > 0; left--)
                data.Line();
        }
    }

    private void ReadCells(string section)
    {
        int count = data.Count(), length = data.Count();
        if (data.Take("OFFSETS"))
        {
            double[] offsets = Numbers(count, data.Keyword());
            if (offsets is [not 0, ..])
                throw data.Fault("the offsets do not start at 0");
            data.Expect("CONNECTIVITY");
            cells.Add((section, [.. offsets.Skip(1)], Numbers(length, data.Keyword())));
            return;
        }
        // Before version 5, each cell is its size and then its nodes.
        double[] ends = new double[data.Fit(count)];
        double[] listed = Numbers(length, "INT");
        List<double> nodes = new(length);
        int at = 0;
        for (int i = 0; i < count; i++)
        {
            if (at >= length || data.Count(listed[at]) >= length - at)
                throw data.Fault($"cell {i} (counting from 0) runs past the {length} numbers of {section}");
            nodes.AddRange(listed.AsSpan(at + 1, (int)listed[at]));
            at += 1 + (int)listed[at];
            ends[i] = nodes.Count;
        }
        if (at != length)
            throw data.Fault($"{section} lists more than {count} cells");
        cells.Add((section, ends, [.. nodes]));
    }

    private ElementType Type(string name) => name switch
    {
        "BIT" => ElementType.Bool,
        "CHAR" or "SIGNED_CHAR" or "VTKTYPEINT8" => ElementType.Int8,
        "UNSIGNED_CHAR" or "VTKTYPEUINT8" => ElementType.UInt8,
        "SHORT" or "VTKTYPEINT16" => ElementType.Int16,
        "UNSIGNED_SHORT" or "VTKTYPEUINT16" => ElementType.UInt16,
        "INT" or "VTKIDTYPE" or "VTKTYPEINT32" => ElementType.Int32,
        "UNSIGNED_INT" or "VTKTYPEUINT32" => ElementType.UInt32,
        "LONG" or "VTKTYPEINT64" => ElementType.Int64,
        "UNSIGNED_LONG" or "VTKTYPEUINT64" => ElementType.UInt64,
        "FLOAT" => ElementType.Float32,
        "DOUBLE" => ElementType.Float64,
        _ => throw data.Unexpected(Encoding.UTF8.GetBytes(name), "a type such as float"),
    };
}
