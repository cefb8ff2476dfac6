namespace Eso.Geometry;

/// <summary>A mesh's cells of the highest dimension, split into lines, triangles or tetrahedra on the mesh's own nodes.</summary>
internal sealed class Simplices
{
    private Simplices(int corners, int[] nodes, int[] cells) => (Corners, Nodes, Cells) = (corners, nodes, cells);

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
        int corners = mesh.Cells.Where(block => block.Count > 0).Select(block => CornersOfPieces(block.Kind)).DefaultIfEmpty().Max();
        List<int> nodes = [], cells = [];
        int first = 0;
        foreach (var block in mesh.Cells)
        {
            for (int cell = 0; corners > 0 && CornersOfPieces(block.Kind) == corners && cell < block.Count; cell++)
            {
                Split(mesh.Points, block.Kind, block.Nodes.AsSpan(cell * block.NodesPerCell, block.NodesPerCell), nodes);
                while (cells.Count * corners < nodes.Count)
                    cells.Add(first + cell);
            }
            first += block.Count;
        }
        return new Simplices(corners, [.. nodes], [.. cells]);
    }

    /// <summary>A mesh whose only cells are these simplices [E, corners].</summary>
    public static Mesh AsMesh(string name, double[] points, int corners, int[] nodes) => new(name, points, corners == 0 ? [] :
        [new CellBlock(corners == 2 ? CellKind.Line : corners == 3 ? CellKind.Triangle : CellKind.Tetrahedron, corners, nodes)]);

    private static int CornersOfPieces(CellKind kind) => kind switch
    {
        CellKind.Vertex => 0,
        CellKind.Line => 2,
        CellKind.Triangle or CellKind.Quad or CellKind.Polygon => 3,
        _ => 4,
    };

    /// <summary>Refuses a mesh without nodes, with a coordinate that is not finite, or with a cell on a missing node.</summary>
    public static void Check(Mesh mesh)
    {
        if (mesh.Nodes == 0)
            throw new InputException($"{mesh.Name} has no nodes. Check that it is the right file.");
        if (Array.FindIndex(mesh.Points, x => !double.IsFinite(x)) is >= 0 and int at)
            throw new InputException($"{mesh.Name}: node {at / 3} has the coordinate {mesh.Points[at]}. Repair the mesh.");
        foreach (var block in mesh.Cells)
        {
            if (block.Nodes.AsSpan().IndexOfAnyExceptInRange(0, mesh.Nodes - 1) is >= 0 and int bad)
                throw new InputException($"{mesh.Name}: a cell uses node {block.Nodes[bad]}, of {mesh.Nodes} nodes. Repair the mesh.");
        }
    }

    private static void Split(double[] points, CellKind kind, ReadOnlySpan<int> c, List<int> pieces)
    {
        switch (kind, c.Length)
        {
            case (CellKind.Line, 2) or (CellKind.Triangle, 3) or (CellKind.Tetrahedron, 4):
                pieces.AddRange(c);
                break;
            case (CellKind.Line, _):
                int[] path = [c[0], .. c[2..], c[1]];
                for (int i = 1; i < path.Length; i++)
                    pieces.AddRange(path[i - 1], path[i]);
                break;
            case (CellKind.Triangle, 6 or 7) or (CellKind.Quad, 8 or 9):
                int sides = c.Length / 2;
                var middles = c.Slice(sides, sides);
                for (int i = 0; i < sides; i++)
                {
                    int before = middles[(i + sides - 1) % sides];
                    pieces.AddRange(before, c[i], middles[i]);
                    if (c.Length > 2 * sides)
                        pieces.AddRange(before, middles[i], c[^1]);
                }
                if (c.Length == 2 * sides)
                    ClipEars(points, middles, pieces);
                break;
            case (CellKind.Triangle, _):
                pieces.AddRange(c[..3]);
                break;
            case (CellKind.Quad or CellKind.Polygon, _):
                ClipEars(points, kind == CellKind.Quad ? c[..4] : c, pieces);
                break;
            default:
                Polyhedron.Of(kind).Split(c, pieces);
                break;
        }
    }

    // Concave polygons too. Taking the ear with the lowest node makes the result independent of where the list starts.
    private static void ClipEars(double[] points, ReadOnlySpan<int> polygon, List<int> pieces)
    {
        List<int> ring = [];
        foreach (int node in polygon)
        {
            if (ring.Count == 0 || node != ring[^1])
                ring.Add(node);
        }
        if (ring.Count > 1 && ring[0] == ring[^1])
            ring.RemoveAt(ring.Count - 1);

        Point3 Twice(int a, int b, int c) =>
            (Point3.At(points, b) - Point3.At(points, a)).Cross(Point3.At(points, c) - Point3.At(points, a));
        Point3 normal = default;
        for (int i = 2; i < ring.Count; i++)
            normal += Twice(ring[0], ring[i - 1], ring[i]);
        double rounding = 1e-10 * normal.Dot(normal);
        bool TurnsRight(int a, int b, int c) => Twice(a, b, c).Dot(normal) < -rounding;
        (int, int, int) Corner(int i) => (ring[(i + ring.Count - 1) % ring.Count], ring[i], ring[(i + 1) % ring.Count]);
        bool IsEar(int i)
        {
            var (a, b, c) = Corner(i);
            return TurnsRight(c, b, a)
                && ring.TrueForAll(p => p == a || p == b || p == c || TurnsRight(a, b, p) || TurnsRight(b, c, p) || TurnsRight(c, a, p));
        }

        while (ring.Count > 3)
        {
            int ear = -1;
            for (int i = 0; i < ring.Count; i++)
            {
                if ((ear < 0 || ring[i] < ring[ear]) && IsEar(i))
                    ear = i;
            }
            var (a, b, c) = Corner(ear = ear < 0 ? ring.IndexOf(ring.Min()) : ear);
            pieces.AddRange(a, b, c);
            ring.RemoveAt(ear);
        }
        pieces.AddRange(ring[0], ring[1 % ring.Count], ring[^1]);
    }
}
