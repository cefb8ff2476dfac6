namespace Eso.Geometry;

/// <summary>
/// Tells the kind of cells that come as bare lists of nodes, from where those nodes lie. Nodes must be in VTK's order.
/// </summary>
internal static class CellShapes
{
    /// <summary>The share of cells that must fit a kind; the rest may be bent or collapsed.</summary>
    private const double Most = 0.9;

    /// <summary>A corner is flat if its volume is below this share of the product of its edges' lengths.</summary>
    private const double Flat = 1e-6;

    /// <summary>The least cosine between the normals of a bent quad's two triangles.</summary>
    private const double LeastCosine = 0.7;

    /// <summary>How far a mid-edge node may lie from the middle, as a share of the edge.</summary>
    private const double MostOffset = 0.3;

    /// <summary>About this many evenly spaced cells stand for all.</summary>
    private const int SampledCells = 1000;

    /// <summary>The search for shared faces ends at this many of them, or after this many cells.</summary>
    private const int EnoughSharedFaces = 100, MostSearchedCells = 1 << 20;

    public static CellKind KindOf(string name, double[] points, int[] nodes, int size)
    {
        if (size == 3)
            return CellKind.Triangle;
        Point3[][] cells = SampleCells(points, nodes, size);
        bool Mostly(Func<Point3[], bool> fits) => cells.Count(fits) >= Most * cells.Length;

        CellKind? kind = size switch
        {
            4 when Mostly(IsFlat) => Mostly(IsRing) ? CellKind.Quad : null,
            4 => TetrahedraOrBentQuads(nodes, Mostly(IsRing)),
            6 when Mostly(c => HasMiddles(c, [(0, 1), (1, 2), (2, 0)])) => CellKind.Triangle,
            6 when Mostly(c => IsPrism(c, 3)) => CellKind.Wedge,
            8 when Mostly(c => HasMiddles(c, [(0, 1), (1, 2), (2, 3), (3, 0)])) => CellKind.Quad,
            8 when Mostly(c => IsPrism(c, 4)) => CellKind.Hexahedron,
            10 when Mostly(c => HasMiddles(c, Polyhedron.Of(CellKind.Tetrahedron).Edges)) => CellKind.Tetrahedron,
            _ => null,
        };
        string expected = size switch
        {
            4 => "tetrahedra or quads",
            6 => "second-order triangles or wedges",
            8 => "second-order quads or hexahedra",
            _ => "second-order tetrahedra",
        };
        return kind ?? throw new InputException(
            $"{name}: the cells of {size} nodes are not clearly {expected} in VTK's node order. "
            + "Slice off any columns that are not corners, or give a mesh file, which names its cells' kind.");
    }

    /// <summary>[cells][size]: the positions of the nodes of evenly spaced cells.</summary>
    private static Point3[][] SampleCells(double[] points, int[] nodes, int size)
    {
        int count = nodes.Length / size;
        int step = Math.Max(1, count / SampledCells);
        var cells = new Point3[count / step][];
        for (int i = 0; i < cells.Length; i++)
        {
            int first = i * step * size;
            cells[i] = Array.ConvertAll(nodes[first..(first + size)], node => Point3.At(points, node));
        }
        return cells;
    }

    // Tetrahedra meet in three nodes and quads in two.
    private static CellKind? TetrahedraOrBentQuads(int[] nodes, bool areRings)
    {
        HashSet<(int, int, int)> faces = [];
        int count = Math.Min(nodes.Length / 4, MostSearchedCells);
        int shared = 0;
        for (int cell = 0; cell < count && shared < EnoughSharedFaces; cell++)
        {
            int[] sorted = nodes[(4 * cell)..(4 * cell + 4)];
            Array.Sort(sorted);
            for (int opposite = 0; opposite < 4; opposite++)
            {
                if (!faces.Add(Simplices.SideKey(sorted, opposite)))
                    shared++;
            }
        }
        if (!areRings || shared >= Math.Min(EnoughSharedFaces, (count + 1) / 2))
            return CellKind.Tetrahedron;
        return shared == 0 && count > 1 ? CellKind.Quad : null;
    }

    /// <summary>Whether four nodes lie in one plane.</summary>
    private static bool IsFlat(Point3[] c)
    {
        Point3 u = c[1] - c[0], v = c[2] - c[0], w = c[3] - c[0];
        double volume = Math.Abs(u.Cross(v).Dot(w));
        return volume / Math.Max(double.Epsilon, u.Length * v.Length * w.Length) < Flat;
    }

    /// <summary>
    /// Whether four nodes go around a quad: on one diagonal at least, its two triangles face about the same way.
    /// </summary>
    private static bool IsRing(Point3[] c)
    {
        static bool Agree(Point3 u, Point3 v) => u.Dot(v) >= LeastCosine * u.Length * v.Length;
        return Agree((c[1] - c[0]).Cross(c[2] - c[0]), (c[2] - c[0]).Cross(c[3] - c[0]))
            || Agree((c[2] - c[1]).Cross(c[3] - c[1]), (c[3] - c[1]).Cross(c[0] - c[1]));
    }

    /// <summary>
    /// Whether each of the last nodes is near the middle of its edge, and nearer to it than to any other edge's.
    /// </summary>
    private static bool HasMiddles(Point3[] c, (int A, int B)[] edges)
    {
        bool HasMiddle(int i)
        {
            var node = c[c.Length - edges.Length + i];
            double OffsetFrom((int A, int B) edge) => (node - 0.5 * (c[edge.A] + c[edge.B])).Length;
            double offset = OffsetFrom(edges[i]);
            double length = (c[edges[i].A] - c[edges[i].B]).Length;
            return offset <= MostOffset * length && offset <= edges.Min(OffsetFrom);
        }
        return Enumerable.Range(0, edges.Length).All(HasMiddle);
    }

    /// <summary>
    /// Whether two rings of nodes lie one above the other: the three edges at every corner have one handedness.
    /// </summary>
    private static bool IsPrism(Point3[] c, int sides)
    {
        bool anyRightHanded = false, anyLeftHanded = false;
        for (int corner = 0; corner < 2 * sides; corner++)
        {
            int i = corner % sides;
            int ring = corner - i;
            var next = c[ring + (i + 1) % sides] - c[corner];
            var before = c[ring + (i + sides - 1) % sides] - c[corner];
            var up = c[sides + i] - c[i];
            double volume = next.Cross(before).Dot(up);
            double least = Flat * next.Length * before.Length * up.Length;
            anyRightHanded |= volume > least;
            anyLeftHanded |= volume < -least;
        }
        return anyRightHanded != anyLeftHanded;
    }
}
