using Eso.Geometry;
using Eso.Reporting.Pictures;

namespace Eso.Tests.Pictures;

/// <summary>A mesh that is plane or one cell thick must give the picture of its plan in the x-y plane.</summary>
public class FlatMeshTests
{
    private const int AxesColumn = 76;

    private static readonly ColourScale Unit = ColourScale.Spanning([0, 1]);

    public static TheoryData<string, double> Extrusions => new()
    {
        { "Hexahedron", 1e-7 }, { "Hexahedron", 0.1 }, { "Hexahedron", -0.1 }, { "Hexahedron", 1e5 },
        { "Wedge", 0.1 }, { "Wedge", 30 }, { "Tetrahedron", 0.1 }, { "Tetrahedron", 30 },
    };

    [Theory]
    [MemberData(nameof(Extrusions))]
    public void An_extruded_mesh_gives_the_picture_of_its_plan(string cells, double thickness)
    {
        var plan = Plan(7, 4, triangles: cells == "Wedge");
        var layer = Extruded(plan, thickness);
        if (cells == "Tetrahedron")
            layer = Simplices.AsMesh("", layer.Points, 4, Simplices.Of(layer).Nodes);
        AssertSame(Draw(plan, Field(plan)), Draw(layer, Field(layer)));
    }

    [Theory]
    [InlineData(0, 0)]
    [InlineData(0.6, 0)]
    [InlineData(Math.PI / 2, 0)]
    [InlineData(0, 0.01)]
    [InlineData(0.6, 0.01)]
    [InlineData(0.6, 30)]
    [InlineData(Math.PI / 2, 0.01)]
    public void A_tilted_mesh_in_single_precision_gives_the_picture_of_its_plan(double tilt, double thickness)
    {
        var plan = Plan(7, 4);
        var upright = thickness == 0 ? plan : Extruded(plan, thickness);
        var rng = new Rng(1);
        var tilted = Moved(upright, p =>
        {
            var y = Math.Cos(tilt) * p.Y - Math.Sin(tilt) * p.Z;
            var z = Math.Sin(tilt) * p.Y + Math.Cos(tilt) * p.Z;
            return new((float)p.X, (float)y, (float)(z + 100 + 1e-5 * rng.NextDouble()));
        });
        AssertSame(Draw(plan, Field(plan)), Draw(tilted, Field(upright)), tilt == 0 ? 0 : AxesColumn);
    }

    [Fact]
    public void Cells_and_points_in_any_plane_are_seen_along_its_normal()
    {
        var rng = new Rng(2);
        Point3 Direction() => new(rng.NextGaussian(), rng.NextGaussian(), rng.NextGaussian());
        for (var trial = 0; trial < 100; trial++)
        {
            Point3 u = Direction(), v = Direction();
            var normal = 1 / u.Cross(v).Length * u.Cross(v);
            var plan = Plan(7, 4);
            foreach (var upright in new[] { plan, plan with { Cells = [] }, Extruded(plan, 0.05) })
            {
                var flat = Flatten(Moved(upright, p => p.X * u + p.Y * v + p.Z * normal));
                Assert.NotNull(flat);
                Assert.Equal(1, Math.Abs(flat.View.ToViewer.Dot(normal)), 1e-6);
                Assert.Equal(1, flat.View.Right.Length, 1e-12);
                Assert.Equal(1, flat.View.Up.Length, 1e-12);
            }
        }
    }

    [Theory]
    [InlineData(1, 0.1, 0)]
    [InlineData(1, 1, 0)]
    [InlineData(6, 1, 0)]
    [InlineData(6, 2, AxesColumn)]
    public void A_lone_cell_or_a_bar_shows_its_broadest_side(int columns, double thickness, int axesColumn)
    {
        var bar = Extruded(Plan(columns, 1), thickness);
        var side = Moved(Plan(columns, 1), p => p with { Y = Math.Max(thickness, 1) * p.Y });
        double[] AlongX(Mesh mesh) => [.. Points(mesh).Select(p => p.X / 2)];
        AssertSame(Draw(side, AlongX(side)), Draw(bar, AlongX(bar)), axesColumn);
    }

    [Theory]
    [InlineData(0.1, 1)]
    [InlineData(-0.1, 0)]
    public void A_layer_shows_the_side_towards_the_viewer(double thickness, double seen)
    {
        var layer = Extruded(Plan(2, 2), thickness);
        var picture = Draw(layer, [.. Points(layer).Select(p => p.Z / thickness)]);
        Assert.Equal(Unit.ColourOf(seen), picture[100, 100]);
    }

    [Fact]
    public void A_tapering_layer_shows_its_larger_side()
    {
        var plan = Plan(7, 4);
        var frustum = Moved(Extruded(plan, 1), p => ((1 - p.Z / 2) * p) with { Z = p.Z });
        AssertSame(Draw(plan, Field(plan)), Draw(frustum, Field(frustum)));
    }

    [Fact]
    public void Solids_and_curved_surfaces_are_not_flat()
    {
        var plan = Plan(7, 4);
        Point3 Bent(Point3 p) => p with { Z = p.Z + 0.01 * p.X * p.X };
        Assert.Null(Flatten(Extruded(plan, 0.1, layers: 2)));
        Assert.Null(Flatten(Extruded(plan, 1e-6, layers: 3)));
        Assert.Null(Flatten(Moved(plan, Bent)));
        Assert.Null(Flatten(Moved(plan, p => Bent(p) + new Point3(5e6, 5e6, 0))));
        Assert.Null(Flatten(Moved(Extruded(plan, 0.1), Bent)));
        Assert.Null(Flatten(Moved(Extruded(plan, 0.1), p => p with { Z = p.Z * (1 + p.X) })));
        Assert.Null(Flatten(Simplices.AsMesh("", [0, 0, 0, 1, 0, 0, 0, 1, 0, 0, 0, 1], 4, [0, 1, 2, 3])));
    }

    // 2 × 1, without the cell in column 2 of row 1.
    private static Mesh Plan(int columns, int rows, bool triangles = false)
    {
        List<double> points = [];
        List<int> cells = [];
        for (var row = 0; row <= rows; row++)
            for (var column = 0; column <= columns; column++)
            {
                points.AddRange(2.0 * column / columns, (double)row / rows, 0);
                if (row == rows || column == columns || (column, row) == (2, 1))
                    continue;
                var a = row * (columns + 1) + column;
                int b = a + 1, c = b + columns + 1, d = c - 1;
                cells.AddRange(triangles ? new[] { a, b, c, a, c, d } : [a, b, c, d]);
            }
        var kind = triangles ? CellKind.Triangle : CellKind.Quad;
        return new("", [.. points], [new(kind, triangles ? 3 : 4, [.. cells])]);
    }

    private static Mesh Extruded(Mesh plan, double thickness, int layers = 1)
    {
        List<double> points = [];
        for (var level = 0; level <= layers; level++)
            points.AddRange(Moved(plan, p => p with { Z = thickness * level / layers }).Points);

        var corners = plan.Cells[0].NodesPerCell;
        List<int> cells = [];
        for (var layer = 0; layer < layers; layer++)
            foreach (var cell in plan.Cells[0].Nodes.Chunk(corners))
            {
                cells.AddRange(cell.Select(node => node + layer * plan.Nodes));
                cells.AddRange(cell.Select(node => node + (layer + 1) * plan.Nodes));
            }
        var kind = corners == 3 ? CellKind.Wedge : CellKind.Hexahedron;
        return new("", [.. points], [new(kind, 2 * corners, [.. cells])]);
    }

    private static IEnumerable<Point3> Points(Mesh mesh) =>
        Enumerable.Range(0, mesh.Nodes).Select(node => Point3.At(mesh.Points, node));

    private static Mesh Moved(Mesh mesh, Func<Point3, Point3> move) =>
        mesh with { Points = [.. Points(mesh).Select(move).SelectMany(p => new[] { p.X, p.Y, p.Z })] };

    // A sum f(x) + g(y) is linear in each rectangle, whichever diagonal splits it.
    private static double[] Field(Mesh mesh) => [.. Points(mesh).Select(p => 0.15 * p.X * p.X + 0.4 * p.Y)];

    private static FlatMesh? Flatten(Mesh mesh)
    {
        var simplices = Simplices.Of(mesh);
        return simplices.Count == 0
            ? FlatMesh.Of(mesh.Points, [.. Enumerable.Range(0, mesh.Nodes)], 1)
            : FlatMesh.Of(mesh.Points, simplices.Nodes, simplices.Corners);
    }

    private static DecodedPng Draw(Mesh mesh, double[] values) => DecodedPng.Of(Panel.OnMesh("", mesh, values, Unit));

    // Rounding may add a row or column of pixels, and move an outline within its pixel.
    private static void AssertSame(DecodedPng expected, DecodedPng actual, int axesColumn = 0)
    {
        Assert.InRange(actual.Width - axesColumn - expected.Width, -1, 1);
        Assert.InRange(actual.Height - expected.Height, -1, 1);
        const int FieldWidth = 300;
        var height = Math.Min(expected.Height, actual.Height);
        var different = 0;
        for (var x = 0; x < FieldWidth; x++)
            for (var y = 0; y < height; y++)
                different += DecodedPng.Distance(expected[x, y], actual[axesColumn + x, y]) > 1 ? 1 : 0;
        Assert.InRange(different, 0, FieldWidth * height / 100);
    }
}
