using CSparse.Double;
using Eso.Formats;
using Eso.Geometry;

namespace Eso.Problems;

/// <summary>
/// −∇·(a∇u) = 1 with u = 0 on the border, by linear elements, on a mesh scaled so that its box has a diagonal of 1.
/// A closed surface has nowhere to drain to: there the source is the coordinate along its longest side, less its mean,
/// and u has the mean 0.
/// </summary>
internal sealed class MeshDarcyGenerator
{
    private const double FieldLength = 0.1;
    private const int PlateNodes = 2000;

    private readonly Mesh _given;
    private readonly TidyMesh _tidy;
    private readonly int[][] _closedParts;
    private readonly int[] _held;
    private readonly double[] _weights, _load; // ∫ φ_i and ∫ f φ_i

    public MeshDarcyGenerator(Mesh mesh)
    {
        _given = mesh;
        _tidy = new TidyMesh(mesh);
        if (_tidy.Corners < 3 || _tidy.Mesh.Nodes == 0)
        {
            throw new InputException(
                $"{mesh.Name} has no cells with an area or a volume. Give a mesh file with some, or --cells.");
        }
        var border = Border.Nodes(_tidy.Mesh).ToHashSet();
        if (border.Count == _tidy.Mesh.Nodes)
        {
            throw new InputException(
                $"{mesh.Name} has all its nodes on the border, where the solution is 0. Give a finer mesh.");
        }

        var mass = _tidy.Assemble().Mass;
        var points = _tidy.Mesh.Points;
        double[] source = [.. Enumerable.Repeat(1.0, _tidy.Mesh.Nodes)];
        _weights = Times(mass, source);
        _closedParts = Array.FindAll(TidyMesh.Parts(mass), part => !part.Any(border.Contains));
        foreach (var part in _closedParts)
        {
            var size = Point3.Box(points, part).Size;
            // Rounded, so that the first of equal sides wins in any unit.
            var longest = Enumerable.Range(0, 3).MaxBy(axis => Math.Round(size[axis], 6));
            foreach (var node in part)
                source[node] = points[3 * node + longest];
            RemoveMean(source, part);
        }
        _load = Times(mass, source);
        // On a closed part u is known only up to a constant, which holding one node settles.
        _held = [.. border, .. _closedParts.Select(part => part[0])];
    }

    /// <summary>An uneven plate with a notch and a hole, of about 2000 nodes.</summary>
    public static Mesh Plate()
    {
        static Point3 Outer(double angle)
        {
            var radius = 1 + 0.15 * Math.Cos(2 * angle) + 0.1 * Math.Sin(3 * angle);
            var notch = 0.45 * Math.Exp(20 * (Math.Cos(angle - 1) - 1));
            return (radius - notch) * PlaneMesher.OnCircle(angle);
        }
        static Point3 Hole(double angle) => new(-0.4 + 0.25 * Math.Cos(angle), -0.15 + 0.18 * Math.Sin(angle), 0);
        return PlaneMesher.Fill([Outer, Hole], PlateNodes, new Rng(0));
    }

    /// <summary>coeff and sol [samples, N], in the given mesh's node order, then its nodes and cells.</summary>
    public NamedArray[] Generate(Batch batch)
    {
        var coefficients = batch.Variable("coeff", _given.Nodes);
        var solutions = batch.Variable("sol", _given.Nodes);
        batch.Run(() => (sample, rng) =>
        {
            var field = new RandomWaves(rng, FieldLength).At(_tidy.Mesh.Points);
            var a = Array.ConvertAll(field, DarcyGenerator.Coefficient);
            var u = Solve(a);
            Span<double> keptA = batch.Part(coefficients, sample), keptU = batch.Part(solutions, sample);
            for (var node = 0; node < _given.Nodes; node++)
            {
                keptA[node] = a[_tidy.Rows[node]];
                keptU[node] = u[_tidy.Rows[node]];
            }
        });
        return [coefficients, solutions, MeshVariables.Nodes("nodes", _given), MeshVariables.Cells("cells", _given)];
    }

    /// <summary>a and u are on the nodes of the <see cref="TidyMesh"/>.</summary>
    public double[] Solve(double[] a)
    {
        var stiffness = FiniteElements.Assemble(_tidy.Mesh, a).Stiffness;
        var u = new DirichletSystem(stiffness, _held).Solve(_load);
        foreach (var part in _closedParts)
            RemoveMean(u, part);
        return u;
    }

    private static double[] Times(SparseMatrix matrix, double[] vector)
    {
        var product = new double[vector.Length];
        matrix.Multiply(vector, product);
        return product;
    }

    private void RemoveMean(double[] values, int[] part)
    {
        var mean = part.Sum(node => _weights[node] * values[node]) / part.Sum(node => _weights[node]);
        foreach (var node in part)
            values[node] -= mean;
    }
}
