using Eso.Formats;
using Eso.Geometry;

namespace Eso.Problems;

/// <summary>
/// −Δu = f with u = 0 on the border, by linear elements, for a random smooth f on a random smooth shape in the plane.
/// </summary>
internal static class ShapesGenerator
{
    private const int FewestNodes = 620, MostNodes = 880;
    private const double SourceLength = 0.5, SourceMean = 1;

    // A shape is stretched by up to exp(MostStretch) along an axis, and squeezed as much across it.
    private const double MostStretch = 0.3;

    // The largest amplitudes of cos 2θ … cos 5θ in the radius.
    private static readonly double[] Ripples = [0.1, 0.2, 0.1, 0.05];

    /// <summary>Each shape on a mesh of its own.</summary>
    public static Run[] Meshed(Batch batch)
    {
        var runs = new Run[batch.Samples];
        batch.Run(() => (sample, rng) =>
        {
            var (shape, source) = Draw(rng);
            var nodes = FewestNodes + rng.Next(MostNodes - FewestNodes);
            var mesh = PlaneMesher.Fill([angle => shape(PlaneMesher.OnCircle(angle))], nodes, rng);
            runs[sample] = Solve(mesh, source.At(mesh.Points, SourceMean));
        });
        return runs;
    }

    /// <summary>
    /// The shapes and sources of <see cref="Meshed"/>, on one mesh of the unit disc that is moved onto each shape.
    /// </summary>
    public static NamedArray[] Morphed(Batch batch)
    {
        var disc = PlaneMesher.Fill([PlaneMesher.OnCircle], (FewestNodes + MostNodes) / 2, new Rng(0));
        var coordinates = batch.Variable("coords", disc.Nodes, 2);
        var sources = batch.Variable("source", disc.Nodes);
        var solutions = batch.Variable("solution", disc.Nodes);
        batch.Run(() => (sample, rng) =>
        {
            var (shape, source) = Draw(rng);
            var moved = Enumerable.Range(0, disc.Nodes).Select(node => shape(Point3.At(disc.Points, node)));
            var mesh = disc with { Points = [.. moved.SelectMany(p => new[] { p.X, p.Y, 0 })] };
            var run = Solve(mesh, source.At(mesh.Points, SourceMean));
            MeshVariables.Nodes(coordinates.Name, mesh).Array.Values.CopyTo(batch.Part(coordinates, sample));
            run.Source.CopyTo(batch.Part(sources, sample));
            run.Solution.CopyTo(batch.Part(solutions, sample));
        });
        return [coordinates, MeshVariables.Cells("cells", disc), sources, solutions];
    }

    public static Run Solve(Mesh mesh, double[] source)
    {
        var (stiffness, mass) = FiniteElements.Assemble(mesh);
        var load = new double[mesh.Nodes];
        mass.Multiply(source, load);
        return new Run(mesh, source, new DirichletSystem(stiffness, Border.Nodes(mesh)).Solve(load));
    }

    // The shape is a map of the unit disc: ρ → ρ (1 + √ρ δ(θ)), one to one since |δ| < 2/3,
    // then a stretch that keeps the area.
    private static (Func<Point3, Point3> Shape, RandomWaves Source) Draw(Rng rng)
    {
        var ripples = Array.ConvertAll(
            Ripples, most => (Size: most * rng.NextDouble(), Phase: Math.Tau * rng.NextDouble()));
        var axis = PlaneMesher.OnCircle(Math.Tau * rng.NextDouble());
        var stretch = Math.Exp(MostStretch * rng.NextDouble());
        return (Shape, new RandomWaves(rng, SourceLength));

        Point3 Shape(Point3 point)
        {
            var angle = Math.Atan2(point.Y, point.X);
            var change = 0.0;
            for (var i = 0; i < ripples.Length; i++)
                change += ripples[i].Size * Math.Cos((i + 2) * angle + ripples[i].Phase);
            point = (1 + Math.Sqrt(point.Length) * change) * point;
            return 1 / stretch * point + (stretch - 1 / stretch) * point.Dot(axis) * axis;
        }
    }

    public sealed record Run(Mesh Mesh, double[] Source, double[] Solution);
}
