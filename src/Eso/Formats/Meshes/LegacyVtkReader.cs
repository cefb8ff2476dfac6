using System.Text;
using Eso.Geometry;

namespace Eso.Formats.Meshes;

/// <summary>
/// VTK's legacy format, up to version 5.1: keywords as text, each followed by its numbers as text or big-endian bytes.
/// </summary>
internal sealed class LegacyVtkReader(string path, Scanner data)
{
    // A grid takes no room in the file, so its size is held to this or to one node for each byte.
    private const int MostImpliedNodes = 1 << 22;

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
    private DataArray? points;
    private string dataset = "", owner = "";
    private int tuples;

    private DataSection Owner => owner switch { "POINT_DATA" => pointData, "CELL_DATA" => cellData, _ => fieldData };

    private int[]? GridSize => dataset is "UNSTRUCTURED_GRID" or "POLYDATA" ? null : size;

    public static Dataset Read(string path, byte[] bytes)
    {
        var data = new Scanner(path, TextFile.ToUtf8(bytes)) { BigEndian = true };
        bool signed = false;
        while (!signed && data.Rest.TrimStart(" \t\r\n"u8) is [(byte)'#', ..])
        {
            string comment = TextFile.Decode(data.Line()).Replace('\u00a0', ' ');
            signed = comment.Contains("vtk DataFile", StringComparison.OrdinalIgnoreCase);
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
        return new LegacyVtkReader(path, data).Read();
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
        if (cellData.Arrays.Count > 0)
            CheckCellData();
        return new(nodes, () => BuildMesh(nodes), pointData, cellData, fieldData);
    }

    private void CheckCellData()
    {
        long count = cells.Sum(list => (long)list.Ends.Length);
        if (GridSize is { } grid)
            count += Shapes.Count(grid.Select(nodes => Math.Max(1, nodes - 1)));
        if (cellData.Arrays.Find(array => array.Tuples != count) is { } misfit)
            cellData.SkipAll($"the file has {count} cells, but {misfit.Tuples} values of '{misfit.Name}'");
        else if (!cells.All(list => Dataset.StayWhole(Types(list.Section, list.Ends.Length) ?? [], list.Ends)))
            cellData.SkipAll(Dataset.SplitCells);
    }

    private DataArray ImpliedPoints()
    {
        int[] n = size ?? throw InputFile.CutShort(path, "it has no DIMENSIONS");
        if (dataset == "RECTILINEAR_GRID" && !axes.Select(axis => axis?.Length ?? -1).SequenceEqual(n))
            throw new InvalidDataException("its coordinates do not match its DIMENSIONS");
        double Coordinate(int axis, int i) =>
            dataset == "RECTILINEAR_GRID" ? axes[axis]![i] : origin[axis] + i * spacing[axis];
        return new("points", ElementType.Float64, (int)Shapes.Count(n), 3, () => StructuredGrid.Points(n, Coordinate));
    }

    private Mesh BuildMesh(DataArray nodes)
    {
        var mesh = new MeshBuilder(path, nodes.Values());
        if (GridSize is { } grid)
            StructuredGrid.AddCells(mesh, grid);
        foreach (var (section, ends, connectivity) in cells.OrderBy(list => Array.IndexOf(CellSections, list.Section)))
            mesh.AddVtk(Types(section, ends.Length), ends, connectivity);
        return mesh.Build();
    }

    /// <summary>Null for polygons, whose sizes tell their kinds.</summary>
    private double[]? Types(string section, int count)
    {
        double[] All(double type) => [.. Enumerable.Repeat(type, count)];
        return section switch
        {
            "CELLS" => cellTypes ?? throw InputFile.CutShort(path, "it has no CELL_TYPES"),
            "VERTICES" => All(CellType.VtkPolyVertex),
            "LINES" => All(CellType.VtkPolyLine),
            "TRIANGLE_STRIPS" => All(CellType.VtkTriangleStrip),
            _ => null,
        };
    }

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
                size = [data.Count(), data.Count(), data.Count()];
                int mostNodes = Math.Clamp(fileLength, MostImpliedNodes, int.MaxValue / 32);
                if (size.Contains(0) || Shapes.Count(size) > mostNodes)
                    throw data.Fault($"a grid of {Shapes.Text(size)} is empty, or too large for this file");
                break;
            case "ORIGIN":
                origin = [data.Number(), data.Number(), data.Number()];
                break;
            case "SPACING" or "ASPECT_RATIO":
                spacing = [data.Number(), data.Number(), data.Number()];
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
                Owner.Skip(Name(), "it holds colours");
                Numbers((double)tuples * data.Count(), colourType);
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
        if (type is "STRING" or "UTF8_STRING" or "BIT")
        {
            SkipOther(type, (long)rows * components);
            Owner.SkipType(name, type.ToLowerInvariant());
            return;
        }
        Owner.Arrays.Add(ReadArray(name, type, rows, components));
    }

    private void SkipOther(string type, long count)
    {
        data.Line();
        if (type == "BIT")
            data.Values(ElementType.UInt8, data.Binary ? (count + 7) / 8 : count);
        for (int left = type == "BIT" ? 0 : data.Fit(count); left > 0; left--)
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
        double[] values = data.Values(element, count);
        SkipMetadata(components);
        return values;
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
