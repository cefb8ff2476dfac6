using Eso.Geometry;

namespace Eso.Reporting.Pictures;

/// <summary>What one flat picture shows of a mesh that is plane or one cell thick, and from where.</summary>
/// <param name="Nodes">Dots, lines or triangles [E, Corners], all in one plane.</param>
internal sealed record FlatMesh(View View, int[] Nodes, int Corners)
{
    // Rounding moves a point in proportion to its distance from the origin: by up to 5e-6 of it in a text file of six
    // digits, less in float32. However far away the mesh lies, relief of half a pixel is taken to be real.
    private const double RoundingPerDistance = 5e-5, VisibleRelief = 1e-3;

    private enum Side : byte { Unknown, Below, Above }

    /// <summary>For simplices [E, corners] on points [N, 3]; null if they need an oblique view.</summary>
    public static FlatMesh? Of(double[] points, int[] simplices, int corners)
    {
        var (low, size) = Point3.Box(points, simplices);
        var reach = Math.Max(low.Length, (low + size).Length);
        var tolerance = Math.Min(RoundingPerDistance * reach, VisibleRelief * size.Length);
        if (corners == 4)
            return OfOneLayer(points, simplices, tolerance);

        // An axis is tried first, which settles the view of points that do not span a plane.
        Point3[] normals = [View.Axes[View.ThinnestAxis(size)], PlaneNormal(points, simplices)];
        foreach (var normal in normals)
        {
            if (IsLevel(points, simplices, normal, tolerance))
                return new(View.Facing(normal), simplices, corners);
        }
        return null;
    }

    // A bar or a lone cell is one cell thick in several directions. Its broadest side is shown, and x-y in a near tie.
    private static FlatMesh? OfOneLayer(double[] points, int[] tetrahedra, double tolerance) =>
        PossibleNormals(points, tetrahedra)
            .Select(normal => FaceOfLayer(points, tetrahedra, normal, tolerance))
            .OfType<FlatMesh>()
            .MaxBy(face => Area(points, face.Nodes) * (face.View == View.Along(2) ? View.Preference : 1));

    // Two parallel planes share the corners of any tetrahedron as 3 + 1 or 2 + 2, which leaves seven directions.
    // Rounding turns those of the largest tetrahedron least.
    private static Point3[] PossibleNormals(double[] points, int[] tetrahedra)
    {
        Point3 Edge(int cell, int corner) =>
            Point3.At(points, tetrahedra[4 * cell + corner]) - Point3.At(points, tetrahedra[4 * cell]);
        double Volume(int cell) => Math.Abs(Edge(cell, 1).Cross(Edge(cell, 2)).Dot(Edge(cell, 3))) / 6;

        var largest = Enumerable.Range(0, tetrahedra.Length / 4).MaxBy(Volume);
        Point3 a = Edge(largest, 1), b = Edge(largest, 2), c = Edge(largest, 3);
        Point3[] ofFaces = [a.Cross(b), b.Cross(c), c.Cross(a), (b - a).Cross(c - a)];
        Point3[] ofOppositeEdges = [a.Cross(c - b), b.Cross(c - a), c.Cross(b - a)];
        return [.. ofFaces, .. ofOppositeEdges];
    }

    // The face towards the viewer, or the far one where a tapering layer makes that clearly larger.
    private static FlatMesh? FaceOfLayer(double[] points, int[] tetrahedra, Point3 roughNormal, double tolerance)
    {
        if (roughNormal.Length == 0)
            return null;
        if (Sides(points, tetrahedra, roughNormal) is not { } sides)
            return null;
        int[] above = Faces(tetrahedra, sides, Side.Above), below = Faces(tetrahedra, sides, Side.Below);
        if (above.Length == 0 || below.Length == 0)
            return null; // It ends in a point or an edge, as a pyramid does.

        var normal = PlaneNormal(points, above);
        bool IsPlane(Side side) => IsLevel(points, tetrahedra.Where(node => sides[node] == side), normal, tolerance);
        if (!IsPlane(Side.Above) || !IsPlane(Side.Below))
            return null;

        var view = View.Facing(normal);
        var (near, far) = view.ToViewer.Dot(roughNormal) > 0 ? (above, below) : (below, above);
        return new(view, Area(points, far) > View.Preference * Area(points, near) ? far : near, 3);
    }

    // Whether each node lies above or below the middle of its tetrahedra; null if they disagree, as two layers do.
    // Heights are compared only within a cell, so a slight error in the normal does not add up across the mesh.
    private static Side[]? Sides(double[] points, int[] tetrahedra, Point3 normal)
    {
        var sides = new Side[points.Length / 3];
        Span<double> heights = stackalloc double[4];
        for (var first = 0; first < tetrahedra.Length; first += 4)
        {
            for (var i = 0; i < 4; i++)
                heights[i] = Point3.At(points, tetrahedra[first + i]).Dot(normal);
            var lowest = Math.Min(Math.Min(heights[0], heights[1]), Math.Min(heights[2], heights[3]));
            var highest = Math.Max(Math.Max(heights[0], heights[1]), Math.Max(heights[2], heights[3]));
            for (var i = 0; i < 4; i++)
            {
                var node = tetrahedra[first + i];
                var side = heights[i] > (lowest + highest) / 2 ? Side.Above : Side.Below;
                if (sides[node] != Side.Unknown && sides[node] != side)
                    return null;
                sides[node] = side;
            }
        }
        return sides;
    }

    // The triangles [T, 3] of the tetrahedra that have three corners on one side.
    private static int[] Faces(int[] tetrahedra, Side[] sides, Side side) =>
    [
        .. tetrahedra.Chunk(4)
            .Select(corners => Array.FindAll(corners, node => sides[node] == side))
            .Where(face => face.Length == 3)
            .SelectMany(face => face),
    ];

    // Of the plane through three nodes that lie far apart; zero if all are on one line.
    private static Point3 PlaneNormal(double[] points, int[] nodes)
    {
        Point3 Farthest(Func<Point3, double> distance) => nodes.Select(node => Point3.At(points, node)).MaxBy(distance);

        var start = Point3.At(points, nodes[0]);
        var a = Farthest(point => (point - start).Length);
        var b = Farthest(point => (point - a).Length);
        var c = Farthest(point => (b - a).Cross(point - a).Length);
        return (b - a).Cross(c - a);
    }

    private static bool IsLevel(double[] points, IEnumerable<int> nodes, Point3 normal, double tolerance)
    {
        var heights = nodes.Select(node => Point3.At(points, node).Dot(normal));
        return normal.Length > 0 && heights.Max() - heights.Min() <= tolerance * normal.Length;
    }

    private static double Area(double[] points, int[] triangles) => triangles.Chunk(3).Sum(corners =>
    {
        var origin = Point3.At(points, corners[0]);
        return (Point3.At(points, corners[1]) - origin).Cross(Point3.At(points, corners[2]) - origin).Length / 2;
    });
}
