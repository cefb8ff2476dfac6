using Eso.Geometry;

namespace Eso.Problems;

/// <summary>Meshes a smoothly bounded region of the plane with nearly equilateral triangles, all counter-clockwise.</summary>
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
        double area = Area(outlines[0]) - outlines.Skip(1).Sum(Area), length = outlines.Sum(Length);

        // nodes = area / (h² √3/2) + 0.3 length / h
        var spacing = (0.3 * length + Math.Sqrt(0.09 * length * length + 8 / Math.Sqrt(3) * area * nodes)) / (2 * nodes);
        Point3[][] loops = [.. outlines.Select(outline => Divide(outline, spacing))];
        Point3[] border = [.. loops.SelectMany(loop => loop)];
        Point3[] points = [.. border, .. Lattice(border, spacing, rng).Where(point => IsInside(loops, point, Clearance * spacing))];
        var triangles = Delaunay.Triangles(points).FindAll(t =>
            Math.Max(t.A, Math.Max(t.B, t.C)) >= border.Length || IsInside(loops, 1.0 / 3 * (points[t.A] + points[t.B] + points[t.C]), 0));
        for (var pass = 0; pass < SmoothingPasses; pass++)
            Smooth(points, border.Length, triangles);

        int[] number = [.. Enumerable.Range(0, points.Length)];
        rng.Shuffle<int>(number);
        int[] cells = [.. triangles.SelectMany(t => new[] { number[t.A], number[t.B], number[t.C] })];
        Array.Sort(number, points);
        return Simplices.AsMesh("the generated mesh", [.. points.SelectMany(p => new[] { p.X, p.Y, 0 })], 3, cells);
    }

    public static Point3 OnCircle(double angle) => new(Math.Cos(angle), Math.Sin(angle), 0);

    private static Point3[] Outline(Func<double, Point3> curve, double start) =>
        [.. Enumerable.Range(0, OutlinePoints).Select(i => curve(start + Math.Tau * i / OutlinePoints))];

    private static double Area(Point3[] loop) => Math.Abs(loop.Select((p, i) => p.Cross(loop[(i + 1) % loop.Length]).Z).Sum()) / 2;

    private static double Length(Point3[] loop) => loop.Select((p, i) => (loop[(i + 1) % loop.Length] - p).Length).Sum();

    private static Point3[] Divide(Point3[] outline, double spacing)
    {
        var length = Length(outline);
        var points = new Point3[(int)Math.Ceiling(length / spacing)];
        var (placed, walked) = (0, 0.0);
        for (var i = 0; i < outline.Length; i++)
        {
            var side = outline[(i + 1) % outline.Length] - outline[i];
            while (placed < points.Length && length * placed / points.Length - walked is var along && along < side.Length)
                points[placed++] = outline[i] + along / side.Length * side;
            walked += side.Length;
        }
        return points;
    }

    // A triangular lattice that covers the border, turned and shifted at random.
    private static IEnumerable<Point3> Lattice(Point3[] border, double spacing, Rng rng)
    {
        var (sin, cos) = Math.SinCos(Math.Tau * rng.NextDouble());
        Point3 along = spacing * new Point3(cos, sin, 0), across = Math.Sqrt(0.75) * spacing * new Point3(-sin, cos, 0);
        var origin = 1.0 / border.Length * border.Aggregate((a, b) => a + b) + rng.NextDouble() * along + rng.NextDouble() * across;
        var reach = (int)(border.Max(point => (point - origin).Length) / across.Length) + 1;
        for (var row = -reach; row <= reach; row++)
            for (var column = -reach; column <= reach; column++)
                yield return origin + (column + 0.5 * (row & 1)) * along + row * across;
    }

    private static bool IsInside(Point3[][] loops, Point3 point, double clearance)
    {
        var inside = false;
        foreach (var loop in loops)
            for (int i = 0, before = loop.Length - 1; i < loop.Length; before = i++)
            {
                Point3 from = loop[before] - point, to = loop[i] - point, side = to - from;
                var nearest = from + Math.Clamp(-from.Dot(side) / side.Dot(side), 0, 1) * side;
                if (nearest.Dot(nearest) < clearance * clearance)
                    return false;
                inside ^= (from.Y > 0) != (to.Y > 0) && from.X - from.Y * side.X / side.Y > 0;
            }
        return inside;
    }

    // Each inner node moves to the mean of its neighbours.
    private static void Smooth(Point3[] points, int firstInner, List<(int A, int B, int C)> triangles)
    {
        var (sums, counts) = (new Point3[points.Length], new int[points.Length]);
        foreach (var (a, b, c) in triangles)
            foreach (var (node, next) in (ReadOnlySpan<(int, int)>)[(a, b), (b, c), (c, a)])
                (sums[node], counts[node]) = (sums[node] + points[next], counts[node] + 1);
        for (var node = firstInner; node < points.Length; node++)
            points[node] = 1.0 / counts[node] * sums[node];
    }
}
