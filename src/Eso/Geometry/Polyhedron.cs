namespace Eso.Geometry;

/// <summary>
/// A kind of solid cell, and its split into tetrahedra: a cone from its lowest node over the faces that do not touch
/// that node. Every face is then cut through its own lowest node, so two cells cut the face between them alike.
/// </summary>
/// <param name="Edges">In the order of VTK's mid-edge nodes.</param>
/// <param name="Faces">In the order of VTK's mid-face nodes.</param>
internal sealed record Polyhedron(int Corners, (int, int)[] Edges, int[][] Faces)
{
    /// <summary>Corner i lies opposite corner i + 3.</summary>
    public static readonly Polyhedron Octahedron =
        WithFaces([[0, 1, 2], [0, 1, 5], [0, 4, 2], [0, 4, 5], [3, 1, 2], [3, 1, 5], [3, 4, 2], [3, 4, 5]]);

    public static readonly Polyhedron PentagonalPrism = Prism(5), HexagonalPrism = Prism(6);

    private static readonly Polyhedron Tetrahedron = new(
        4, [(0, 1), (1, 2), (2, 0), (0, 3), (1, 3), (2, 3)], [[0, 1, 2], [0, 1, 3], [1, 2, 3], [0, 2, 3]]);

    private static readonly Polyhedron Pyramid = new(
        5,
        [(0, 1), (1, 2), (2, 3), (3, 0), (0, 4), (1, 4), (2, 4), (3, 4)],
        [[0, 1, 2, 3], [0, 1, 4], [1, 2, 4], [2, 3, 4], [3, 0, 4]]);

    private static readonly Polyhedron Wedge = new(
        6,
        [(0, 1), (1, 2), (2, 0), (3, 4), (4, 5), (5, 3), (0, 3), (1, 4), (2, 5)],
        [[0, 1, 4, 3], [1, 2, 5, 4], [2, 0, 3, 5], [0, 1, 2], [3, 4, 5]]);

    private static readonly Polyhedron Hexahedron = new(
        8,
        [(0, 1), (1, 2), (2, 3), (3, 0), (4, 5), (5, 6), (6, 7), (7, 4), (0, 4), (1, 5), (2, 6), (3, 7)],
        [[0, 4, 7, 3], [1, 2, 6, 5], [0, 1, 5, 4], [3, 2, 6, 7], [0, 1, 2, 3], [4, 5, 6, 7]]);

    /// <summary>For each corner, the ring of mid-edge nodes around it.</summary>
    private readonly int[][] cuts =
        [.. Enumerable.Range(0, Corners).Select(corner => MiddlesAround(corner, Corners, Edges))];

    /// <summary>For each face, the ring of its mid-edge nodes.</summary>
    private readonly int[][] innerFaces = [.. Faces.Select(face => MiddlesAlong(face, Corners, Edges))];

    public static Polyhedron Of(CellKind kind) => kind switch
    {
        CellKind.Tetrahedron => Tetrahedron,
        CellKind.Pyramid => Pyramid,
        CellKind.Wedge => Wedge,
        _ => Hexahedron,
    };

    public void Split(ReadOnlySpan<int> cell, List<int> pieces)
    {
        int before = pieces.Count;
        // After the corners come the mid-edge nodes, and then any centres of faces and of the cell.
        int centres = cell.Length - Corners - Edges.Length;
        if (centres >= 0 && centres <= Faces.Length + 1)
        {
            SplitSecondOrder(cell, centres, pieces);
        }
        else
        {
            int apex = Lowest(cell[..Corners]);
            foreach (int[] face in Faces)
                Cone(apex, cell, face, pieces);
        }
        // A cell that has collapsed altogether stays, so that it can be named.
        if (pieces.Count == before)
            pieces.AddRange(cell[..4]);
    }

    private static Polyhedron Prism(int sides)
    {
        int[] bottom = [.. Enumerable.Range(0, sides)];
        int[] Wall(int i) => [i, (i + 1) % sides, (i + 1) % sides + sides, i + sides];
        return WithFaces([bottom, [.. Enumerable.Range(sides, sides)], .. bottom.Select(Wall)]);
    }

    private static Polyhedron WithFaces(int[][] faces)
    {
        var edges = faces.SelectMany(face => face.Zip(face.Skip(1).Append(face[0])))
            .Select(edge => (Math.Min(edge.First, edge.Second), Math.Max(edge.First, edge.Second)));
        return new(faces.Max(face => face.Max()) + 1, [.. edges.Distinct()], faces);
    }

    private static int[] MiddlesAround(int corner, int corners, (int A, int B)[] edges)
    {
        bool Touches(int edge) => edges[edge].A == corner || edges[edge].B == corner;
        return [.. Enumerable.Range(0, edges.Length).Where(Touches).Select(edge => corners + edge)];
    }

    private static int[] MiddlesAlong(int[] face, int corners, (int, int)[] edges)
    {
        var middles = new int[face.Length];
        for (int i = 0; i < face.Length; i++)
        {
            int from = face[i], to = face[(i + 1) % face.Length];
            middles[i] = corners + Array.FindIndex(edges, edge => edge == (from, to) || edge == (to, from));
        }
        return middles;
    }

    private static int Lowest(ReadOnlySpan<int> nodes) => System.Numerics.Tensors.TensorPrimitives.Min(nodes);

    // Pieces with a repeated node are left out: solvers write wedges and pyramids as hexahedra with repeated nodes.
    private static void Cone(int apex, ReadOnlySpan<int> cell, int[] face, List<int> pieces)
    {
        int start = 0;
        for (int i = 0; i < face.Length; i++)
        {
            if (cell[face[i]] == apex)
                return;
            if (cell[face[i]] < cell[face[start]])
                start = i;
        }
        for (int i = 2; i < face.Length; i++)
        {
            int a = cell[face[start]];
            int b = cell[face[(start + i - 1) % face.Length]];
            int c = cell[face[(start + i) % face.Length]];
            if (a != b && b != c && c != a)
                pieces.AddRange(apex, a, b, c);
        }
    }

    // The corners are cut off at the mid-edge nodes, and what remains is again a convex solid.
    // A face with a centre is a fan around it.
    private void SplitSecondOrder(ReadOnlySpan<int> cell, int centres, List<int> pieces)
    {
        int apex = centres > 0 ? cell[^1] : Lowest(cell[Corners..]);
        for (int corner = 0; corner < Corners; corner++)
        {
            Cone(cell[corner], cell, cuts[corner], pieces);
            Cone(apex, cell, cuts[corner], pieces);
        }
        for (int face = 0; face < Faces.Length; face++)
        {
            int[] ring = innerFaces[face];
            if (face >= centres)
            {
                Cone(apex, cell, ring, pieces);
                continue;
            }
            int centre = Corners + Edges.Length + face;
            for (int i = 0; i < ring.Length; i++)
                Cone(apex, cell, [centre, ring[i], ring[(i + 1) % ring.Length]], pieces);
        }
    }
}
