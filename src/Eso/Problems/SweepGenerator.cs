using System.Globalization;
using CSparse.Double;
using Eso.Geometry;

namespace Eso.Problems;

/// <summary>
/// Steady conduction, by linear elements, in a thin plate with a heater and a cooled bore. With the thickness t,
/// −k t ΔT = q for the heater's power per area q, −k ∂T/∂n = h (T − coolant) in the bore, and no other loss.
/// </summary>
internal sealed class SweepGenerator
{
    public const string Header = "run,power (W),h (W/m2K),heater x (mm),material,status,peak (K)";
    public const double Thickness = 0.005, Coolant = 293.15;

    private const int PlateNodes = 450;
    private const double HalfLength = 0.06, HalfWidth = 0.035, BoreRadius = 0.012, HeaterRadius = 0.008;

    private static readonly Point3 Bore = new(-0.032, 0, 0);
    private static readonly Material[] Materials = [new("steel", 50), new("brass", 110), new("aluminium", 170)];

    private readonly SparseMatrix _stiffness, _mass, _boreMass;

    public SweepGenerator()
    {
        static Point3 Outer(double angle)
        {
            var (sin, cos) = Math.SinCos(angle);
            var radius = Math.Pow(Math.Pow(cos, 4) + Math.Pow(sin, 4), -0.25);
            return new(HalfLength * radius * cos, HalfWidth * radius * sin, 0);
        }
        static Point3 Inner(double angle) => Bore + BoreRadius * PlaneMesher.OnCircle(angle);
        Mesh = PlaneMesher.Fill([Outer, Inner], PlateNodes, new Rng(0));
        (_stiffness, _mass) = FiniteElements.Assemble(Mesh);

        bool IsInBore(int[] edge) => (Point3.At(Mesh.Points, edge[0]) - Bore).Length < 1.01 * BoreRadius;
        BoreEdges = [.. Border.Sides(Mesh).Chunk(2).Where(IsInBore)];
        (_boreMass, _) = FiniteElements.ZeroMatrices(Mesh.Nodes, 2, [.. BoreEdges.SelectMany(edge => edge)]);
        foreach (var edge in BoreEdges)
        {
            var length = (Point3.At(Mesh.Points, edge[0]) - Point3.At(Mesh.Points, edge[1])).Length;
            foreach (var row in edge)
                foreach (var column in edge)
                    _boreMass.Values[FiniteElements.Entry(_boreMass, row, column)] += length / (row == column ? 3 : 6);
        }
    }

    /// <summary>In metres.</summary>
    public Mesh Mesh { get; }

    public int[][] BoreEdges { get; }

    public static string RunName(int sample) => $"run_{sample + 1:000}";

    /// <summary>The table of the runs, whose rows are shuffled as those of a real sweep often are.</summary>
    public static string TableText(Run[] runs, int seed)
    {
        static string Row(Run run, int sample)
        {
            var (power, transfer, heaterX, material) = run.Design;
            return string.Create(
                CultureInfo.InvariantCulture,
                $"{RunName(sample)},{power},{transfer},{heaterX},{material.Name},ok,{run.Temperature.Max():0.000}\n");
        }
        string[] rows = [.. runs.Select(Row)];
        new Rng(seed, -2).Shuffle<string>(rows);
        return $"{Header}\n{string.Concat(rows)}";
    }

    /// <summary>A Latin hypercube: each parameter has one value in each of as many equal steps as samples.</summary>
    public static Design[] Designs(int samples, int seed)
    {
        var rng = new Rng(seed, -1);
        double[] Shares()
        {
            double[] shares = [.. Enumerable.Range(0, samples).Select(step => (step + rng.NextDouble()) / samples)];
            rng.Shuffle<double>(shares);
            return shares;
        }
        var (power, transfer, place, material) = (Shares(), Shares(), Shares(), Shares());

        // The values are rounded before they are solved for, so that the table is exact.
        Design Draw(int sample) => new(
            Math.Round(5 + 15 * power[sample], 3),
            Math.Round(200 * Math.Pow(100, transfer[sample]), 1),
            Math.Round(45 * place[sample], 3),
            Materials[(int)(Materials.Length * material[sample])]);
        return [.. Enumerable.Range(0, samples).Select(Draw)];
    }

    public Run[] Generate(Batch batch, int seed)
    {
        var designs = Designs(batch.Samples, seed);
        var runs = new Run[batch.Samples];
        batch.Run(() => (sample, _) => runs[sample] = Solve(designs[sample]));
        return runs;
    }

    // For the rise u above the coolant, (k/h K + B) u = load / (h t), where B is the bore's mass matrix.
    public Run Solve(Design design)
    {
        var heater = new Point3(design.HeaterX / 1000, 0.012, 0);
        double Bell(int node) => Math.Exp(-Math.Pow((Point3.At(Mesh.Points, node) - heater).Length / HeaterRadius, 2));
        double[] bell = [.. Enumerable.Range(0, Mesh.Nodes).Select(Bell)];
        var load = new double[Mesh.Nodes];
        _mass.Multiply(bell, load);
        var scale = design.Power / (Thickness * load.Sum());

        var conductivity = design.Material.Conductivity;
        var matrix = (SparseMatrix)_stiffness.Clone();
        for (var entry = 0; entry < matrix.Values.Length; entry++)
            matrix.Values[entry] *= conductivity / design.Transfer;
        var rise = new DirichletSystem((SparseMatrix)matrix.Add(_boreMass), held: []).Solve(load);
        var temperature = Array.ConvertAll(rise, value => Coolant + scale / design.Transfer * value);
        return new Run(design, temperature, Flux(temperature, conductivity));
    }

    // −k ∇T [nodes, 3]: at each node, the mean over its triangles, weighted by their areas.
    private double[] Flux(double[] temperature, double conductivity)
    {
        var flux = new double[3 * Mesh.Nodes];
        var weights = new double[Mesh.Nodes];
        foreach (var triangle in Mesh.Cells[0].Nodes.Chunk(3))
        {
            var first = Point3.At(Mesh.Points, triangle[0]);
            var b = Point3.At(Mesh.Points, triangle[1]) - first;
            var c = Point3.At(Mesh.Points, triangle[2]) - first;
            var riseToB = temperature[triangle[1]] - temperature[triangle[0]];
            var riseToC = temperature[triangle[2]] - temperature[triangle[0]];
            foreach (var node in triangle)
            {
                flux[3 * node] += riseToB * c.Y - riseToC * b.Y;
                flux[3 * node + 1] += riseToC * b.X - riseToB * c.X;
                weights[node] += b.X * c.Y - b.Y * c.X;
            }
        }
        return [.. flux.Select((sum, i) => sum == 0 ? 0 : -conductivity * sum / weights[i / 3])];
    }

    /// <param name="Conductivity">In W/(m K).</param>
    public sealed record Material(string Name, double Conductivity);

    /// <summary>A run's parameters, in the units of the table's headings.</summary>
    public sealed record Design(double Power, double Transfer, double HeaterX, Material Material);

    public sealed record Run(Design Design, double[] Temperature, double[] Flux);
}
