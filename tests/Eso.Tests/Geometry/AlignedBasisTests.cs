using Eso.Geometry;
using static Eso.Tests.Geometry.Specimens;

namespace Eso.Tests.Geometry;

public class AlignedBasisTests
{
    private const int Modes = 24;

    [Fact]
    public void Renumbering_permutes_basis_and_neighbours_exactly()
    {
        (Mesh, int)[] cases = [(Square(14), 2), (Cube(4), 3), (Sphere(2), 3), (Square(9) with { Cells = [] }, 2)];
        foreach (var (mesh, dimensions) in cases)
        {
            var (shuffled, numbers) = Renumbered(mesh);
            var before = AlignedBasis.Of(mesh, Modes, 8, dimensions);
            var after = AlignedBasis.Of(shuffled, Modes, 8, dimensions);
            Assert.Equal(mesh.Nodes * Modes, before.Basis.Length);
            Assert.True(before.Basis.All(float.IsFinite));
            for (int node = 0; node < mesh.Nodes; node++)
            {
                int moved = numbers[node];
                Assert.Equal(before.Basis.AsSpan(node * Modes, Modes), after.Basis.AsSpan(moved * Modes, Modes));
                int[] neighbours = [.. before.Neighbours.Of(node)];
                Assert.Equal(8, neighbours.Length);
                Assert.Equal(neighbours.Select(other => numbers[other]), after.Neighbours.Of(moved).ToArray());
            }
        }
    }

    [Fact]
    public void On_a_square_it_is_the_grid_basis() =>
        Assert.InRange(Distance(GridBasis.Evaluate(new Grid(41, 41), Modes), Basis(Square(40))), 0, 0.02);

    [Fact]
    public void Another_mesh_of_the_shape_gives_the_same_functions()
    {
        float[] coarse = Basis(Square(20, Bent)), fine = Basis(Square(40, Bent));
        var (_, sharedNodes) = new Grid(41, 41).Thinned(2);
        var shared = sharedNodes.SelectMany(node => fine.Skip(node * Modes).Take(Modes));
        Assert.InRange(Distance(coarse, [.. shared]), 0, 0.04);
    }

    [Fact]
    public void It_moves_little_where_eigenvalues_cross()
    {
        Mesh Stretched(double by) => Square(24, (x, y) => new(by * x, y, 0));
        float[] Plain(double by) => [.. Eigenbasis.Of(Stretched(by), Modes).Vectors.Select(x => (float)Math.Abs(x))];
        Assert.InRange(Distance(Plain(0.99), Plain(1.01)), 0.4, 2);
        Assert.InRange(Distance(Basis(Stretched(0.99)), Basis(Stretched(1.01))), 0, 0.01);
    }

    [Fact]
    public void It_is_continuous_along_a_family_whose_modes_enter_and_leave()
    {
        static Mesh Member(int i) => Square(14, (x, y) => Bent(x, y) + new Point3(0.03 * i * x, 0, 0));
        float[][] bases = [.. Enumerable.Range(0, 21).Select(Member).Select(Basis)];
        Assert.All(bases.Zip(bases[1..]), pair => Assert.InRange(Distance(pair.First, pair.Second), 0, 0.03));
    }

    [Fact]
    public void It_is_nearly_orthonormal_where_the_shape_fills_its_box()
    {
        var mesh = Square(24, (x, y) => new(x, y * (1 + 0.15 * x), 0), jitter: 0.3);
        Assert.InRange(OrthonormalityError(mesh, [.. Basis(mesh).Select(x => (double)x)]), 0, 0.02);
    }

    private static Point3 Bent(double x, double y) =>
        new(x + 0.2 * y * y, y * (1 + 0.3 * x) + 0.15 * double.SinPi(x), 0);

    private static float[] Basis(Mesh mesh) => AlignedBasis.Of(mesh, Modes, 8, 2).Basis;

    /// <summary>The root mean square difference; a basis function's own is 1.</summary>
    private static double Distance(float[] a, float[] b)
    {
        Assert.Equal(a.Length, b.Length);
        return Math.Sqrt(a.Zip(b, (x, y) => (x - y) * (x - y)).Average());
    }
}
