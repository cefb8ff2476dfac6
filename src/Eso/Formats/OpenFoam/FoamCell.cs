using System.Runtime.CompilerServices;
using Eso.Geometry;

namespace Eso.Formats.OpenFoam;

/// <summary>Finds the kind and the nodes of one cell after another, from its faces, in reused buffers.</summary>
internal sealed class FoamCell(int meshNodes, FoamFaces faces)
{
    /// <summary>For each node of the mesh, 1 + its place among this cell's; 0 between cells.</summary>
    private readonly int[] places = new int[meshNodes];

    /// <summary>The cell's nodes: in VTK's order, or for a polyhedron by first appearance.</summary>
    private int[] nodes = [];

    /// <summary>The faces, turned outwards, as places among the nodes by first appearance.</summary>
    private int[] corners = [], starts = [];

    private int nodeCount, faceCount;

    public CellKind Kind { get; private set; }

    public ReadOnlySpan<int> Nodes => nodes.AsSpan(0, nodeCount);

    /// <param name="sides">Its faces; ~face for one whose normal points into it.</param>
    /// <param name="isMirrored">Whether they enclose a negative volume, and so must all be turned.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Load(ReadOnlySpan<int> sides, bool isMirrored)
    {
        int size = 0;
        foreach (int side in sides)
            size += faces[Math.Max(side, ~side)].Length;
        if (corners.Length < size)
            (nodes, corners, starts) = (new int[2 * size], new int[2 * size], new int[2 * size]);
        Gather(sides, isMirrored);
        Kind = Arrange();
    }

    /// <summary>Of a polyhedron, as <see cref="CellBlock.Faces"/> holds them.</summary>
    public int[][] LocalFaces()
    {
        var local = new int[faceCount][];
        for (int face = 0; face < faceCount; face++)
            local[face] = Face(face).ToArray();
        return local;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private ReadOnlySpan<int> Face(int face) => corners.AsSpan(starts[face], starts[face + 1] - starts[face]);

    // A face that is turned keeps its first corner.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Gather(ReadOnlySpan<int> sides, bool isMirrored)
    {
        int count = 0, at = 0;
        faceCount = 0;
        foreach (int side in sides)
        {
            var face = faces[Math.Max(side, ~side)];
            bool isTurned = side < 0 != isMirrored;
            for (int i = 0; i < face.Length; i++)
            {
                int node = face[isTurned && i > 0 ? face.Length - i : i];
                ref int place = ref places[node];
                if (place == 0)
                {
                    nodes[count++] = node;
                    place = count;
                }
                corners[at++] = place - 1;
            }
            starts[++faceCount] = at;
        }
        nodeCount = count;
        foreach (int node in Nodes)
            places[node] = 0;
    }

    /// <summary>Puts the nodes in VTK's order, if the cell is of a kind that has one.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private CellKind Arrange()
    {
        int triangles = 0, quads = 0;
        for (int face = 0; face < faceCount; face++)
        {
            triangles += Face(face).Length == 3 ? 1 : 0;
            quads += Face(face).Length == 4 ? 1 : 0;
        }
        var (kind, sides) = (nodeCount, faceCount, triangles, quads) switch
        {
            (4, 4, 4, 0) => (CellKind.Tetrahedron, 3),
            (5, 5, 4, 1) => (CellKind.Pyramid, 4),
            (6, 5, 2, 3) => (CellKind.Wedge, 3),
            (8, 6, 0, 6) => (CellKind.Hexahedron, 4),
            _ => (CellKind.Polyhedron, 0),
        };
        if (kind == CellKind.Polyhedron)
            return kind;
        int bottom = 0;
        while (Face(bottom).Length != sides)
            bottom++;

        // In VTK, the normal of the first face points into the cell, except in a wedge.
        Span<int> order = stackalloc int[8];
        order = order[..nodeCount];
        for (int i = 0; i < sides; i++)
            order[i] = Face(bottom)[kind == CellKind.Wedge || i == 0 ? i : sides - i];
        if (!TryAddTop(order, sides))
            return CellKind.Polyhedron;
        foreach (ref int place in order)
            place = nodes[place];
        order.CopyTo(nodes);
        return kind;
    }

    /// <summary>Follows the bottom's corners with the apex, or with the node above each.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private bool TryAddTop(Span<int> order, int sides)
    {
        // Sets of places, as bits: the bottom, and for each node the other ends of its edges.
        int bottom = 0;
        foreach (int place in order[..sides])
            bottom |= 1 << place;
        Span<int> ends = stackalloc int[8];
        for (int face = 0; face < faceCount; face++)
        {
            var ring = Face(face);
            for (int i = 0, from = ring[^1]; i < ring.Length; from = ring[i++])
                ends[from] |= 1 << ring[i];
        }
        int used = bottom;
        for (int i = sides; i < order.Length; i++)
        {
            int above = ends[order[i - sides]] & ~bottom;
            if (!int.IsPow2(above))
                return false;
            order[i] = int.Log2(above);
            used |= above;
        }
        return used == (1 << order.Length) - 1;
    }
}
