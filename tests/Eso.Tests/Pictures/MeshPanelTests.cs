using System.Drawing;
using Eso.Geometry;
using Eso.Reporting.Pictures;
using static Eso.Tests.Pictures.DecodedPng;

namespace Eso.Tests.Pictures;

public class MeshPanelTests
{
    private static readonly ColourScale Unit = ColourScale.Spanning([0, 1]);
    private static readonly double[] Cube = [0, 0, 0, 1, 0, 0, 1, 1, 0, 0, 1, 0, 0, 0, 1, 1, 0, 1, 1, 1, 1, 0, 1, 1];

    [Theory]
    [InlineData(0, 1, 1)]
    [InlineData(0, 2, 1e-9)]
    [InlineData(1, 2, 1e9)]
    public void A_plate_shows_a_linear_field_upright_and_leaves_its_hole_empty(int across, int up, double unit)
    {
        // 2 × 1, with a hole from (0.5, 0.5) to (1, 0.75); the last node is unused, and the last quad runs clockwise.
        (double X, double Y)[] plan =
            [(0, 0), (2, 0), (2, 1), (0, 1), (0.5, 0.5), (1, 0.5), (1, 0.75), (0.5, 0.75), (9, 9)];
        double[] Position((double X, double Y) p)
        {
            double[] position = [7 * unit, 7 * unit, 7 * unit];
            (position[across], position[up]) = (unit * p.X, unit * p.Y);
            return position;
        }
        double[] points = [.. plan.SelectMany(Position)];
        var mesh = new Mesh("plate", points, [new(CellKind.Quad, 4, [0, 1, 5, 4, 1, 2, 6, 5, 2, 3, 7, 6, 7, 4, 0, 3])]);
        var picture = Draw(mesh, [.. plan.Select(p => 0.1 * p.X + 0.8 * p.Y)]);
        var left = up == 1 ? 1 : 77;
        for (var x = 4; x < 480; x += 10)
            for (var y = 4; y < 240; y += 10)
            {
                double u = (x + 0.5) / 240, v = 1 - (y + 0.5) / 240;
                var inHole = u is > 0.5 and < 1 && v is > 0.5 and < 0.75;
                var expected = inHole ? Colour.Paper : Unit.ColourOf(0.1 * u + 0.8 * v);
                Assert.InRange(Distance(expected, picture[left + x, 1 + y]), 0, 1);
            }
    }

    [Theory]
    [InlineData(new[] { 0, 1, 2, 3, 4, 5, 6, 7 })]
    [InlineData(new[] { 4, 5, 6, 7, 0, 1, 2, 3 })]
    public void The_nearer_sheet_hides_the_farther(int[] quads)
    {
        double[] points = [.. Cube.Select((x, i) => i % 3 == 2 ? 0.05 * x : x)];
        var picture = Draw(new("sheets", points, [new(CellKind.Quad, 4, quads)]), [0, 0, 0, 0, 1, 1, 1, 1]);
        Assert.InRange(Distance(Unit.ColourOf(1), picture[220, 170]), 0, 20);
    }

    [Fact]
    public void A_slanted_wall_is_seen_from_its_broad_side()
    {
        Vertex[] wall = [new(new(0, 0, 0), 0), new(new(3, 2, 0), 0), new(new(3, 2, 1), 0)];
        var normal = Vertex.Normal(wall[0], wall[1], wall[2]);
        var view = View.Oblique(View.BroadsideAxis(2, wall), wall);
        Assert.InRange(Math.Abs(view.ToViewer.Dot(normal)) / normal.Length, 0.85, 1);
    }

    [Fact]
    public void A_cut_shows_the_inside_of_a_solid()
    {
        // An octahedron that is 0 all over its surface and 1 at its centre.
        double[] points = [0, 0, 0, 1, 0, 0, -1, 0, 0, 0, 1, 0, 0, -1, 0, 0, 0, 1, 0, 0, -1];
        int[] cells = [.. Enumerable.Range(0, 8).SelectMany(i => new[] { 0, 1 + i % 2, 3 + i / 2 % 2, 5 + i / 4 })];
        var picture = Draw(Simplices.AsMesh("gem", points, 4, cells), [1, 0, 0, 0, 0, 0, 0]);
        bool HasCore(int from, int to) => Enumerable.Range(from, to - from)
            .Any(x => Enumerable.Range(0, picture.Height).Any(y => Distance(Unit.ColourOf(1), picture[x, y]) < 25));
        Assert.Equal((false, true), (HasCore(0, 370), HasCore(370, 640)));
    }

    [Theory]
    [InlineData(0.3)]
    [InlineData(0.5)]
    public void A_cut_cube_is_a_closed_box_that_carries_the_field(double level)
    {
        var cells = Simplices.Of(new("cube", Cube, [new(CellKind.Hexahedron, 8, [0, 1, 2, 3, 4, 5, 6, 7])]));
        var corners = Enumerable.Range(0, 8).Select(i => Point3.At(Cube, i));
        var solid = new Solid([.. corners.Select(p => new Vertex(p, p.Oblique))], cells.Nodes);
        var cut = solid.CutAway(vertex => vertex.At.Z - level);
        Assert.Equal(6, Area(solid.Boundary), 1e-12);
        Assert.Equal(2 + 4 * level, Area(cut), 1e-12);
        Assert.All(cut, vertex => Assert.Equal(vertex.At.Oblique, vertex.Value, 1e-12));

        static double Area(Vertex[] triangles) =>
            triangles.Chunk(3).Sum(t => Vertex.Normal(t[0], t[1], t[2]).Length / 2);
    }

    [Fact]
    public void A_straight_rod_is_plotted_against_position()
    {
        var rod = Simplices.AsMesh("rod", [0, 6, 0, 0, 2, 0, 0, 3, 0], 2, [1, 2, 2, 0]);
        Point[] line = Draw(rod, [0, 0, 1]).Find(Colour.Hex(0x2166AC));
        Assert.InRange((line.MinBy(point => point.Y).X - line[0].X) / (double)(line[^1].X - line[0].X), 0.24, 0.26);
    }

    [Fact]
    public void Bare_points_are_dots_and_bent_lines_join_them()
    {
        double[] points = [0, 0, 0, 1, 0, 0, 1, 1, 0], values = [0, 0.5, 1];
        var dots = Draw(new("dots", points, []), values);
        var wire = Draw(Simplices.AsMesh("wire", points, 2, [0, 1, 1, 2]), values);
        Assert.Equal((Unit.ColourOf(0), Unit.ColourOf(1), Colour.Paper), (dots[5, 345], dots[345, 5], dots[175, 345]));
        Assert.InRange(Distance(Unit.ColourOf(0.25), wire[172, 342]), 0, 1);
        Assert.Equal(Colour.Paper, wire[172, 172]);
        Assert.Equal(Unit.ColourOf(1), Draw(new("dot", [3, 3, 3], []), [1])[5, 65]);
    }

    [Fact]
    public void A_sliver_is_widened_and_missing_values_are_grey()
    {
        var strip = new Mesh("strip", [0, 0, 0, 1e4, 0, 0, 1e4, 1, 0, 0, 1, 0], [new(CellKind.Quad, 4, [0, 1, 2, 3])]);
        var grey = Draw(strip, [double.NaN, 0, double.NaN, 0]).Find(Unit.ColourOf(double.NaN));
        Assert.InRange(grey.Count(point => point.X == 240), 5, 8);
        Assert.Throws<ArgumentException>(() => Panel.OnMesh("", strip, [1], Unit));
    }

    private static DecodedPng Draw(Mesh mesh, double[] values) => Of(Panel.OnMesh("", mesh, values, Unit));
}
