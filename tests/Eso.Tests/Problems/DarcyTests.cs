using Eso.Formats;
using Eso.Problems;

namespace Eso.Tests.Problems;

public class DarcyTests
{
    [Fact]
    public void Converges_at_second_order_to_a_manufactured_solution()
    {
        double coarse = ManufacturedError(22), middle = ManufacturedError(43), fine = ManufacturedError(85);
        Assert.InRange(Math.Log2(coarse / middle), 1.95, 2.05);
        Assert.InRange(Math.Log2(middle / fine), 1.95, 2.05);
        Assert.InRange(fine, 0, 1e-3);
    }

    [Theory]
    [InlineData(3)]
    [InlineData(4)]
    [InlineData(5)]
    [InlineData(30)]
    [InlineData(131)]
    public void Samples_satisfy_the_five_point_equations(int n)
    {
        var (coefficient, solution) = Generate(1, seed: n, size: n, solveSize: n);
        double[] a = coefficient.Values, u = solution.Values;
        Assert.Equal(n * n, a.Length);
        Assert.All(a, value => Assert.True(value is 3 or 12));
        var squares = 0.0;
        for (var i = 0; i < n * n; i++)
        {
            var (row, column) = Math.DivRem(i, n);
            if (row == 0 || row == n - 1 || column == 0 || column == n - 1)
                Assert.Equal(0, u[i]);
            else
                squares += Math.Pow(Outflow(i) * (n - 1) * (n - 1) - 1, 2);
        }
        Assert.InRange(Math.Sqrt(squares) / (n - 2), 0, DarcySolver.Tolerance);

        double Outflow(int i) => new[] { i - 1, i + 1, i - n, i + n }.Sum(j => (a[i] + a[j]) / 2 * (u[i] - u[j]));
    }

    [Theory]
    [InlineData(32)]
    [InlineData(131)]
    [InlineData(421)]
    public void Needs_few_iterations_at_any_size(int n)
    {
        var field = new float[n * n];
        new GaussianField(n).Draw(new Rng(n), field);
        var a = Array.ConvertAll(field, g => g >= 0 ? 12.0 : 3.0);
        Assert.InRange(new DarcySolver(n).Solve(a, Sample(n, (_, _) => 1), new double[n * n]), 1, 16);
    }

    [Fact]
    public void A_solve_that_fails_says_so() => Assert.Throws<InvalidOperationException>(
        () => new DarcySolver(9).Solve(Sample(9, (_, _) => double.NaN), Sample(9, (_, _) => 1), new double[81]));

    [Fact]
    public void The_field_has_independent_cosine_modes_with_the_recipes_variances()
    {
        const int N = 12, Draws = 4000;
        (int K, int L)[] modes = [(0, 1), (1, 0), (1, 1), (2, 5), (5, 2), (9, 0)];
        var probes = modes.Select(mode => Sample(N, (x, y) => Probe(mode.K, y) * Probe(mode.L, x))).ToArray();
        var eigenvalues = modes.Select(mode => Math.PI * Math.PI * (mode.K * mode.K + mode.L * mode.L) + 9).ToArray();
        var mean = Sample(N, (x, y) => Probe(0, y) * Probe(0, x));
        var gaussian = new GaussianField(N);
        var field = new float[N * N];
        var covariance = new double[modes.Length, modes.Length];
        for (var draw = 0; draw < Draws; draw++)
        {
            gaussian.Draw(new Rng(5, draw), field);
            Assert.InRange(Project(mean), -1e-7, 1e-7);
            var white = probes.Select((probe, m) => Project(probe) * eigenvalues[m]).ToArray();
            for (var p = 0; p < modes.Length; p++)
                for (var q = 0; q < modes.Length; q++)
                    covariance[p, q] += white[p] * white[q] / Draws;
        }
        for (var p = 0; p < modes.Length; p++)
            for (var q = 0; q < modes.Length; q++)
                Assert.InRange(covariance[p, q] - (p == q ? 1 : 0), -0.08, 0.08);

        double Project(double[] probe) => probe.Select((weight, i) => weight * field[i]).Sum();

        // The cosines are orthonormal under the trapezoid rule.
        static double Probe(int k, double x)
        {
            var cosine = k == 0 ? 1 : Math.Sqrt(2) * double.CosPi(k * x);
            var weight = x is 0 or 1 ? 0.5 : 1;
            return cosine * weight / (N - 1);
        }
    }

    [Fact]
    public void The_mean_pressure_is_the_published_one()
    {
        var (coefficient, solution) = Generate(100, seed: 1, solveSize: 85);
        Assert.Equal([100, 85, 85], solution.Shape);
        // The mean over the square, by the trapezoid rule.
        // Samples scatter by 5e-4, so three standard errors are 1.5e-4.
        Assert.InRange(solution.Values.Sum() / (100 * 84 * 84), 5.7e-3 - 1.5e-4, 5.7e-3 + 1.5e-4);
        Assert.InRange(coefficient.Values.Average(), 7.3, 7.7);
    }

    [Fact]
    public void A_sample_depends_on_its_seed_and_index_alone()
    {
        var reports = new List<int>();
        var one = Generate(5, seed: 3, size: 15, solveSize: 57, threads: 1);
        var many = Generate(12, seed: 3, size: 15, solveSize: 57, threads: 4, reports.Add);
        Assert.Equal(one.Coefficient.Values, many.Coefficient.Values[..(5 * 225)]);
        Assert.Equal(one.Solution.Values, many.Solution.Values[..(5 * 225)]);
        Assert.Equal(Enumerable.Range(1, 12), reports);

        var other = Generate(12, seed: 4, size: 15, solveSize: 57);
        var samples = many.Solution.Values.Concat(other.Solution.Values).Chunk(225);
        Assert.Equal(24, samples.DistinctBy(u => u.Sum()).Count());
    }

    [Theory]
    [InlineData(2, 2, 3)]
    [InlineData(2, 21, 21)]
    [InlineData(6, 21, 21)]
    [InlineData(8, 21, 22)]
    [InlineData(20, 21, 39)]
    [InlineData(30, 21, 30)]
    public void Keeps_nodes_of_the_next_grid_that_contains_them(int size, int solveSize, int fine)
    {
        var kept = Generate(1, seed: 7, size, solveSize);
        var whole = Generate(1, seed: 7, fine, fine);
        var stride = (fine - 1) / (size - 1);
        var nodes = Enumerable.Range(0, size * size).Select(i => (i / size * fine + i % size) * stride).ToArray();
        Assert.Equal(nodes.Select(i => whole.Coefficient.Values[i]), kept.Coefficient.Values);
        Assert.Equal(nodes.Select(i => whole.Solution.Values[i]), kept.Solution.Values);
    }

    [Theory]
    [InlineData(0, 85, 421, 0)]
    [InlineData(1, 1, 421, 0)]
    [InlineData(1, 100_000, 421, 0)]
    [InlineData(1, 85, 0, 0)]
    [InlineData(1, 85, 421, -1)]
    [InlineData(20_000, 421, 421, 0)]
    public void Refuses_impossible_settings(int samples, int size, int solveSize, int threads) =>
        Assert.Throws<InputException>(() => Generate(samples, 0, size, solveSize, threads));

    private static (NdArray Coefficient, NdArray Solution) Generate(
        int samples, int seed, int size = 85, int solveSize = 421, int threads = 0, Action<int>? progress = null)
    {
        var variables = DarcyGenerator.Generate(new Batch(samples, seed, threads, progress), size, solveSize);
        return (variables[0].Array, variables[1].Array);
    }

    // a = exp(x + 2y) and u = sin πx sin 2πy, so f = −a (Δu + u_x + 2 u_y).
    private static double ManufacturedError(int n)
    {
        var exact = Sample(n, (x, y) => double.SinPi(x) * double.SinPi(2 * y));
        var f = Sample(n, (x, y) =>
        {
            var laplacian = -5 * Math.PI * Math.PI * double.SinPi(x) * double.SinPi(2 * y);
            var alongX = Math.PI * double.CosPi(x) * double.SinPi(2 * y);
            var alongY = 2 * Math.PI * double.SinPi(x) * double.CosPi(2 * y);
            return -Math.Exp(x + 2 * y) * (laplacian + alongX + 2 * alongY);
        });
        var u = new double[n * n];
        new DarcySolver(n).Solve(Sample(n, (x, y) => Math.Exp(x + 2 * y)), f, u);
        return Math.Sqrt(u.Zip(exact, (p, q) => (p - q) * (p - q)).Sum() / exact.Sum(q => q * q));
    }

    private static double[] Sample(int n, Func<double, double, double> function) =>
        [.. Enumerable.Range(0, n * n).Select(i => function(i % n / (n - 1.0), i / n / (n - 1.0)))];
}
