using Eso.Geometry;
using Eso.Problems;

namespace Eso.Tests.Problems;

public sealed class MeshProblemTests
{
    [Fact]
    public void Darcy_converges_on_a_disc_with_a_varying_coefficient()
    {
        // a = 1 + r² gives u = ln(2 / (1 + r²)) / 4.
        static double Error(int nodes)
        {
            var mesh = PlaneMesher.Fill([PlaneMesher.OnCircle], nodes, new Rng(1));
            double[] a = Values(mesh, p => 1 + p.Dot(p));
            var exact = Values(mesh, p => Math.Log(2 / (1 + p.Dot(p))) / 4 / Math.Pow(Diagonal(mesh), 2));
            return Distance(exact, new MeshDarcyGenerator(mesh).Solve(a));
        }
        AssertSecondOrder(Error(200), Error(800), 2e-3);
    }

    [Fact]
    public void Darcy_converges_on_a_sphere_which_has_no_border()
    {
        // −Δx = 2x on the unit sphere. Scaling the lengths scales u by the cube.
        static double Error(int cells)
        {
            var cube = Cube(cells);
            var centre = new Point3(0, 0, 0.5);
            var points = Enumerable.Range(0, cube.Nodes).Select(node => Point3.At(cube.Points, node) - centre);
            var onSphere = points.Select(p => 1 / Math.Max(p.Length, 1e-3) * p);
            var projected = onSphere.SelectMany(p => new[] { p.X, p.Y, p.Z });
            var sphere = new TidyMesh(Simplices.AsMesh("sphere", [.. projected], 3, Border.Sides(cube))).Mesh;
            var radius = 1 / Math.Sqrt(12);
            var exact = Values(sphere, p => (p.X - radius) * radius * radius / 2);
            return Distance(exact, new MeshDarcyGenerator(sphere).Solve(Values(sphere, _ => 1)));
        }
        AssertSecondOrder(Error(6), Error(12), 2e-2);
    }

    [Fact]
    public void Darcy_gives_the_known_value_at_the_centre_of_a_cube()
    {
        // The sine series of −Δu = 1 on the unit cube sums to 0.0562128 there. The diagonal is √3.
        var cube = Cube(12);
        var u = new MeshDarcyGenerator(cube).Solve(Values(cube, _ => 1));
        Assert.InRange(3 * u[cube.Nodes / 2] / 0.0562128, 0.98, 1.02);
    }

    [Fact]
    public void Darcy_joins_loose_triangles_and_sees_the_border_of_doubled_ones()
    {
        var mesh = PlaneMesher.Fill([PlaneMesher.OnCircle], 60, new Rng(1));
        int[] corners = mesh.Cells[0].Nodes;
        int[] ownNodes = [.. Enumerable.Range(0, corners.Length)];
        var loose = Simplices.AsMesh("loose", Point3.Gather(mesh.Points, corners), 3, ownNodes);
        static double[] Solve(Mesh mesh) => new MeshDarcyGenerator(mesh).Generate(new Batch(1, 0))[1].Array.Values;
        var u = Solve(mesh);
        Assert.InRange(Distance([.. corners.Select(node => u[node])], Solve(loose)), 0, 1e-12);
        Assert.InRange(Distance(u, Solve(mesh with { Cells = [mesh.Cells[0], mesh.Cells[0]] })), 0, 1e-12);
    }

    [Fact]
    public void The_plate_is_a_sound_mesh_with_one_hole()
    {
        var plate = MeshDarcyGenerator.Plate();
        Assert.InRange(plate.Nodes, 1900, 2100);
        Assert.Empty(MeshFaults.Of(plate));
        Assert.Equal(2 * plate.Nodes - Border.Nodes(plate).Length, plate.Cells[0].Count);
    }

    [Fact]
    public void Heat_converges_on_a_cooled_cube()
    {
        // k tan(k / 2) = 1 meets ∂T/∂n = −T on the sides, and the profile in z meets it on the top.
        static double Error(int cells)
        {
            const double K = 1.3065423741888063;
            var cube = Cube(cells);
            var held = (cells + 1) * (cells + 1);
            var m = Math.Sqrt(2) * K;
            double Profile(double z) => m * Math.Cosh(m * (1 - z)) + Math.Sinh(m * (1 - z));
            var exact = Values(cube, p => Math.Cos(K * p.X) * Math.Cos(K * p.Y) * Profile(p.Z));
            var system = HeatGenerator.Conduction(cube, [.. Enumerable.Range(0, held)]);
            return Distance(exact, system.Solve(new double[cube.Nodes], exact[..held]));
        }
        AssertSecondOrder(Error(5), Error(10), 5e-3);
    }

    [Fact]
    public void The_hub_is_a_sound_solid_that_stands_on_its_heated_face()
    {
        var arrays = HeatGenerator.Generate(new Batch(1, 0))
            .ToDictionary(variable => variable.Name, variable => variable.Array.Values);
        var solid = Simplices.AsMesh("hub", arrays["nodes"], 4, [.. arrays["cells"].Select(node => (int)node)]);
        var face = arrays["surface_temperature"];
        Assert.NotEmpty(face);
        Assert.NotEmpty(Border.Sides(solid));
        Assert.Empty(MeshFaults.Of(solid));
        // Euler's formula for a torus: cells that did not match would add inner faces.
        Assert.Equal(2 * Border.Nodes(solid).Length, Border.Sides(solid).Length / 3);
        Assert.Equal(face, arrays["temperature"][..face.Length]);
        var basePoints = arrays["surface_nodes"].Chunk(2).SelectMany(p => new[] { p[0], p[1], 0 });
        Assert.Equal(basePoints, solid.Points[..(3 * face.Length)]);
        // The maximum principle, with surroundings at 0.
        double lowest = Math.Min(0, face.Min()), highest = Math.Max(0, face.Max());
        Assert.All(arrays["temperature"], value => Assert.InRange(value, lowest, highest));
    }

    // [−½, ½]² × [0, 1] in hexahedra, with the base's nodes first.
    private static Mesh Cube(int cells)
    {
        var n = cells + 1;
        var h = 1.0 / cells;
        var all = Enumerable.Range(0, n * n * n);
        var points = all.SelectMany(i => new[] { i % n * h - 0.5, i / n % n * h - 0.5, i / (n * n) * h });
        int[] square = [0, 1, n + 1, n];
        int[] corners = [.. square, .. square.Select(corner => corner + n * n)];
        var origins = all.Where(i => i % n < cells && i / n % n < cells && i / (n * n) < cells);
        int[] nodes = [.. origins.SelectMany(i => corners.Select(corner => i + corner))];
        return new Mesh("cube", [.. points], [new(CellKind.Hexahedron, 8, nodes)]);
    }

    private static void AssertSecondOrder(double coarse, double fine, double most)
    {
        Assert.InRange(fine, 0, most);
        Assert.InRange(coarse / fine, 3, 6);
    }

    private static double Diagonal(Mesh mesh) => Point3.Box(mesh.Points).Size.Length;

    private static double[] Values(Mesh mesh, Func<Point3, double> function) =>
        [.. Enumerable.Range(0, mesh.Nodes).Select(node => function(Point3.At(mesh.Points, node)))];

    private static double Distance(double[] exact, double[] found)
    {
        Assert.NotEmpty(exact);
        Assert.Equal(exact.Length, found.Length);
        return Math.Sqrt(exact.Zip(found, (p, q) => (p - q) * (p - q)).Sum() / exact.Sum(p => p * p));
    }
}
