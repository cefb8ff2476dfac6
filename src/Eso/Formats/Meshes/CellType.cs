using Eso.Geometry;

namespace Eso.Formats.Meshes;

/// <summary>
/// A cell of fixed size, with its numbers in VTK and Gmsh. Node i in VTK's order is node FromGmsh[i] in Gmsh's.
/// Gmsh is 0 for a cell that is not read from Gmsh's files.
/// </summary>
internal sealed record CellType(string Name, CellKind Kind, int Nodes, int? Vtk, int Gmsh, int[]? FromGmsh = null)
{
    public const int VtkPolyVertex = 2, VtkPolyLine = 4, VtkTriangleStrip = 6, VtkPolygon = 7, VtkPolyhedron = 42;
    public const int VtkEmpty = 0, VtkPixel = 8, VtkVoxel = 11, VtkQuadraticPolygon = 36;

    /// <summary>Within a kind, the first-order cell comes first.</summary>
    public static readonly CellType[] All =
    [
        new("vertex", CellKind.Vertex, 1, 1, 15),
        new("line", CellKind.Line, 2, 3, 1),
        new("triangle", CellKind.Triangle, 3, 5, 2),
        new("quad", CellKind.Quad, 4, 9, 3),
        new("tetra", CellKind.Tetrahedron, 4, 10, 4),
        new("hexahedron", CellKind.Hexahedron, 8, 12, 5),
        new("wedge", CellKind.Wedge, 6, 13, 6),
        new("pyramid", CellKind.Pyramid, 5, 14, 7),
        new("line3", CellKind.Line, 3, 21, 8),
        new("triangle6", CellKind.Triangle, 6, 22, 9),
        new("quad8", CellKind.Quad, 8, 23, 16),
        new("quad9", CellKind.Quad, 9, 28, 10),
        new("tetra10", CellKind.Tetrahedron, 10, 24, 11, [0, 1, 2, 3, 4, 5, 6, 7, 9, 8]),
        new("hexahedron20", CellKind.Hexahedron, 20, 25, 17,
            [0, 1, 2, 3, 4, 5, 6, 7, 8, 11, 13, 9, 16, 18, 19, 17, 10, 12, 14, 15]),
        new("hexahedron27", CellKind.Hexahedron, 27, 29, 12,
            [0, 1, 2, 3, 4, 5, 6, 7, 8, 11, 13, 9, 16, 18, 19, 17, 10, 12, 14, 15, 22, 23, 21, 24, 20, 25, 26]),
        new("wedge15", CellKind.Wedge, 15, 26, 18, [0, 1, 2, 3, 4, 5, 6, 9, 7, 12, 14, 13, 8, 10, 11]),
        new("wedge18", CellKind.Wedge, 18, 32, 13, [0, 1, 2, 3, 4, 5, 6, 9, 7, 12, 14, 13, 8, 10, 11, 15, 17, 16]),
        new("pyramid13", CellKind.Pyramid, 13, 27, 19, [0, 1, 2, 3, 4, 5, 8, 10, 6, 7, 9, 11, 12]),
        new("pyramid14", CellKind.Pyramid, 14, null, 14, [0, 1, 2, 3, 4, 5, 8, 10, 6, 7, 9, 11, 12, 13]),
        new("line4", CellKind.Line, 4, 35, 0),
        new("triangle7", CellKind.Triangle, 7, 34, 0),
        new("quad6", CellKind.Quad, 6, 30, 0),
        new("hexahedron24", CellKind.Hexahedron, 24, 33, 0),
        new("wedge12", CellKind.Wedge, 12, 31, 0),
        new("pyramid19", CellKind.Pyramid, 19, 37, 0),
        new("pentagonal prism", CellKind.Prism, 10, 15, 0),
        new("hexagonal prism", CellKind.Prism, 12, 16, 0),
    ];

    public static readonly Dictionary<int, CellType> ByVtk =
        All.Where(type => type.Vtk is not null).ToDictionary(type => type.Vtk!.Value);

    public static readonly Dictionary<int, CellType> ByGmsh =
        All.Where(type => type.Gmsh > 0).ToDictionary(type => type.Gmsh);

    /// <summary>Null for the kinds of any size, such as polygons and Lagrange cells.</summary>
    public static CellType? Of(CellBlock block) => block.Degrees is null ? Of(block.Kind, block.NodesPerCell) : null;

    public static CellType? Of(CellKind kind, int nodes) =>
        Array.Find(All, type => type.Kind == kind && type.Nodes == nodes);

    public static string NameOf(CellBlock block) => block.Degrees is null
        ? Of(block)?.Name ?? Wording.Kebab($"{block.Kind}")
        : $"{Array.Find(All, type => type.Kind == block.Kind)!.Name}{block.NodesPerCell}";
}
