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
        Degrees = mesh.Cells.Any(block => CellForm.Of(block).NeedsDegrees) ? [] : null;
        var types = mesh.Cells.Distinct().ToDictionary(block => block, TypeOf);
        foreach (var (block, cell) in mesh.InOrder())
            Add(block, cell, types[block]);
    }

    public List<int> Connectivity { get; } = [];

    public List<int> Ends { get; } = [];

    public List<byte> Types { get; } = [];

    public List<int> Faces { get; } = [];

    /// <summary>Where each polyhedron ends in <see cref="Faces"/>, and -1 for any other cell.</summary>
    public List<int> FaceEnds { get; } = [];

    /// <summary>[cells, 3]; null if the sizes of the cells tell their degrees.</summary>
    public List<double>? Degrees { get; }

    // The 14-node pyramid, which VTK lacks, is written as the 13-node one.
    private static (int Vtk, int Nodes) TypeOf(CellBlock block)
    {
        var form = CellForm.Of(block);
        if (form is { Kind: CellKind.Pyramid, Size: 14 })
            form = form with { Size = 13 };
        return (form.VtkType, form.Size);
    }

    private void Add(CellBlock block, int cell, (int Vtk, int Nodes) type)
    {
        int first = cell * block.NodesPerCell;
        Connectivity.AddRange(block.Nodes.AsSpan(first, type.Nodes));
        Ends.Add(Connectivity.Count);
        Types.Add((byte)type.Vtk);
        var (i, j, k) = block.Degrees ?? default;
        Degrees?.AddRange(i, j, k);
        if (block.Faces is not null)
            Faces.AddRange(PolyhedralCell.Flatten(PolyhedralCell.FaceNodes(block.Nodes, first, block.Faces[cell])));
        FaceEnds.Add(block.Faces is null ? -1 : Faces.Count);
    }
}
