using System.Numerics.Tensors;
using Eso.Geometry;

namespace Eso.Tests.Geometry;

/// <summary>Meshes whose spectra are known, and ways to disguise them.</summary>
internal static class Specimens
{
    public static Mesh Triangles(double[] points, int[] nodes) => Simplices.AsMesh("test", points, 3, nodes);

    /// <summary>
    /// The unit square in side × side quads, with inner nodes moved by up to jitter of a cell, and then mapped.
    /// </summary>
    public static Mesh Square(int side, Func<double, double, Point3>? map = null, double jitter = 0)
    {
        var random = new Rng(side);
        List<double> points = [];
        List<int> quads = [];
        double Position(int i)
        {
            bool isOnBorder = i == 0 || i == side;
            double shift = isOnBorder ? 0 : jitter * (2 * random.NextDouble() - 1);
            return (i + shift) / side;
        }
        for (int y = 0, node = 0; y <= side; y++)
        {
            for (int x = 0; x <= side; x++, node++)
            {
                var point = map?.Invoke(Position(x), Position(y)) ?? new Point3(Position(x), Position(y), 0);
                points.AddRange(point.X, point.Y, point.Z);
                if (x < side && y < side)
                    quads.AddRange(node, node + 1, node + side + 2, node + side + 1);
            }
        }
        return new Mesh("square", [.. points], [new CellBlock(CellKind.Quad, 4, [.. quads])]);
    }

    /// <summary>The unit cube in side³ hexahedra.</summary>
    public static Mesh Cube(int side)
    {
        var grid = new Grid(side + 1, side + 1, side + 1);
        (int X, int Y)[] ring = [(0, 0), (1, 0), (1, 1), (0, 1)];
        var cells =
            from origin in Enumerable.Range(0, grid.Nodes).Select(grid.PlaceOf)
            where origin.X < side && origin.Y < side && origin.Z < side
            from layer in Enumerable.Range(0, 2)
            from corner in ring
            select grid.NodeAt(origin.Z + layer, origin.Y + corner.Y, origin.X + corner.X);
        return new Mesh("cube", grid.UnitCoordinates(), [new CellBlock(CellKind.Hexahedron, 8, [.. cells])]);
    }

    /// <summary>
    /// The unit sphere from a divided octahedron, each triangle with nodes of its own, as in an STL file.
    /// </summary>
    public static Mesh Sphere(int divisions)
    {
        List<double> points = [];
        static Point3 Between(Point3 a, Point3 b) => 1 / (a + b).Length * (a + b);
        void Divide(Point3 a, Point3 b, Point3 c, int depth)
        {
            if (depth == 0)
            {
                points.AddRange(a.X, a.Y, a.Z, b.X, b.Y, b.Z, c.X, c.Y, c.Z);
                return;
            }
            Divide(a, Between(a, b), Between(c, a), depth - 1);
            Divide(b, Between(b, c), Between(a, b), depth - 1);
            Divide(c, Between(c, a), Between(b, c), depth - 1);
            Divide(Between(a, b), Between(b, c), Between(c, a), depth - 1);
        }
        for (int octant = 0; octant < 8; octant++)
        {
            int Sign(int axis) => (octant >> axis & 1) == 0 ? 1 : -1;
            Divide(new(Sign(0), 0, 0), new(0, Sign(1), 0), new(0, 0, Sign(2)), divisions);
        }
        return Triangles([.. points], [.. Enumerable.Range(0, points.Count / 3)]);
    }

    public static Mesh Join(params IEnumerable<Mesh> meshes) => meshes.Aggregate((first, second) =>
    {
        CellBlock Shifted(CellBlock block) => block with { Nodes = [.. block.Nodes.Select(n => n + first.Nodes)] };
        double[] points = [.. first.Points, .. second.Points];
        return new Mesh(first.Name, points, [.. first.Cells, .. second.Cells.Select(Shifted)]);
    });

    public static Mesh Scaled(Mesh mesh, double factor) =>
        mesh with { Points = [.. mesh.Points.Select(x => x * factor)] };

    /// <summary>The same mesh with its nodes and cells shuffled, and each node's new number.</summary>
    public static (Mesh Mesh, int[] Numbers) Renumbered(Mesh mesh)
    {
        var random = new Rng(7);
        int[] numbers = [.. Enumerable.Range(0, mesh.Nodes)];
        random.Shuffle<int>(numbers);
        var blocks = mesh.Cells.Reverse().Select(block =>
        {
            int[][] cells = [.. block.Nodes.Select(node => numbers[node]).Chunk(block.NodesPerCell)];
            random.Shuffle<int[]>(cells);
            bool isRing = block.Kind is CellKind.Triangle or CellKind.Quad && block.NodesPerCell <= 4;
            return block with { Nodes = [.. cells.SelectMany(cell => isRing ? [.. cell[1..], cell[0]] : cell)] };
        });
        int[] order = [.. Enumerable.Range(0, mesh.Nodes).OrderBy(node => numbers[node])];
        double[] points = Point3.Gather(mesh.Points, order);
        return (new Mesh(mesh.Name, points, [.. blocks]), numbers);
    }

    /// <summary>The largest entry of Φᵀ M Φ / measure − I, by plain loops.</summary>
    public static double OrthonormalityError(Mesh mesh, double[] basis)
    {
        var mass = FiniteElements.Assemble(mesh).Mass;
        int modes = basis.Length / mesh.Nodes;
        Assert.NotEqual(0, modes);
        double[][] columns = [.. Enumerable.Range(0, modes).Select(k => Column(basis, modes, k))];
        double[] weighted = new double[mesh.Nodes];
        double measure = mass.Values.Sum();
        double worst = 0;
        for (int k = 0; k < modes; k++)
        {
            mass.Multiply(columns[k], weighted);
            for (int j = 0; j <= k; j++)
            {
                double product = TensorPrimitives.Dot<double>(columns[j], weighted) / measure;
                worst = Math.Max(worst, Math.Abs(product - (j == k ? 1 : 0)));
            }
        }
        return worst;
    }

    public static double[] Column(double[] rows, int width, int k) =>
        [.. Enumerable.Range(0, rows.Length / width).Select(i => rows[i * width + k])];

    public static void AssertClose(
        IEnumerable<double> expected, IEnumerable<double> actual, double absolute, double relative = 0)
    {
        Assert.NotEmpty(expected);
        Assert.Equal(expected.Count(), actual.Count());
        foreach (var (i, (e, a)) in expected.Zip(actual).Index())
        {
            if (!(Math.Abs(a - e) <= absolute + relative * Math.Abs(e)))
                Assert.Fail($"[{i}]: {a}, expected {e}");
        }
    }
}
