using System.Numerics;
using Eso.Problems;

namespace Eso.Tests.Problems;

public sealed class NavierStokesTests
{
    private const int Size = 16;

    [Fact]
    public void A_flow_of_one_wavelength_decays_and_is_forced_as_the_exact_solution()
    {
        // With |k|² = 2 throughout, ω is a multiple of the stream function, so it is not advected.
        var solver = new VorticitySolver(Size, 0.01);
        solver.SetMode(1, -1, new Complex(0, -0.5));
        solver.Advance(2);
        var rate = 0.01 * 8 * Math.PI * Math.PI;
        var left = Math.Exp(-2 * rate);
        var exact = Field((x, y) => left * Math.Sin(x - y) + (1 - left) / rate * Forcing(x, y));
        Assert.InRange(Distance(exact, Vorticity(solver)), 0, 1e-7);
    }

    [Fact]
    public void Advects_as_worked_by_hand_and_drops_what_would_alias()
    {
        // ω = cos(a·X) + cos(b·X) gives u·∇ω = (a × b)(1/|b|² − 1/|a|²) sin(a·X) sin(b·X), with X = 2πx.
        // Of a − b = (1, −2) and a + b = (9, 4), only the first is within a third of the grid.
        var solver = new VorticitySolver(Size, 0);
        solver.SetMode(5, 1, 0.5);
        solver.SetMode(4, 3, 0.5);
        var before = Vorticity(solver);
        solver.Advance(1e-6);
        var expected = Field((x, y) => Forcing(x, y) - 11 * (1.0 / 25 - 1.0 / 26) * Math.Cos(x - 2 * y) / 2);
        Assert.InRange(Distance(expected, [.. Vorticity(solver).Zip(before, (a, b) => (a - b) / 1e-6)]), 0, 1e-6);
    }

    [Fact]
    public void Converges_at_fourth_order_in_time()
    {
        static double[] Solve(int steps)
        {
            var solver = new VorticitySolver(Size, 1e-3);
            NavierStokesGenerator.Start(solver, new Rng(2));
            for (var step = 0; step < steps; step++)
                solver.Advance(2.0 / steps);
            return Vorticity(solver);
        }
        double[] coarse = Solve(24), middle = Solve(48), fine = Solve(96);
        Assert.InRange(Distance(coarse, middle) / Distance(middle, fine), 14, 18);
    }

    [Fact]
    public void A_viscous_flow_is_the_same_on_a_finer_grid()
    {
        static double[] Solve(int solveSize) =>
            NavierStokesGenerator.Generate(new Batch(1, 3), Size, solveSize, 4, 1e-3)[0].Array.Values;
        Assert.InRange(Distance(Solve(32), Solve(64)), 1e-9, 1e-3);
    }

    [Fact]
    public void The_start_has_the_published_variance()
    {
        var solver = new VorticitySolver(Size, 0);
        var found = Enumerable.Range(0, 500).Average(sample =>
        {
            NavierStokesGenerator.Start(solver, new Rng(1, sample));
            return Vorticity(solver).Average(value => value * value);
        });
        var squaredWavenumbers =
            from x in Enumerable.Range(-5, 11)
            from y in Enumerable.Range(-5, 11)
            where (x, y) != (0, 0)
            select x * x + y * y;
        var published = squaredWavenumbers.Sum(square => 343 * Math.Pow(4 * Math.PI * Math.PI * square + 49, -2.5));
        Assert.InRange(found / published, 0.93, 1.07);
    }

    private static double Forcing(double x, double y) => 0.1 * (Math.Sin(x + y) + Math.Cos(x + y));

    private static double[] Field(Func<double, double, double> ofAngles)
    {
        static double Angle(int index) => Math.Tau * index / Size;
        return [.. Enumerable.Range(0, Size * Size).Select(i => ofAngles(Angle(i / Size), Angle(i % Size)))];
    }

    private static double[] Vorticity(VorticitySolver solver)
    {
        var values = new double[Size * Size];
        solver.Sample(Size, values, 1);
        return values;
    }

    private static double Distance(double[] a, double[] b)
    {
        Assert.Equal(a.Length, b.Length);
        return Math.Sqrt(a.Zip(b, (p, q) => (p - q) * (p - q)).Average());
    }
}
