using Eso.Geometry;

namespace Eso.Formats.Meshes;

/// <summary>What the cells of one <see cref="CellBlock"/> have in common, and VTK's number for it.</summary>
internal sealed record CellForm(CellKind Kind, int Size, Degrees? Degrees = null)
{
    public const byte VtkLagrangeCurve = 68, VtkLagrangeHexahedron = 72;

    /// <summary>In the order of VTK's numbers.</summary>
    private static readonly CellKind[] LagrangeKinds =
        [CellKind.Line, CellKind.Triangle, CellKind.Quad, CellKind.Tetrahedron, CellKind.Hexahedron, CellKind.Wedge];

    public int VtkType => Kind switch
    {
        _ when Degrees is not null => VtkLagrangeCurve + Array.IndexOf(LagrangeKinds, Kind),
        CellKind.PolyVertex => CellType.VtkPolyVertex,
        CellKind.PolyLine => CellType.VtkPolyLine,
        CellKind.TriangleStrip => CellType.VtkTriangleStrip,
        CellKind.Polygon => CellType.VtkPolygon,
        CellKind.QuadraticPolygon => CellType.VtkQuadraticPolygon,
        CellKind.Polyhedron => CellType.VtkPolyhedron,
        _ => CellType.Of(Kind, Size)!.Vtk!.Value,
    };

    /// <summary>Whether it is a Lagrange cell whose size does not tell its degrees.</summary>
    public bool NeedsDegrees => Degrees is not null && Degrees != DegreesBySize(Kind, Size);

    public static CellForm Of(CellBlock block) => new(block.Kind, block.NodesPerCell, block.Degrees);

    public static CellForm OfFace(int size) => new(size switch
    {
        1 => CellKind.Vertex,
        2 => CellKind.Line,
        3 => CellKind.Triangle,
        4 => CellKind.Quad,
        _ => CellKind.Polygon,
    }, size);

    public static bool IsLagrange(int type) =>
        type >= VtkLagrangeCurve && type < VtkLagrangeCurve + LagrangeKinds.Length;

    /// <summary>Null if the type is unknown, or cannot have that size.</summary>
    /// <param name="degrees">As the file gives them for a Lagrange cell, if it does.</param>
    public static CellForm? OfVtk(int type, int size, Degrees? degrees) => (type, size) switch
    {
        (CellType.VtkPolyVertex, 1) or (CellType.VtkPolyLine, 1 or 2) or (CellType.VtkTriangleStrip, 1 or 2 or 3) =>
            OfFace(size),
        (CellType.VtkPolyVertex, > 1) => new(CellKind.PolyVertex, size),
        (CellType.VtkPolyLine, > 2) => new(CellKind.PolyLine, size),
        (CellType.VtkTriangleStrip, > 3) => new(CellKind.TriangleStrip, size),
        (CellType.VtkPolygon, >= 3) => new(CellKind.Polygon, size),
        (CellType.VtkQuadraticPolygon, >= 6) when size % 2 == 0 => new(CellKind.QuadraticPolygon, size),
        (CellType.VtkPixel, 4) => new(CellKind.Quad, size),
        (CellType.VtkVoxel, 8) => new(CellKind.Hexahedron, size),
        _ when IsLagrange(type) => OfLagrange(LagrangeKinds[type - VtkLagrangeCurve], size, degrees),
        _ => CellType.ByVtk.TryGetValue(type, out var known) && known.Nodes == size ? new(known.Kind, size) : null,
    };

    /// <summary>The same degree along every axis; null if there is none that gives this size.</summary>
    public static Degrees? DegreesBySize(CellKind kind, int size)
    {
        int axes = Axes(kind);
        for (int degree = axes == 1 ? size - 1 : 1; ; degree++)
        {
            var degrees = new Degrees(degree, axes > 1 ? degree : 0, axes > 2 ? degree : 0);
            if (LagrangeNodes.Fit(kind, degrees, size))
                return degrees;
            if (LagrangeNodes.Count(kind, degrees) >= size)
                return null;
        }
    }

    private static int Axes(CellKind kind) => kind switch
    {
        CellKind.Line => 1,
        CellKind.Triangle or CellKind.Quad => 2,
        _ => 3,
    };

    private static CellForm? OfLagrange(CellKind kind, int size, Degrees? given)
    {
        var bySize = DegreesBySize(kind, size);
        var degrees = (kind, given) switch
        {
            (CellKind.Quad, { } both) => both with { K = 0 },
            (CellKind.Hexahedron or CellKind.Wedge, not null) => given,
            _ => bySize,
        };
        if (degrees is not { } found || !LagrangeNodes.Fit(kind, found, size))
            return null;

        // Up to the second order, they list their nodes as the cells of fixed size do.
        bool isFixed = found == bySize && found.I <= 2 && CellType.Of(kind, size) is not null;
        return new(kind, size, isFixed ? null : found);
    }
}
