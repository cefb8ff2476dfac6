using Eso.Geometry;

namespace Eso.Problems;

/// <summary>
/// Meshes a smoothly bounded region of the plane with nearly equilateral triangles, all counter-clockwise.
/// </summary>
internal static class PlaneMesher
{
    private const int OutlinePoints = 512, SmoothingPasses = 4;

    // In spacings. Above one half, no inner node is in the circle on a border edge, so Delaunay's rule keeps that edge.
    private const double Clearance = 0.6;

    /// <summary>About that many nodes, placed and numbered at random.</summary>
    /// <param name="curves">The outer border, then any holes; each closes as its angle goes from 0 to 2π.</param>
    public static Mesh Fill(IReadOnlyList<Func<double, Point3>> curves, int nodes, Rng rng)
    {
        Point3[][] outlines = [.. curves.Select(curve => Outline(curve, Math.Tau * rng.NextDouble()))];
        var spacing = Spacing(outlines, nodes);
        Point3[][] loops = [.. outlines.Select(outline => Divide(outline, spacing))];
        Point3[] border = [.. loops.SelectMany(loop => loop)];
        var inner = Lattice(border, spacing, rng).Where(point => IsInside(loops, point, Clearance * spacing));
        Point3[] points = [.. border, .. inner];

        // Only a triangle of border nodes alone can lie in a hole or a bay.
        bool IsInRegion((int A, int B, int C) triangle)
        {
            var (a, b, c) = triangle;
            var hasInnerNode = Math.Max(a, Math.Max(b, c)) >= border.Length;
            return hasInnerNode || IsInside(loops, 1.0 / 3 * (points[a] + points[b] + points[c]), clearance: 0);
        }
        var triangles = Delaunay.Triangles(points).FindAll(IsInRegion);
        for (var pass = 0; pass < SmoothingPasses; pass++)
            Smooth(points, border.Length, triangles);

        int[] number = [.. Enumerable.Range(0, points.Length)];
        rng.Shuffle<int>(number);
        int[] cells = [.. triangles.SelectMany(t => new[] { number[t.A], number[t.B], number[t.C] })];
        Array.Sort(number, points);
        return Simplices.AsMesh("the generated mesh", [.. points.SelectMany(p => new[] { p.X, p.Y, 0 })], 3, cells);
    }

    public static Point3 OnCircle(double angle) => new(Math.Cos(angle), Math.Sin(angle), 0);

    /// <summary>The root h of nodes = area / (h² √3/2) + 0.3 length / h.</summary>
    private static double Spacing(Point3[][] outlines, int nodes)
    {
        var area = Area(outlines[0]) - outlines.Skip(1).Sum(Area);
        var length = outlines.Sum(Length);
        var discriminant = 0.09 * length * length + 8 / Math.Sqrt(3) * area * nodes;
        return (0.3 * length + Math.Sqrt(discriminant)) / (2 * nodes);
    }

    private static Point3[] Outline(Func<double, Point3> curve, double start) =>
        [.. Enumerable.Range(0, OutlinePoints).Select(i => curve(start + Math.Tau * i / OutlinePoints))];

    private static IEnumerable<(Point3 From, Point3 To)> Sides(Point3[] loop) =>
        loop.Select((point, i) => (point, loop[(i + 1) % loop.Length]));

    // The shoelace formula.
    private static double Area(Point3[] loop) => Math.Abs(Sides(loop).Sum(side => side.From.Cross(side.To).Z)) / 2;

    private static double Length(Point3[] loop) => Sides(loop).Sum(side => (side.To - side.From).Length);

    /// <summary>Points at equal distances along the outline, at most the spacing apart.</summary>
    private static Point3[] Divide(Point3[] outline, double spacing)
    {
        var length = Length(outline);
        var points = new Point3[(int)Math.Ceiling(length / spacing)];
        var placed = 0;
        var walked = 0.0;
        foreach (var (from, to) in Sides(outline))
        {
            var side = to - from;
            for (; placed < points.Length; placed++)
            {
                var along = length * placed / points.Length - walked;
                if (along >= side.Length)
                    break;
                points[placed] = from + along / side.Length * side;
            }
            walked += side.Length;
        }
        return points;
    }

    // A triangular lattice that covers the border, turned and shifted at random.
    private static IEnumerable<Point3> Lattice(Point3[] border, double spacing, Rng rng)
    {
        var (sin, cos) = Math.SinCos(Math.Tau * rng.NextDouble());
        var along = spacing * new Point3(cos, sin, 0);
        var across = Math.Sqrt(0.75) * spacing * new Point3(-sin, cos, 0);
        var centre = 1.0 / border.Length * border.Aggregate((a, b) => a + b);
        var origin = centre + rng.NextDouble() * along + rng.NextDouble() * across;
        var reach = (int)(border.Max(point => (point - origin).Length) / across.Length) + 1;
        for (var row = -reach; row <= reach; row++)
            for (var column = -reach; column <= reach; column++)
                yield return origin + (column + 0.5 * (row & 1)) * along + row * across;
    }

    // A point is inside if a ray from it along x crosses the loops an odd number of times.
    private static bool IsInside(Point3[][] loops, Point3 point, double clearance)
    {
        var inside = false;
        foreach (var loop in loops)
            for (int i = 0, before = loop.Length - 1; i < loop.Length; before = i++)
            {
                Point3 from = loop[before] - point, to = loop[i] - point;
                var side = to - from;
                var nearest = from + Math.Clamp(-from.Dot(side) / side.Dot(side), 0, 1) * side;
                if (nearest.Dot(nearest) < clearance * clearance)
                    return false;
                var crossesLine = (from.Y > 0) != (to.Y > 0);
                if (crossesLine && from.X - from.Y * side.X / side.Y > 0)
                    inside = !inside;
            }
        return inside;
    }

    // Each inner node moves to the mean of its neighbours.
    private static void Smooth(Point3[] points, int firstInner, List<(int A, int B, int C)> triangles)
    {
        var sums = new Point3[points.Length];
        var counts = new int[points.Length];
        foreach (var (a, b, c) in triangles)
            foreach (var (node, next) in (ReadOnlySpan<(int, int)>)[(a, b), (b, c), (c, a)])
            {
                sums[node] += points[next];
                counts[node]++;
            }
        for (var node = firstInner; node < points.Length; node++)
            points[node] = 1.0 / counts[node] * sums[node];
    }
}
