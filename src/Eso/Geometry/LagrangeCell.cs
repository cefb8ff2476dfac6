namespace Eso.Geometry;

/// <summary>The order of a Lagrange cell along each of its axes; 0 along an axis that it lacks.</summary>
internal readonly record struct Degrees(int I, int J, int K);

/// <summary>
/// A cell of any order. Its nodes form a lattice, whose small cells are split as first-order cells are. Two cells
/// therefore cut the face between them alike.
/// </summary>
internal sealed class LagrangeCell
{
    private readonly List<(CellKind Kind, int[] Corners)> parts = [];
    private readonly Dictionary<(int, int, int), int> places;

    public LagrangeCell(CellKind kind, Degrees degrees)
    {
        places = LagrangeNodes.Of(kind, degrees).Index().ToDictionary(node => node.Item, node => node.Index);
        foreach (var node in places.Keys)
        {
            foreach (var (part, steps) in PartsAtNode(kind))
                AddIfInside(part, node, steps);
        }
    }

    public void Split(double[] points, ReadOnlySpan<int> cell, List<int> pieces)
    {
        Span<int> room = stackalloc int[8];
        foreach (var (kind, corners) in parts)
        {
            var nodes = room[..corners.Length];
            for (int i = 0; i < corners.Length; i++)
                nodes[i] = cell[corners[i]];
            if (kind == CellKind.Polyhedron)
                Polyhedron.Octahedron.Split(nodes, pieces);
            else
                Simplices.Split(points, kind, nodes, pieces);
        }
    }

    /// <summary>
    /// The small cells that start at a node. Each corner is a step from there, with a digit for each of i, j and k.
    /// </summary>
    private static (CellKind Kind, int[] Steps)[] PartsAtNode(CellKind kind) => kind switch
    {
        CellKind.Line => [(kind, [000, 100])],
        CellKind.Triangle => [(kind, [000, 100, 010]), (kind, [100, 110, 010])],
        CellKind.Quad => [(kind, [000, 100, 110, 010])],
        CellKind.Wedge => [(kind, [000, 100, 010, 001, 101, 011]), (kind, [100, 110, 010, 101, 111, 011])],
        CellKind.Hexahedron => [(kind, [000, 100, 110, 010, 001, 101, 111, 011])],
        // An upright tetrahedron, an octahedron and an inverted tetrahedron.
        _ =>
        [
            (kind, [000, 100, 010, 001]),
            (CellKind.Polyhedron, [100, 010, 001, 011, 101, 110]),
            (kind, [110, 011, 101, 111]),
        ],
    };

    private void AddIfInside(CellKind kind, (int I, int J, int K) node, int[] steps)
    {
        int Place(int step) =>
            places.GetValueOrDefault((node.I + step / 100, node.J + step / 10 % 10, node.K + step % 10), -1);
        int[] corners = Array.ConvertAll(steps, Place);
        if (!corners.Contains(-1))
            parts.Add((kind, corners));
    }
}
