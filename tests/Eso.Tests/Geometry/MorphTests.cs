using Eso.Geometry;
using Eso.Geometry.Morphing;

namespace Eso.Tests.Geometry;

public class MorphTests
{
    [Theory]
    [InlineData(0)]
    [InlineData(1)]
    [InlineData(2)]
    public void An_affine_change_is_recovered_in_any_coordinate_plane(int normal)
    {
        Point3 Lay(Point3 p) => new(p[(5 - normal) % 3], p[(6 - normal) % 3], p[(7 - normal) % 3]);
        static Point3 Shear(Point3 p) => new(2 * p.X + 0.4 * p.Y + 5, 0.7 * p.Y - 0.1 * p.X, 0);
        Mesh other = Moved(Square(13), p => Lay(Shear(p))), reference = Moved(Square(9), Lay);
        var expected = Moved(Square(9), p => Lay(Shear(p)));
        var morph = MorphOf(reference, other);
        Close(expected.Points, morph.ToReference.Apply(other.Points, 3), 1e-8);
        Close(other.Points, morph.FromReference.Apply(expected.Points, 3), 1e-8);
    }

    [Fact]
    public void The_tip_of_a_notch_meets_its_partner()
    {
        static Mesh Notched(int n, double tip, double depth) => Moved(Square(n), p => new(
            p.X < 0.5 ? 2 * p.X * tip : 1 - 2 * (1 - p.X) * (1 - tip),
            p.Y * (1 - depth * (1 - Math.Abs(2 * p.X - 1))), 0));
        var other = Notched(14, 0.7, 0.4);
        double[] moved = MorphOf(Notched(10, 0.4, 0.3), other).ToReference.Apply(other.Points, 3);
        Close([0.7, 0.6, 0], Point3.Gather(moved, [10 * 11 + 5]), 1e-9);
        Close([0, 0, 0, 1, 0, 0, 0, 1, 0, 1, 1, 0], Point3.Gather(moved, [0, 10, 110, 120]), 1e-9);
    }

    [Fact]
    public void The_neighbourhood_of_a_hole_moves_and_grows_with_it()
    {
        Mesh reference = Plate(48, 0, 0, 0.15), other = Plate(64, 0.25, -0.1, 0.22);
        double[] moved = MorphOf(reference, other).ToReference.Apply(other.Points, 3);
        foreach (int node in Enumerable.Range(0, reference.Nodes))
        {
            var before = 1 / 0.15 * Point3.At(reference.Points, node);
            var after = 1 / 0.22 * (Point3.At(moved, node) - new Point3(0.25, -0.1, 0));
            Assert.True(before.Length > 1.5 || (after - before).Length < 0.1, $"{before} went to {after}");
        }
    }

    [Fact]
    public void A_smooth_field_survives_the_round_trip() =>
        RoundTrip(Plate(64, 0, 0, 0.15), Plate(80, 0.25, -0.1, 0.22), 0.01);

    [Fact]
    public void Transposed_passes_the_dot_product_test()
    {
        Mesh reference = Plate(24, 0, 0, 0.2), other = Plate(32, 0.1, 0, 0.3);
        var map = MorphOf(reference, other).ToReference;
        var random = new Random(1);
        double[] Noise(Mesh mesh) => [.. Enumerable.Range(0, 6 * mesh.Nodes).Select(_ => random.NextDouble() - 0.5)];
        double[] x = Noise(other), y = Noise(reference);
        static double Dot(double[] a, double[] b) => a.Zip(b, (p, q) => p * q).Sum();
        Assert.Equal(Dot(map.Apply(x, 2), y), Dot(x, map.Transposed(y, 2)), 1e-10);
    }

    [Fact]
    public void The_same_cells_give_the_identity()
    {
        var other = Plate(24, 0.2, 0, 0.3);
        Assert.Equal(other.Points, MorphOf(Plate(24, 0, 0, 0.2), other).FromReference.Apply(other.Points, 3));
    }

    [Fact]
    public void Other_topologies_are_refused_with_a_reason()
    {
        static string Why(Mesh other)
        {
            Assert.Null(new ReferenceMesh(Square(4)).MorphOf(other, out string whyNot));
            return whyNot;
        }
        Assert.Equal("it has 1 hole, and the reference has 0", Why(Plate(24, 0, 0, 0.2)));
        Assert.Equal("it has points but no cells", Why(Square(4) with { Cells = [] }));
        Assert.Equal("it is a solid, and the reference is plane", Why(Extruded(Square(2), 2, 1)));
    }

    [Fact]
    public void A_sheared_block_is_recovered()
    {
        static Point3 Shear(Point3 p) => new(2 * p.X + 0.3 * p.Z, p.Y + 0.1 * p.X, 0.5 * p.Z + 1);
        Mesh reference = Extruded(Square(5), 4, 1), other = Moved(Extruded(Square(6), 7, 1), Shear);
        Close(Moved(reference, Shear).Points, MorphOf(reference, other).ToReference.Apply(other.Points, 3), 1e-7);
    }

    [Fact]
    public void A_bore_through_a_solid_meets_its_partner()
    {
        Mesh reference = Extruded(Plate(32, 0, 0, 0.2), 3, 0.2), other = Extruded(Plate(40, 0.2, 0.1, 0.3), 4, 0.4);
        double[] moved = MorphOf(reference, other).ToReference.Apply(other.Points, 3);
        foreach (int node in Enumerable.Range(0, reference.Nodes))
        {
            var (x, y, z) = Point3.At(reference.Points, node);
            if (double.Hypot(x, y) < 0.2001)
                Close([0.2 + 1.5 * x, 0.1 + 1.5 * y, 2 * z], Point3.Gather(moved, [node]), 0.02);
        }
        RoundTrip(reference, other, 0.04);
    }

    [Theory]
    [InlineData(0)]
    [InlineData(0.2)]
    public void A_surface_in_space_morphs_even_from_a_flat_one(double height)
    {
        static Mesh Dome(int n, double h) =>
            Moved(Square(n), p => p with { Z = h * Math.Sin(Math.PI * p.X) * Math.Sin(Math.PI * p.Y) });
        RoundTrip(Dome(16, height), Dome(21, 0.3), 0.02);
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void Second_order_cells_carry_a_quadratic_field_exactly(bool solid)
    {
        Mesh Make(int n) => WithMiddles(solid ? Extruded(Square(n), n, 1) : Square(n));
        static double[] Field(Mesh mesh) => [.. mesh.Points.Chunk(3).Select(p => p[0] * (p[1] - p[0]) + p[2] * p[2])];
        Mesh reference = Make(3), other = Make(4);
        var morph = MorphOf(reference, Moved(other, p => 3 * p));
        Close(Field(reference), morph.ToReference.Apply(Field(other), 1), 1e-8);
        Close(Field(other), morph.FromReference.Apply(Field(reference), 1), 1e-8);
    }

    [Fact]
    public void A_closed_surface_without_features_goes_by_its_box()
    {
        static Mesh Torus(int n)
        {
            var tube = Quads(2 * n, n + 1, true, (i, j) =>
            {
                var ((sin, cos), (z, r)) = (Math.SinCos(Math.PI * i / n), Math.SinCos(Math.Tau * j / n));
                return new((2 + r) * cos, (2 + r) * sin, z);
            });
            int[] nodes = [.. tube.Cells[0].Nodes.Select(node => node % (2 * n * n))];
            return new("torus", tube.Points[..(6 * n * n)], [new(CellKind.Quad, 4, nodes)]);
        }
        static Point3 Stretch(Point3 p) => new(1.3 * p.X + 4, p.Y, 0.8 * p.Z);
        Mesh reference = Torus(20), other = Moved(Torus(28), Stretch);
        Close(Moved(reference, Stretch).Points, MorphOf(reference, other).ToReference.Apply(other.Points, 3), 0.02);
    }

    [Fact]
    public void A_fillet_stays_on_its_partner_across_the_whole_width()
    {
        // A bent sheet: a third of the nodes on each leg, and a third on the quarter circle between them.
        static Mesh Bent(int n, double radius) => Moved(Square(n), p =>
        {
            var (sin, cos) = Math.SinCos(Math.PI / 2 * Math.Clamp(3 * p.X - 1, 0, 1));
            double down = Math.Max(0, 1 - 3 * p.X) * (1 - radius), along = Math.Max(0, 3 * p.X - 2) * (1 - radius);
            return new(radius * (1 - cos) + along, 2 * p.Y, radius * (1 - sin) + down);
        });
        var other = Bent(24, 0.2);
        double[] moved = MorphOf(Bent(18, 0.08), other).ToReference.Apply(other.Points, 3);
        int[] fillet = [.. Enumerable.Range(0, 19 * 19).Where(node => node % 19 is >= 6 and <= 12)];
        Close(Point3.Gather(Bent(18, 0.2).Points, fillet), Point3.Gather(moved, fillet), 0.015);
    }

    private static Mesh WithMiddles(Mesh mesh)
    {
        var simplices = Simplices.Of(mesh);
        (int, int)[] edges = [(0, 1), (1, 2), (2, 0), (0, 3), (1, 3), (2, 3)];
        edges = simplices.Corners == 3 ? edges[..3] : edges;
        List<double> points = [.. mesh.Points];
        Dictionary<Point3, int> middles = [];
        int Middle(int a, int b)
        {
            var p = 0.5 * (Point3.At(mesh.Points, a) + Point3.At(mesh.Points, b));
            if (middles.TryAdd(p, points.Count / 3))
                points.AddRange(Coordinates(p));
            return middles[p];
        }
        int[] nodes = [.. simplices.Nodes.Chunk(simplices.Corners)
            .SelectMany(cell => cell.Concat(edges.Select(edge => Middle(cell[edge.Item1], cell[edge.Item2]))))];
        var kind = simplices.Corners == 3 ? CellKind.Triangle : CellKind.Tetrahedron;
        return new("second order", [.. points], [new(kind, simplices.Corners + edges.Length, nodes)]);
    }

    private static Morph MorphOf(Mesh reference, Mesh other)
    {
        var morph = new ReferenceMesh(reference).MorphOf(other, out string whyNot);
        Assert.True(morph is not null, whyNot);
        return morph;
    }

    private static void RoundTrip(Mesh reference, Mesh other, double tolerance)
    {
        var morph = MorphOf(reference, other);
        double[] field = [.. other.Points.Chunk(3).Select(p => Math.Sin(p[0] + p[2]) * Math.Cos(p[1]))];
        Close(field, morph.FromReference.Apply(morph.ToReference.Apply(field, 1), 1), tolerance);
    }

    private static void Close(double[] expected, double[] actual, double tolerance)
    {
        Assert.Equal(expected.Length, actual.Length);
        foreach (var (wanted, found) in expected.Zip(actual))
            Assert.True(Math.Abs(found - wanted) <= tolerance, $"{found}, expected {wanted}");
    }

    private static Mesh Moved(Mesh mesh, Func<Point3, Point3> move) => mesh with
    {
        Points = [.. mesh.Points.Chunk(3).Select(p => move(new(p[0], p[1], p[2]))).SelectMany(Coordinates)],
    };

    private static double[] Coordinates(Point3 p) => [p.X, p.Y, p.Z];

    private static Mesh Square(int n) => Quads(n + 1, n + 1, false, (i, j) => new((double)i / n, (double)j / n, 0));

    // The square from -1 to 1 with a round hole. The count of nodes around is a multiple of 8.
    private static Mesh Plate(int around, double x, double y, double radius) =>
        Quads(around, around / 4 + 1, true, (i, j) =>
        {
            var (sin, cos) = Math.SinCos(Math.Tau * i / around);
            Point3 ray = new(cos, sin, 0), rim = new Point3(x, y, 0) + radius * ray;
            return rim + Math.Pow(4.0 * j / around, 1.5) * (1 / Math.Max(Math.Abs(cos), Math.Abs(sin)) * ray - rim);
        });

    private static Mesh Quads(int columns, int rows, bool wraps, Func<int, int, Point3> at)
    {
        var points = Enumerable.Range(0, columns * rows).SelectMany(n => Coordinates(at(n % columns, n / columns)));
        List<int> nodes = [];
        for (int n = 0; n < columns * (rows - 1); n++)
        {
            int next = n - n % columns + (n + 1) % columns;
            if (wraps || next > n)
                nodes.AddRange(n, next, next + columns, n + columns);
        }
        return new("quads", [.. points], [new(CellKind.Quad, 4, [.. nodes])]);
    }

    private static Mesh Extruded(Mesh quads, int layers, double height)
    {
        var points = Enumerable.Range(0, layers + 1)
            .SelectMany(k => Moved(quads, p => p with { Z = height * k / layers }).Points);
        var nodes = Enumerable.Range(0, layers).SelectMany(k => quads.CellNodes().SelectMany(
            quad => quad.Concat(quad.Select(n => n + quads.Nodes)).Select(n => n + k * quads.Nodes)));
        return new("hexahedra", [.. points], [new(CellKind.Hexahedron, 8, [.. nodes])]);
    }
}
