using Node = (int I, int J, int K);

namespace Eso.Geometry;

/// <summary>
/// Where the nodes of a Lagrange cell lie in its lattice, in the order of VTK 9: the corners, then the insides of the
/// edges, of the faces and of the body.
/// </summary>
internal static class LagrangeNodes
{
    /// <summary>The number of nodes, as a double because a file may claim any degrees.</summary>
    public static double Count(CellKind kind, Degrees degrees)
    {
        double i = degrees.I + 1.0, j = degrees.J + 1.0, k = degrees.K + 1.0;
        return kind switch
        {
            CellKind.Triangle or CellKind.Wedge => i * (i + 1) / 2 * k,
            CellKind.Tetrahedron => i * (i + 1) * (i + 2) / 6,
            _ => i * j * k,
        };
    }

    /// <summary>Whether a cell of these degrees can have that many nodes.</summary>
    public static bool Fit(CellKind kind, Degrees degrees, int nodes)
    {
        var (i, j, k) = degrees;
        bool isPossible = i > 0 && kind switch
        {
            CellKind.Line => j == 0 && k == 0,
            CellKind.Triangle => j == i && k == 0,
            CellKind.Quad => j > 0 && k == 0,
            CellKind.Tetrahedron => j == i && k == i,
            CellKind.Wedge => j == i && k > 0,
            CellKind.Hexahedron => j > 0 && k > 0,
            _ => false,
        };
        bool hasCentres = (kind, nodes) is (CellKind.Triangle, 7) or (CellKind.Tetrahedron, 15) or (CellKind.Wedge, 21);
        return isPossible && (Count(kind, degrees) == nodes || (hasCentres && i == 2 && k is 0 or 2));
    }

    public static List<Node> Of(CellKind kind, Degrees degrees)
    {
        var (i, j, k) = degrees;
        return kind switch
        {
            CellKind.Line => [(0, 0, 0), (i, 0, 0), .. Between((0, 0, 0), (i, 0, 0))],
            CellKind.Triangle => Triangle((0, 0, 0), (i, 0, 0), (0, i, 0), i),
            CellKind.Tetrahedron => Tetrahedron(i),
            CellKind.Wedge => Wedge(i, k),
            CellKind.Quad => [.. Corners(i, j, 0), .. Sides(i, j, 0), .. Box(Inner(i), Inner(j), [0])],
            _ => Hexahedron(i, j, k),
        };
    }

    private static int[] Inner(int degree) => [.. Enumerable.Range(1, degree - 1)];

    /// <summary>The first axis varies fastest.</summary>
    private static IEnumerable<Node> Box(int[] alongI, int[] alongJ, int[] alongK) =>
        from k in alongK from j in alongJ from i in alongI select (i, j, k);

    /// <summary>The node that is one step from <paramref name="start"/> towards each of the targets.</summary>
    private static Node Step(Node start, params Node[] targets) => (
        start.I + targets.Sum(target => Math.Sign(target.I - start.I)),
        start.J + targets.Sum(target => Math.Sign(target.J - start.J)),
        start.K + targets.Sum(target => Math.Sign(target.K - start.K)));

    private static IEnumerable<Node> Between(Node start, Node end)
    {
        for (var node = Step(start, end); node != end; node = Step(node, end))
            yield return node;
    }

    private static IEnumerable<Node> Ring(Node a, Node b, Node c) =>
        [.. Between(a, b), .. Between(b, c), .. Between(c, a)];

    private static Node[] Corners(int i, int j, int k) => [(0, 0, k), (i, 0, k), (i, j, k), (0, j, k)];

    // Each side runs along its axis, and not around the face.
    private static IEnumerable<Node> Sides(int i, int j, int k) =>
    [
        .. Box(Inner(i), [0], [k]), .. Box([i], Inner(j), [k]), .. Box(Inner(i), [j], [k]), .. Box([0], Inner(j), [k]),
    ];

    private static IEnumerable<Node> Uprights(Node[] feet, int k) =>
        feet.SelectMany(foot => Between(foot, foot with { K = k }));

    // What the rim encloses is a triangle of three degrees less.
    private static List<Node> Triangle(Node a, Node b, Node c, int degree)
    {
        List<Node> nodes = [];
        for (; degree > 0; degree -= 3)
        {
            nodes.AddRange([a, b, c, .. Ring(a, b, c)]);
            (a, b, c) = (Step(a, b, c), Step(b, c, a), Step(c, a, b));
        }
        return degree == 0 ? [.. nodes, a] : nodes;
    }

    // What the faces enclose is a tetrahedron of four degrees less.
    private static List<Node> Tetrahedron(int degree)
    {
        List<Node> nodes = [];
        int low = 0;
        for (; degree > 0; degree -= 4, low++)
        {
            int high = low + degree;
            Node a = (low, low, low), b = (high, low, low), c = (low, high, low), d = (low, low, high);
            nodes.AddRange([a, b, c, d, .. Ring(a, b, c), .. Between(a, d), .. Between(b, d), .. Between(c, d)]);
            foreach (var (p, q, r) in new[] { (a, b, d), (c, d, b), (a, d, c), (a, c, b) })
                nodes.AddRange(Triangle(Step(p, q, r), Step(q, r, p), Step(r, p, q), degree - 3));
        }
        return degree == 0 ? [.. nodes, (low, low, low)] : nodes;
    }

    private static List<Node> Wedge(int n, int height)
    {
        Node[] Ends(int k) => [(0, 0, k), (n, 0, k), (0, n, k)];
        IEnumerable<Node> Rim(int k) => Ring((0, 0, k), (n, 0, k), (0, n, k));
        IEnumerable<Node> Inside(int k) => Inner(n).SelectMany(j => Box(Inner(n - j), [j], [k]));
        IEnumerable<Node> Wall(int side) =>
            Inner(height).SelectMany(k => Between(Ends(k)[side], Ends(k)[(side + 1) % 3]));
        return
        [
            .. Ends(0), .. Ends(height), .. Rim(0), .. Rim(height), .. Uprights(Ends(0), height),
            .. Inside(0), .. Inside(height), .. Wall(0), .. Wall(1), .. Wall(2), .. Inner(height).SelectMany(Inside),
        ];
    }

    private static List<Node> Hexahedron(int i, int j, int k) =>
    [
        .. Corners(i, j, 0), .. Corners(i, j, k),
        .. Sides(i, j, 0), .. Sides(i, j, k), .. Uprights(Corners(i, j, 0), k),
        .. Box([0], Inner(j), Inner(k)), .. Box([i], Inner(j), Inner(k)),
        .. Box(Inner(i), [0], Inner(k)), .. Box(Inner(i), [j], Inner(k)),
        .. Box(Inner(i), Inner(j), [0, k]), .. Box(Inner(i), Inner(j), Inner(k)),
    ];
}
