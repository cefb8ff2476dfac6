using Eso.Geometry;
using Eso.Problems;

namespace Eso.Tests.Problems;

public sealed class SweepGeneratorTests
{
    [Fact]
    public void The_heaters_power_crosses_the_plate_and_leaves_by_the_bore()
    {
        var generator = new SweepGenerator();
        var mesh = generator.Mesh;
        Assert.InRange(mesh.Nodes, 300, 600);
        var runs = generator.Generate(new Batch(6, seed: 1), seed: 1);
        Assert.Equal(6, runs.Length);
        foreach (var (design, temperature, flux) in runs)
        {
            double Length(int[] edge) => (Point3.At(mesh.Points, edge[0]) - Point3.At(mesh.Points, edge[1])).Length;
            double Rise(int[] edge) => edge.Average(node => temperature[node]) - SweepGenerator.Coolant;
            double perThickness = design.Transfer * generator.BoreEdges.Sum(edge => Length(edge) * Rise(edge));
            Assert.Equal(design.Power, SweepGenerator.Thickness * perThickness, 1e-8);

            // ∫ flux dV is the power times the way from where it enters to where it leaves.
            double Moment(int[] edge) => Length(edge) * Rise(edge) * edge.Average(node => mesh.Points[3 * node]);
            double exit = design.Transfer * generator.BoreEdges.Sum(Moment) / perThickness;
            double carried = mesh.Cells[0].Nodes.Chunk(3).Sum(
                cell => FiniteElements.Measure(mesh.Points, cell) * cell.Average(node => flux[3 * node]));
            double expected = design.Power * (exit - design.HeaterX / 1000);
            Assert.InRange(SweepGenerator.Thickness * carried / expected, 0.99, 1.01);
        }
    }

    [Fact]
    public void Each_step_of_a_parameter_has_one_run()
    {
        var designs = SweepGenerator.Designs(10, seed: 3);
        var steps = Enumerable.Range(0, 10);
        Assert.Equal(steps, designs.Select(design => (int)((design.Power - 5) / 1.5)).Order());
        Assert.Equal(steps, designs.Select(design => (int)(5 * Math.Log10(design.Transfer / 200))).Order());
        Assert.Equal(3, designs.DistinctBy(design => design.Material).Count());
    }
}
