namespace Eso.Geometry.Morphing;

/// <summary>Interpolation by the shape functions of 6-node triangles and 10-node tetrahedra.</summary>
internal sealed class SecondOrder
{
    /// <summary>The two corners that each node lies between, in VTK's order.</summary>
    private static readonly (int A, int B)[]
        Triangle = [(0, 0), (1, 1), (2, 2), (0, 1), (1, 2), (2, 0)],
        Tetrahedron = [(0, 0), (1, 1), (2, 2), (3, 3), (0, 1), (1, 2), (2, 0), (0, 3), (1, 3), (2, 3)];

    private readonly (int A, int B)[] between;

    /// <summary>Each cell's nodes; null for other kinds.</summary>
    private readonly int[]?[] cells;

    private SecondOrder((int, int)[] between, int[]?[] cells) => (this.between, this.cells) = (between, cells);

    public int Width => between.Length;

    /// <summary>Null where the mesh has no such cells.</summary>
    public static SecondOrder? Of(Mesh mesh, bool isSolid)
    {
        var (kind, between) = isSolid ? (CellKind.Tetrahedron, Tetrahedron) : (CellKind.Triangle, Triangle);
        bool Fits(CellBlock block) => block.Kind == kind && block.NodesPerCell == between.Length;
        IEnumerable<int[]?> CellsOf(CellBlock block) =>
            Fits(block) ? block.Nodes.Chunk(between.Length) : new int[]?[block.Count].AsEnumerable();
        return mesh.Cells.Any(Fits) ? new(between, [.. mesh.Cells.SelectMany(CellsOf)]) : null;
    }

    /// <summary>Turns a row of weights on a piece of a cell into one on the whole cell, at the same place.</summary>
    /// <param name="corners">How many of the row's entries are filled.</param>
    public void Raise(int cell, int corners, Span<int> nodes, Span<double> weights)
    {
        if (cells[cell] is not { } all)
            return;
        Span<double> place = stackalloc double[4];
        for (int i = 0; i < corners; i++)
        {
            var (a, b) = between[all.AsSpan().IndexOf(nodes[i])];
            place[a] += weights[i] / 2;
            place[b] += weights[i] / 2;
        }
        all.CopyTo(nodes);
        for (int i = 0; i < all.Length; i++)
        {
            var (a, b) = between[i];
            weights[i] = a == b ? place[a] * (2 * place[a] - 1) : 4 * place[a] * place[b];
        }
    }
}
