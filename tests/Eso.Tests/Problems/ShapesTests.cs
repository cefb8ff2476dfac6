using Eso.Geometry;
using Eso.Problems;

namespace Eso.Tests.Problems;

public sealed class ShapesTests
{
    [Fact]
    public void Converges_at_second_order_on_the_disc()
    {
        // −Δ (1 − r²)(1 + x) = 4 + 8x
        static double Error(int nodes)
        {
            var mesh = PlaneMesher.Fill([PlaneMesher.OnCircle], nodes, new Rng(1));
            var points = mesh.Points.Chunk(3).ToArray();
            var u = ShapesGenerator.Solve(mesh, [.. points.Select(p => 4 + 8 * p[0])]).Solution;
            static double Exact(double x, double y) => (1 - x * x - y * y) * (1 + x);
            return Math.Sqrt(points.Select((p, i) => Math.Pow(u[i] - Exact(p[0], p[1]), 2)).Average());
        }
        double coarse = Error(200), fine = Error(800);
        Assert.InRange(fine, 0, 2e-3);
        Assert.InRange(coarse / fine, 3, 8);
    }

    [Fact]
    public void Both_meshings_hold_the_same_problems_on_sound_triangles()
    {
        var batch = new Batch(24, 5);
        var runs = ShapesGenerator.Meshed(batch);
        var morphed = ShapesGenerator.Morphed(batch).ToDictionary(variable => variable.Name);
        int[] cells = [.. morphed["cells"].Array.Values.Select(node => (int)node)];
        Assert.Equal(24, runs.Length);
        foreach (var (sample, run) in runs.Index())
        {
            double[] coordinates = [.. batch.Part(morphed["coords"], sample)];
            double[] points = [.. coordinates.Chunk(2).SelectMany(p => new[] { p[0], p[1], 0 })];
            var moved = Simplices.AsMesh("moved", points, 3, cells);
            Assert.InRange(run.Mesh.Nodes, 600, 900);
            Assert.Empty(MeshFaults.Of(run.Mesh));
            Assert.Empty(MeshFaults.Of(moved));
            // Euler's formula for a disc.
            Assert.Equal(2 * run.Mesh.Nodes - Border.Nodes(run.Mesh).Length - 2, run.Mesh.Cells[0].Count);
            double[] movedSolution = [.. batch.Part(morphed["solution"], sample)];
            Assert.InRange(Energy(run.Mesh, run.Solution) / Energy(moved, movedSolution), 0.95, 1.05);
        }
        Assert.InRange(runs.DistinctBy(run => run.Mesh.Nodes).Count(), 18, 24);
    }

    /// <summary>∫ |∇u|² = uᵀ S u</summary>
    private static double Energy(Mesh mesh, double[] u)
    {
        double energy = 0;
        foreach (var (row, column, value) in FiniteElements.Assemble(mesh).Stiffness.EnumerateIndexed())
            energy += u[row] * value * u[column];
        return energy;
    }
}
