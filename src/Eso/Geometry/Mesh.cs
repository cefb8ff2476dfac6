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
    Polyhedron,

    /// <summary>On a pentagon or a hexagon.</summary>
    Prism,
    QuadraticPolygon,
    PolyVertex,
    PolyLine,
    TriangleStrip,
}

/// <summary>
/// Cells of one kind and size. Nodes count from 0, in VTK's order:
/// corners first, then the further nodes of a cell of higher order.
/// </summary>
internal sealed record CellBlock(CellKind Kind, int NodesPerCell, int[] Nodes)
{
    public int Count => Nodes.Length / NodesPerCell;

    /// <summary>
    /// Of polyhedra only: [cells][faces][corners], anticlockwise from outside. A corner is a place among its cell's
    /// nodes, so the faces stay right when the nodes are renumbered.
    /// </summary>
    public int[][][]? Faces { get; init; }

    /// <summary>Of Lagrange cells only, and not of those that list their nodes as a cell of fixed size does.</summary>
    public Degrees? Degrees { get; init; }
}

/// <summary>
/// A mesh as the user gave it: points [N, 3] in the user's order, and cells of any kinds, or none for bare points.
/// </summary>
/// <param name="Name">Where it came from, for messages.</param>
internal sealed record Mesh(string Name, double[] Points, IReadOnlyList<CellBlock> Cells)
{
    public int Nodes => Points.Length / 3;

    public int CellCount => Cells.Sum(block => block.Count);

    /// <summary>For each cell, block by block, its place in the user's file; null where that is its own.</summary>
    public int[]? CellOrder { get; init; }

    /// <summary>Each cell's nodes, with the cells in the user's order.</summary>
    public int[][] CellNodes()
    {
        var cells = new int[CellCount][];
        foreach (var (i, nodes) in Cells.SelectMany(block => block.Nodes.Chunk(block.NodesPerCell)).Index())
            cells[CellOrder?[i] ?? i] = nodes;
        return cells;
    }
}
