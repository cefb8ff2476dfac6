namespace Eso.Geometry;

internal enum CellKind
{
    Vertex,
    Line,
    Triangle,
    Quad,
    Polygon,
    Tetrahedron,
    Hexahedron,
    Wedge,
    Pyramid,
}

/// <summary>
/// Cells of one kind and size. Nodes count from 0, in VTK's order:
/// corners first, then the further nodes of a second-order cell.
/// </summary>
internal sealed record CellBlock(CellKind Kind, int NodesPerCell, int[] Nodes)
{
    public int Count => Nodes.Length / NodesPerCell;
}

/// <summary>
/// A mesh as the user gave it: points [N, 3] in the user's order, and cells of any kinds, or none for bare points.
/// </summary>
/// <param name="Name">Where it came from, for messages.</param>
internal sealed record Mesh(string Name, double[] Points, IReadOnlyList<CellBlock> Cells)
{
    public int Nodes => Points.Length / 3;
}
