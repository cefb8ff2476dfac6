using System.Xml.Linq;
using Eso.Geometry;
using static Eso.Formats.Meshes.VtkXml;

namespace Eso.Formats.Meshes;

/// <summary>VTK's XML formats for one dataset: .vtu and .vtp here, and grids in <see cref="VtuGrids"/>.</summary>
internal sealed class VtuReader(VtkXml file)
{
    /// <summary>Cell data count the cells in this order, wherever the lists stand in the file.</summary>
    private static readonly (string Tag, byte? Type)[] PolyLists =
    [
        ("Verts", CellType.VtkPolyVertex), ("Lines", CellType.VtkPolyLine), ("Polys", null),
        ("Strips", CellType.VtkTriangleStrip),
    ];

    private readonly VtuDecoder decoder = new(file);

    /// <summary>With its ghosts, and perhaps with no nodes. Pieces are joined in the file's order.</summary>
    public static Dataset Read(VtkXml file)
    {
        if (VtuGrids.GridIn(file) is not null)
            return GridPieces.Join(file.Path, VtuGrids.Pieces(file));
        var grid = file.Root.Element("UnstructuredGrid") ?? file.Root.Element("PolyData") ?? throw new InputException(
            $"{file.Path} holds {file.Kind}, not a dataset that this extension stands for. "
            + "Check its name, or save it from ParaView as .vtu.");
        var reader = new VtuReader(file);
        var pieces = grid.Elements("Piece").Where(piece => Count(piece, "NumberOfPoints") > 0).Select(reader.Piece);
        return DatasetJoin.Of(file.Path, [.. pieces]) with { FieldData = reader.decoder.Section(grid, "FieldData") };
    }

    public static DataArray Points(VtuDecoder decoder, XElement piece, int nodes)
    {
        var array = VtuDecoder.Arrays(piece, "Points").FirstOrDefault();
        var points = array is null ? null : decoder.Open(array, "points", nodes);
        if (points is not { Components: 3 })
            throw new InvalidDataException("a piece has no Points with three components");
        return points;
    }

    private static XElement? Find(XElement piece, string tag, string name) => VtuDecoder.Arrays(piece, tag)
        .FirstOrDefault(array => VtuDecoder.Name(array).Equals(name, StringComparison.OrdinalIgnoreCase));

    private static XElement Required(XElement piece, string tag, string name) =>
        Find(piece, tag, name) ?? throw new InvalidDataException($"its cells have no {name}");

    private Dataset Piece(XElement piece)
    {
        int nodes = Count(piece, "NumberOfPoints");
        (string Tag, byte? Type)[] kinds = piece.Parent!.Name == "PolyData" ? PolyLists : [("Cells", null)];
        var lists = kinds.Select(kind => new CellList(kind.Tag, kind.Type, Count(piece, $"NumberOf{kind.Tag}", 0)))
            .Where(list => list.Count > 0).ToList();
        int cells = (int)Math.Min(lists.Sum(list => (long)list.Count), int.MaxValue);
        if (cells == 0 && VtuDecoder.Arrays(piece, "Cells").Any() && piece.Attribute("NumberOfCells") is null)
            throw new InvalidDataException("a Piece has no count as its NumberOfCells");

        var pointData = decoder.Section(piece, "PointData", nodes);
        var cellData = cells > 0 ? decoder.Section(piece, "CellData", cells) : new();
        string degreesName = piece.Element("CellData")?.Attribute(VtkCells.DegreesName)?.Value ?? VtkCells.DegreesName;
        var degrees = cellData.Arrays.Find(array => array.Name == degreesName && array.Components == 3);
        (int, byte[]?, Func<int[]>) Outline(CellList list) => (list.Count, Types(piece, list), () => Ends(piece, list));
        if (cellData.Arrays.Count > 0)
            cellData = VtkCells.WithoutEmpty(cellData, lists.Select(Outline));
        var points = Points(decoder, piece, nodes);

        Mesh Build()
        {
            var mesh = new MeshBuilder(file.Path, points.Values());
            foreach (var list in lists)
                mesh.AddCells(Cells(piece, list) with { Degrees = degrees?.Values() });
            return mesh.Build();
        }
        return new(points, () => InputFile.Guard(file.Path, Build), pointData, cellData, new());
    }

    private byte[]? Types(XElement piece, CellList list)
    {
        if (list.Tag == "Cells")
            return list.Types ??= decoder.Types(Required(piece, list.Tag, "types"), list.Count);

        // Reading the offsets shows that the file holds so many cells.
        return list.Type is { } type ? [.. Enumerable.Repeat(type, Ends(piece, list).Length)] : null;
    }

    private int[] Ends(XElement piece, CellList list) => list.Ends ??= Integers(piece, list.Tag, "offsets", list.Count);

    private VtkCells Cells(XElement piece, CellList list)
    {
        var (types, ends) = (Types(piece, list), Ends(piece, list));
        return new(types, ends, Integers(piece, list.Tag, "connectivity", ends[^1]))
        {
            FacesOf = types.AsSpan().Contains((byte)CellType.VtkPolyhedron) ? Faces(piece, list.Count) : null,
            HasOldHexahedra = file.Version < new Version(2, 1),
        };
    }

    private Func<int, int[][]>? Faces(XElement piece, int cells)
    {
        int[] Read(string name, int count) => Integers(piece, "Cells", name, count);
        if (Find(piece, "Cells", "faces") is not null)
        {
            int[] ends = Read("faceoffsets", cells);
            return VtkPolyhedra.OfStream(Read("faces", ends.Max()), ends);
        }
        if (Find(piece, "Cells", "face_connectivity") is null)
            return null;
        int[] cellEnds = Read("polyhedron_offsets", cells);
        int[] cellFaces = Read("polyhedron_to_faces", cellEnds[^1]);
        var listed = Find(piece, "Cells", "face_offsets");
        int faces = (int)Math.Min(cellFaces.DefaultIfEmpty(-1).Max() + 1L, int.MaxValue);
        int[] faceEnds = Read("face_offsets", listed is null ? 0 : Count(listed, "NumberOfTuples", faces));
        int[] faceNodes = Read("face_connectivity", faceEnds.LastOrDefault());
        return VtkPolyhedra.OfTables(faceEnds, faceNodes, cellEnds, cellFaces);
    }

    private int[] Integers(XElement piece, string tag, string name, int count) =>
        decoder.Integers(Required(piece, tag, name), name, Math.Max(0, count));

    /// <summary>One list of cells in a piece. It keeps what both the cell data and the mesh need.</summary>
    private sealed record CellList(string Tag, byte? Type, int Count)
    {
        public byte[]? Types { get; set; }

        public int[]? Ends { get; set; }
    }
}
