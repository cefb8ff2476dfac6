namespace Eso.Geometry;

/// <summary>
/// A mesh's cells of the highest dimension, split into lines, triangles or tetrahedra on the mesh's own nodes.
/// </summary>
internal sealed class Simplices
{
    /// <summary>A corner of a polygon is straight if its triangle has less than this share of the area.</summary>
    private const double Straight = 1e-10;

    private Simplices(int corners, int[] nodes, int[] cells)
    {
        Corners = corners;
        Nodes = nodes;
        Cells = cells;
    }

    /// <summary>2, 3 or 4; 0 for bare points.</summary>
    public int Corners { get; }

    /// <summary>[Count, Corners], in no particular orientation.</summary>
    public int[] Nodes { get; }

    /// <summary>The cell that each simplex is a piece of, counted from 0 through all of the mesh's blocks.</summary>
    public int[] Cells { get; }

    public int Count => Cells.Length;

    public ReadOnlySpan<int> this[int simplex] => Nodes.AsSpan(simplex * Corners, Corners);

    public static Simplices Of(Mesh mesh)
    {
        Check(mesh);
        var filledBlocks = mesh.Cells.Where(block => block.Count > 0);
        int corners = filledBlocks.Select(block => CornersOfPieces(block.Kind)).DefaultIfEmpty().Max();
        List<int> nodes = [], cells = [];
        int first = 0;
        foreach (var block in mesh.Cells)
        {
            bool counts = corners > 0 && CornersOfPieces(block.Kind) == corners;
            var lattice = counts ? LatticeOf(block) : null;
            for (int cell = 0; counts && cell < block.Count; cell++)
            {
                var cellNodes = block.Nodes.AsSpan(cell * block.NodesPerCell, block.NodesPerCell);
                if (block.Faces is { } faces)
                    PolyhedralCell.Split(mesh.Points, cellNodes, faces[cell], nodes);
                else if (lattice is not null)
                    lattice.Split(mesh.Points, cellNodes, nodes);
                else
                    Split(mesh.Points, block.Kind, cellNodes, nodes);
                while (cells.Count * corners < nodes.Count)
                    cells.Add(first + cell);
            }
            first += block.Count;
        }
        return new Simplices(corners, [.. nodes], [.. cells]);
    }

    /// <summary>A mesh whose only cells are these simplices [E, corners].</summary>
    public static Mesh AsMesh(string name, double[] points, int corners, int[] nodes)
    {
        if (corners == 0)
            return new Mesh(name, points, []);
        var kind = corners switch
        {
            2 => CellKind.Line,
            3 => CellKind.Triangle,
            _ => CellKind.Tetrahedron,
        };
        return new Mesh(name, points, [new CellBlock(kind, corners, nodes)]);
    }

    /// <summary>Identifies a simplex by its ascending nodes. With fewer than four, some stand twice.</summary>
    public static (int, int, int, int) Key(int[] sorted) => (sorted[0], sorted[1], sorted[^2], sorted[^1]);

    /// <summary>Identifies the side of a triangle or tetrahedron that lies opposite one of its nodes.</summary>
    /// <returns>The side's first, second and last node, so an edge's second stands twice.</returns>
    public static (int, int, int) SideKey(int[] sorted, int opposite)
    {
        int Node(int i) => sorted[i < opposite ? i : i + 1];
        return (Node(0), Node(1), Node(sorted.Length - 2));
    }

    private static int CornersOfPieces(CellKind kind) => kind switch
    {
        CellKind.Vertex or CellKind.PolyVertex => 0,
        CellKind.Line or CellKind.PolyLine => 2,
        CellKind.Triangle or CellKind.Quad or CellKind.Polygon => 3,
        CellKind.QuadraticPolygon or CellKind.TriangleStrip => 3,
        _ => 4,
    };

    // The Lagrange tetrahedron of 15 nodes and wedge of 21 are second-order cells with centres, and no lattices.
    private static LagrangeCell? LatticeOf(CellBlock block) => block switch
    {
        { Degrees: { } degrees } when LagrangeNodes.Count(block.Kind, degrees) == block.NodesPerCell =>
            new(block.Kind, degrees),
        { Kind: CellKind.Quad, NodesPerCell: 6 } => new(block.Kind, new(2, 1, 0)),
        { Kind: CellKind.Wedge, NodesPerCell: 12 } => new(block.Kind, new(2, 2, 1)),
        _ => null,
    };

    /// <summary>
    /// Refuses a mesh without nodes, with a coordinate that is not finite, or with a cell on a missing node.
    /// </summary>
    public static void Check(Mesh mesh)
    {
        if (mesh.Nodes == 0)
            throw new InputException($"{mesh.Name} has no nodes. Check that it is the right file.");
        int at = Array.FindIndex(mesh.Points, x => !double.IsFinite(x));
        if (at >= 0)
        {
            throw new InputException(
                $"{mesh.Name}: node {at / 3} has the coordinate {mesh.Points[at]}. Repair the mesh.");
        }
        foreach (var block in mesh.Cells)
        {
            int missing = block.Nodes.AsSpan().IndexOfAnyExceptInRange(0, mesh.Nodes - 1);
            if (missing >= 0)
            {
                throw new InputException(
                    $"{mesh.Name}: a cell uses node {block.Nodes[missing]}, of {mesh.Nodes} nodes. Repair the mesh.");
            }
        }
    }

    public static void Split(double[] points, CellKind kind, ReadOnlySpan<int> cell, List<int> pieces)
    {
        switch (kind, cell.Length)
        {
            case (CellKind.Line, 2) or (CellKind.Triangle, 3) or (CellKind.Tetrahedron, 4):
                pieces.AddRange(cell);
                break;
            case (CellKind.Line, _):
                // The two ends are listed before the nodes between them.
                int[] path = [cell[0], .. cell[2..], cell[1]];
                for (int i = 1; i < path.Length; i++)
                    pieces.AddRange(path[i - 1], path[i]);
                break;
            case (CellKind.PolyLine, _):
                for (int i = 1; i < cell.Length; i++)
                    pieces.AddRange(cell[i - 1], cell[i]);
                break;
            case (CellKind.TriangleStrip, _):
                // Every other triangle is listed backwards.
                for (int i = 0; i + 2 < cell.Length; i++)
                    pieces.AddRange(cell[i + i % 2], cell[i + 1 - i % 2], cell[i + 2]);
                break;
            case (CellKind.QuadraticPolygon, _):
                // Its corners need not be convex, so they cannot all be cut off.
                int[] rim = new int[cell.Length];
                for (int i = 0; i < rim.Length; i++)
                    rim[i] = cell[i / 2 + i % 2 * (rim.Length / 2)];
                ClipEars(points, rim, pieces);
                break;
            case (CellKind.Prism, _):
                (cell.Length == 10 ? Polyhedron.PentagonalPrism : Polyhedron.HexagonalPrism).Split(cell, pieces);
                break;
            case (CellKind.Wedge, 21):
                // It lists the centres of its triangles before those of its quads.
                Polyhedron.Of(kind).Split([.. cell[..15], .. cell[17..20], .. cell[15..17], cell[20]], pieces);
                break;
            case (CellKind.Triangle, 6 or 7) or (CellKind.Quad, 8 or 9):
                SplitSecondOrderFace(points, cell, pieces);
                break;
            case (CellKind.Triangle, _):
                pieces.AddRange(cell[..3]);
                break;
            case (CellKind.Quad or CellKind.Polygon, _):
                ClipEars(points, kind == CellKind.Quad ? cell[..4] : cell, pieces);
                break;
            default:
                Polyhedron.Of(kind).Split(cell, pieces);
                break;
        }
    }

    // The corners are cut off at the mid-edge nodes. What remains is a fan around the centre, or else a polygon.
    private static void SplitSecondOrderFace(double[] points, ReadOnlySpan<int> cell, List<int> pieces)
    {
        int sides = cell.Length / 2;
        bool hasCentre = cell.Length > 2 * sides;
        var middles = cell.Slice(sides, sides);
        for (int i = 0; i < sides; i++)
        {
            int before = middles[(i + sides - 1) % sides];
            pieces.AddRange(before, cell[i], middles[i]);
            if (hasCentre)
                pieces.AddRange(before, middles[i], cell[^1]);
        }
        if (!hasCentre)
            ClipEars(points, middles, pieces);
    }

    // Concave polygons too. Taking the ear with the lowest node makes the result independent of where the list starts.
    public static void ClipEars(double[] points, ReadOnlySpan<int> polygon, List<int> pieces)
    {
        List<int> ring = [];
        foreach (int node in polygon)
        {
            if (ring.Count == 0 || node != ring[^1])
                ring.Add(node);
        }
        if (ring.Count > 1 && ring[0] == ring[^1])
            ring.RemoveAt(ring.Count - 1);

        // Normal to the triangle, and twice as long as its area.
        Point3 AreaVector(int a, int b, int c) =>
            (Point3.At(points, b) - Point3.At(points, a)).Cross(Point3.At(points, c) - Point3.At(points, a));
        Point3 normal = default;
        for (int i = 2; i < ring.Count; i++)
            normal += AreaVector(ring[0], ring[i - 1], ring[i]);
        double rounding = Straight * normal.Dot(normal);
        bool TurnsRight(int a, int b, int c) => AreaVector(a, b, c).Dot(normal) < -rounding;
        (int, int, int) Corner(int i) => (ring[(i + ring.Count - 1) % ring.Count], ring[i], ring[(i + 1) % ring.Count]);

        // An ear is a convex corner whose triangle holds no other node.
        bool IsEar(int i)
        {
            var (a, b, c) = Corner(i);
            bool IsOutside(int p) => TurnsRight(a, b, p) || TurnsRight(b, c, p) || TurnsRight(c, a, p);
            bool isConvex = TurnsRight(c, b, a);
            return isConvex && ring.TrueForAll(p => p == a || p == b || p == c || IsOutside(p));
        }

        while (ring.Count > 3)
        {
            int ear = -1;
            for (int i = 0; i < ring.Count; i++)
            {
                if ((ear < 0 || ring[i] < ring[ear]) && IsEar(i))
                    ear = i;
            }
            // A flat or crossed polygon may have no ear.
            if (ear < 0)
                ear = ring.IndexOf(ring.Min());
            var (a, b, c) = Corner(ear);
            pieces.AddRange(a, b, c);
            ring.RemoveAt(ear);
        }
        pieces.AddRange(ring[0], ring[1 % ring.Count], ring[^1]);
    }
}
