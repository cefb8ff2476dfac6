using Eso.Geometry;
using static Eso.Tests.Geometry.Specimens;

namespace Eso.Tests.Geometry;

public class EigenbasisTests
{
    [Fact]
    public void A_sphere_approaches_l_times_l_plus_one_at_second_order()
    {
        double[] exact = [.. Enumerable.Range(0, 5).SelectMany(l => Enumerable.Repeat(l * (l + 1.0), 2 * l + 1))];
        double[] coarse = Eigenbasis.Of(Sphere(3), 25).Values, fine = Eigenbasis.Of(Sphere(4), 25).Values;
        AssertClose(exact, fine, 0, 0.03);
        for (int k = 1; k < 25; k++)
            Assert.InRange((coarse[k] - exact[k]) / (fine[k] - exact[k]), 3.5, 4.5);
    }

    [Theory]
    [InlineData(2, 20, 0.02)]
    [InlineData(3, 8, 0.05)]
    public void A_square_and_a_cube_have_the_spectrum_of_cosines(int dimensions, int modes, double tolerance)
    {
        var mesh = dimensions == 2 ? Square(40) : Cube(12);
        var range = Enumerable.Range(0, 6);
        var exact = from p in range
                    from q in range
                    from r in range.Take(dimensions == 2 ? 1 : 6)
                    select Math.PI * Math.PI * (p * p + q * q + r * r);
        var basis = Eigenbasis.Of(mesh, modes);
        AssertClose(exact.Order().Take(modes), basis.Values, 0, tolerance);
        AssertSolves(mesh, basis);
        Assert.Empty(basis.Notes);
    }

    [Theory]
    [InlineData(2, 2)]
    [InlineData(186, 128)]
    [InlineData(186, 186)]
    [InlineData(900, 60)]
    public void A_line_has_the_known_discrete_spectrum(int nodes, int modes)
    {
        var mesh = Line(nodes, new(1, 0, 0));
        var basis = Eigenbasis.Of(mesh, modes);
        var exact = Enumerable.Range(0, modes).Select(k => LineEigenvalue(k / (nodes - 1.0)));
        AssertClose(exact, basis.Values, 0, 1e-9);
        AssertSolves(mesh, basis);
    }

    [Fact]
    public void Finds_more_copies_of_an_eigenvalue_than_a_block_holds()
    {
        // 30 equal arms: 29 modes vanish at the hub, with a quarter wave on each arm.
        static Mesh Arm(int i) => Line(41, new(double.CosPi(i / 15.0), double.SinPi(i / 15.0), 0));
        var star = Join(Enumerable.Range(0, 30).Select(Arm));
        var basis = Eigenbasis.Of(star, 32);
        AssertClose(Enumerable.Repeat(LineEigenvalue(0.5 / 40), 29), basis.Values[1..30], 0, 1e-9);
        Assert.InRange(basis.Values[30] / basis.Values[29], 3.9, 4.1);
        AssertClose(FirstModes(basis, 5), Eigenbasis.Of(star, 5).Vectors, 1e-6);
    }

    [Theory]
    [InlineData(1e-6)]
    [InlineData(1e6)]
    public void The_unit_does_not_matter_even_inside_repeated_eigenvalues(double unit)
    {
        foreach (var mesh in new[] { Sphere(3), Square(20), Cube(5), Square(15) with { Cells = [] }, Squares(3) })
        {
            Eigenbasis plain = Eigenbasis.Of(mesh, 11), scaled = Eigenbasis.Of(Scaled(mesh, unit), 11);
            AssertClose(plain.Values, scaled.Values.Select(value => value * unit * unit), 0, 1e-9);
            AssertClose(plain.Vectors, scaled.Vectors, 1e-6);
        }
    }

    [Fact]
    public void Two_runs_give_the_same_basis_inside_repeated_eigenvalues()
    {
        foreach (var mesh in new[] { Square(20), Sphere(3) })
        {
            double[] first = Eigenbasis.Of(mesh, 11).Vectors;
            Assert.NotEmpty(first);
            Assert.Equal(first, Eigenbasis.Of(mesh, 11).Vectors);
        }
    }

    [Fact]
    public void The_dense_and_the_sparse_solver_give_the_same_functions() =>
        AssertClose(FirstModes(Eigenbasis.Of(Sphere(3), 258), 14), Eigenbasis.Of(Sphere(3), 14).Vectors, 1e-6);

    [Fact]
    public void Any_number_of_threads_gives_the_same_bits()
    {
        double[] onOne = Eigenbasis.Of(Cube(16), 6, threads: 1).Vectors;
        Assert.NotEmpty(onOne);
        Assert.Equal(onOne, Eigenbasis.Of(Cube(16), 6, threads: 3).Vectors);
    }

    [Theory]
    [InlineData(30, 40)]
    [InlineData(12, 169)]
    public void A_graded_mesh_is_orthonormal_in_the_mass_matrix(int side, int modes)
    {
        var mesh = Square(side, (x, y) => new(Math.Pow(100, x), Math.Pow(100, y), 0), jitter: 0.2);
        AssertSolves(mesh, Eigenbasis.Of(mesh, modes));
    }

    [Theory]
    [InlineData(2, 12)]
    [InlineData(20, 30)]
    [InlineData(20, 5)]
    public void Each_separate_part_has_a_zero_mode(int parts, int modes)
    {
        var mesh = Squares(parts);
        var basis = Eigenbasis.Of(mesh, modes);
        Assert.Equal(Math.Min(parts, modes), basis.Values.Count(value => value == 0));
        Assert.Contains($"{parts} zero modes", Assert.Single(basis.Notes));
        AssertSolves(mesh, basis);
    }

    [Fact]
    public void An_untidy_mesh_gives_the_tidy_basis_and_its_faults_are_named()
    {
        var tidy = Square(3, jitter: 0.2);
        int[] triangles = Simplices.Of(tidy).Nodes;
        // Cell 1 is flipped and cell 18 is flat; node 16 is unused, and node 17 stands in for node 5 in one cell.
        (triangles[3], triangles[4]) = (triangles[4], triangles[3]);
        triangles[Array.IndexOf(triangles, 5)] = 17;
        var untidy = Triangles([.. tidy.Points, 1e12, 1e12, 0, .. tidy.Points[15..18]], [.. triangles, 0, 1, 2]);

        double[] expected = Eigenbasis.Of(tidy, 6).Vectors, actual = Eigenbasis.Of(untidy, 6).Vectors;
        AssertClose(expected, actual[..96], 1e-10);
        Assert.Equal(1, actual[96], 12);
        Assert.Equal(actual[30..36], actual[102..]);
        Assert.Equal(16, Eigenbasis.MostModes(untidy));
        Assert.Collection(
            MeshFaults.Of(untidy),
            fault => Assert.Contains("coincident with another (17 on 5)", fault),
            fault => Assert.Contains("zero area, wholly or in part (cell 18)", fault),
            fault => Assert.Contains("unused (node 16)", fault),
            fault => Assert.Contains("flipped (cell 1)", fault));
    }

    [Theory]
    [InlineData(1e-5)]
    [InlineData(1e-9)]
    [InlineData(1e-13)]
    public void A_sliver_does_no_harm(double height)
    {
        var square = Square(20);
        double[] points = [.. square.Points, 0.025, -0.05 * height, 0];
        var mesh = Triangles(points, [.. Simplices.Of(square).Nodes, 0, 1, square.Nodes]);
        AssertClose(Eigenbasis.Of(square, 10).Values, Eigenbasis.Of(mesh, 10).Values, 0, 1e-5);
    }

    [Fact]
    public void Non_manifold_edges_and_repeated_cells_are_named_and_solved()
    {
        var book = Triangles([0, 0, 0, 0, 0, 1, 1, 0, 0, 0, 1, 0, -1, -1, 0], [0, 1, 2, 0, 1, 3, 0, 1, 4, 1, 0, 4]);
        Assert.Collection(
            MeshFaults.Of(book),
            fault => Assert.Contains("repeats another (cell 3)", fault),
            fault => Assert.Contains("(nodes 0-1)", fault));
        AssertSolves(book, Eigenbasis.Of(book, 5));
    }

    [Fact]
    public void Bare_points_approach_the_spectrum_of_their_shape()
    {
        var basis = Eigenbasis.Of(Square(40, jitter: 0.1) with { Cells = [] }, 6);
        AssertClose([0, 1, 1, 2, 4, 4], basis.Values.Select(value => value / basis.Values[1]), 0, 0.03);
        // Points on the border reach further and weigh more, which lowers all the eigenvalues.
        Assert.InRange(basis.Values[1] / Math.PI / Math.PI, 0.8, 1);
        Assert.Contains("no cells", Assert.Single(basis.Notes));
        Assert.Equal([1, 1], Eigenbasis.Of(new Mesh("twins", [1, 2, 3, 1, 2, 3], []), 1).Vectors);
    }

    [Fact]
    public void Refuses_what_has_no_basis()
    {
        static string Refusal(Mesh mesh, int modes) =>
            Assert.Throws<InputException>(() => Eigenbasis.Of(mesh, modes)).Message;
        Assert.Contains("at most 25 modes", Refusal(Square(4), 128));
        Assert.Contains("at least 1", Refusal(Square(4), 0));
        Assert.Contains("every cell is flat", Refusal(Square(2, (x, y) => new(x + y, 0, 0)), 1));
        Assert.Contains("node 0 has the coordinate NaN", Refusal(Scaled(Square(2), double.NaN), 1));
        Assert.Contains("uses node 3", Refusal(Triangles(new double[9], [0, 1, 3]), 1));
    }

    private static Mesh Squares(int count) =>
        Join(Enumerable.Range(0, count).Select(i => Square(6, (x, y) => new(x + 2 * i, y, 0))));

    /// <summary>The eigenvalue on linear elements of length 1, each with this many half waves of a cosine.</summary>
    private static double LineEigenvalue(double halfWaves)
    {
        double cosine = double.CosPi(halfWaves);
        return 6 * (1 - cosine) / (2 + cosine);
    }

    private static IEnumerable<double> FirstModes(Eigenbasis basis, int count) =>
        basis.Vectors.Chunk(basis.Values.Length).SelectMany(row => row[..count]);

    private static Mesh Line(int nodes, Point3 step) => Simplices.AsMesh(
        "line",
        [.. Enumerable.Range(0, nodes).SelectMany(i => new[] { i * step.X, i * step.Y, i * step.Z })],
        2,
        [.. Enumerable.Range(1, 2 * nodes - 2).Select(end => end / 2)]);

    private static void AssertSolves(Mesh mesh, Eigenbasis basis)
    {
        var (stiffness, mass) = FiniteElements.Assemble(mesh);
        int modes = basis.Values.Length;
        Assert.NotEqual(0, modes);
        Assert.Equal(mesh.Nodes * modes, basis.Vectors.Length);
        double[] left = new double[mesh.Nodes], right = new double[mesh.Nodes];
        for (int k = 0; k < modes; k++)
        {
            stiffness.Multiply(Column(basis.Vectors, modes, k), left);
            mass.Multiply(Column(basis.Vectors, modes, k), right);
            AssertClose(left, right.Select(x => x * basis.Values[k]), 1e-11 + 1e-6 * left.Max(Math.Abs));
        }
        Assert.InRange(OrthonormalityError(mesh, basis.Vectors), 0, 1e-8);
        Assert.All(Column(basis.Vectors, modes, 0), value => Assert.Equal(1, value, 1e-12));
    }
}
