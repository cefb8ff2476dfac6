using Eso.Geometry;

namespace Eso.Formats.Meshes;

/// <summary>Tells a body's cells from those of its boundary.</summary>
internal static class CellDimension
{
    public static int Of(CellKind kind) => kind switch
    {
        CellKind.Vertex => 0,
        CellKind.Line => 1,
        CellKind.Triangle or CellKind.Quad or CellKind.Polygon => 2,
        _ => 3,
    };
}
