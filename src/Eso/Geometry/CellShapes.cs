namespace Eso.Geometry;

/// <summary>Tells the kind of cells that come as bare lists of nodes, from where those nodes lie. Nodes must be in VTK's order.</summary>
internal static class CellShapes
{
    /// <summary>The share of cells that must fit a kind; the rest may be bent or collapsed.</summary>
    private const double Most = 0.9;

    public static CellKind KindOf(string name, double[] points, int[] nodes, int size)
    {
        if (size == 3)
            return CellKind.Triangle;
        int count = nodes.Length / size, step = Math.Max(1, count / 1000);
        Point3[][] cells = [.. Enumerable.Range(0, count / step).Select(i =>
            Array.ConvertAll(nodes[(i * step * size)..((i * step + 1) * size)], node => Point3.At(points, node)))];
        bool Mostly(Func<Point3[], bool> fits) => cells.Count(fits) >= Most * cells.Length;

        CellKind? kind = size switch
        {
            4 when Mostly(c => Thickness(c[0], c[1], c[2], c[3]) < 1e-6) => Mostly(IsRing) ? CellKind.Quad : null,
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
        return kind ?? throw new InputException($"{name}: the cells of {size} nodes are not clearly {expected} in VTK's node order. "
            + "Slice off any columns that are not corners, or give a mesh file, which names its cells' kind.");
    }

    // Tetrahedra meet in three nodes and quads in two.
    private static CellKind? TetrahedraOrBentQuads(int[] nodes, bool areRings)
    {
        HashSet<(int, int, int)> faces = [];
        int count = Math.Min(nodes.Length / 4, 1 << 20), shared = 0;
        // A hundred shared faces settle it, without a look at the rest.
        for (int cell = 0; cell < count && shared < 100; cell++)
        {
            int[] c = nodes[(4 * cell)..(4 * cell + 4)];
            Array.Sort(c);
            for (int left = 0; left < 4; left++)
                shared += faces.Add((c[left > 0 ? 0 : 1], c[left > 1 ? 1 : 2], c[left > 2 ? 2 : 3])) ? 0 : 1;
        }
        return !areRings || shared >= Math.Min(100, (count + 1) / 2) ? CellKind.Tetrahedron
            : shared == 0 && count > 1 ? CellKind.Quad : null;
    }

    private static double Thickness(Point3 a, Point3 b, Point3 c, Point3 d) =>
        Math.Abs((b - a).Cross(c - a).Dot(d - a)) / Math.Max(double.Epsilon, (b - a).Length * (c - a).Length * (d - a).Length);

    /// <summary>Whether four nodes go around a quad: on one diagonal at least, its two triangles face about the same way.</summary>
    private static bool IsRing(Point3[] c)
    {
        static bool Agree(Point3 u, Point3 v) => u.Dot(v) >= 0.7 * u.Length * v.Length;
        return Agree((c[1] - c[0]).Cross(c[2] - c[0]), (c[2] - c[0]).Cross(c[3] - c[0]))
            || Agree((c[2] - c[1]).Cross(c[3] - c[1]), (c[3] - c[1]).Cross(c[0] - c[1]));
    }

    /// <summary>Whether each of the last nodes is near the middle of its edge, and nearer to it than to any other edge's.</summary>
    private static bool HasMiddles(Point3[] c, (int A, int B)[] edges) => Enumerable.Range(0, edges.Length).All(i =>
    {
        double Off((int A, int B) edge) => (c[c.Length - edges.Length + i] - 0.5 * (c[edge.A] + c[edge.B])).Length;
        return Off(edges[i]) <= 0.3 * (c[edges[i].A] - c[edges[i].B]).Length && Off(edges[i]) <= edges.Min(Off);
    });

    /// <summary>Whether two rings of nodes lie one above the other: the three edges at every corner have one handedness.</summary>
    private static bool IsPrism(Point3[] c, int sides)
    {
        double[] volumes = [.. Enumerable.Range(0, 2 * sides).Select(corner =>
        {
            int i = corner % sides, ring = corner - i;
            Point3 next = c[ring + (i + 1) % sides] - c[corner], before = c[ring + (i + sides - 1) % sides] - c[corner];
            Point3 up = c[sides + i] - c[i];
            double volume = next.Cross(before).Dot(up);
            return Math.Abs(volume) > 1e-6 * next.Length * before.Length * up.Length ? volume : 0;
        })];
        return volumes.Any(volume => volume > 0) != volumes.Any(volume => volume < 0);
    }
}
