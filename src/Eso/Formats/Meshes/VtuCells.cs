using Eso.Geometry;

namespace Eso.Formats.Meshes;

/// <summary>A mesh's cells as the arrays of a .vtu file, in the user's order.</summary>
internal sealed class VtuCells
{
    public VtuCells(Mesh mesh)
    {
        // ParaView draws nothing without cells.
        if (mesh.CellCount == 0)
            mesh = new(mesh.Name, mesh.Points, [new(CellKind.Vertex, 1, [.. Enumerable.Range(0, mesh.Nodes)])]);
        var cells = new (int Block, int Cell)[mesh.CellCount];
        int next = 0;
        for (int block = 0; block < mesh.Cells.Count; block++)
        {
            for (int cell = 0; cell < mesh.Cells[block].Count; cell++, next++)
                cells[mesh.CellOrder?[next] ?? next] = (block, cell);
        }
        (int Vtk, int Nodes)[] types = [.. mesh.Cells.Select(TypeOf)];
        foreach (var (block, cell) in cells)
            Add(mesh.Cells[block], cell, types[block]);
    }

    public List<int> Connectivity { get; } = [];

    public List<int> Ends { get; } = [];

    public List<byte> Types { get; } = [];

    public List<int> Faces { get; } = [];

    /// <summary>Where each polyhedron ends in <see cref="Faces"/>, and -1 for any other cell.</summary>
    public List<int> FaceEnds { get; } = [];

    private static (int Vtk, int Nodes) TypeOf(CellBlock block)
    {
        if (block.Kind is CellKind.Polygon or CellKind.Polyhedron)
            return (block.Kind == CellKind.Polygon ? CellType.VtkPolygon : CellType.VtkPolyhedron, block.NodesPerCell);
        // The 14-node pyramid, which VTK lacks, is written as the 13-node one.
        var type = CellType.All.Last(t => t.Kind == block.Kind && t.Nodes <= block.NodesPerCell && t.Vtk is not null);
        return (type.Vtk!.Value, type.Nodes);
    }

    private void Add(CellBlock block, int cell, (int Vtk, int Nodes) type)
    {
        int first = cell * block.NodesPerCell;
        Connectivity.AddRange(block.Nodes.AsSpan(first, type.Nodes));
        Ends.Add(Connectivity.Count);
        Types.Add((byte)type.Vtk);
        if (block.Faces is not null)
            Faces.AddRange(PolyhedralCell.Flatten(PolyhedralCell.FaceNodes(block.Nodes, first, block.Faces[cell])));
        FaceEnds.Add(block.Faces is null ? -1 : Faces.Count);
    }
}
