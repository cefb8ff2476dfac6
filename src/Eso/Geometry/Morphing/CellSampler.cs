namespace Eso.Geometry.Morphing;

/// <summary>
/// Interpolates values on cells as finite volumes do: u(x) = u_c + g_c · (x − x_c), in the cell c around x. The
/// gradient g_c is the least-squares fit to the neighbours, each weighted by 1 / distance².
/// </summary>
internal sealed class CellSampler
{
    /// <summary>Leaves the gradient zero across a plane mesh, or a single layer of cells.</summary>
    private const double Ridge = 1e-4;

    private readonly int[][] cells, stencils;
    private readonly int[]? order;

    public CellSampler(Mesh mesh)
    {
        (cells, order) = (mesh.CellNodes(), mesh.CellOrder);
        var adjacent = CellGraph.Adjacent(mesh, cells)
            .SelectMany(pair => new[] { pair, (Earlier: pair.Later, Later: pair.Earlier) })
            .ToLookup(pair => pair.Earlier, pair => pair.Later);

        // Few neighbours may all lie on one line.
        IEnumerable<int> Stencil(int cell) => adjacent[cell].Count() > 3
            ? adjacent[cell]
            : adjacent[cell].Union(adjacent[cell].SelectMany(other => adjacent[other])).Except([cell]);
        stencils = [.. Enumerable.Range(0, cells.Length).Select(cell => Stencil(cell).ToArray())];
    }

    public Point3[] Centres(Point3[] nodes) => Array.ConvertAll(
        cells, cell => 1.0 / cell.Length * cell.Aggregate(default(Point3), (sum, node) => sum + nodes[node]));

    /// <summary>The map from its cells, with its nodes where the sampler has them, to some points.</summary>
    public Interpolation At(Sampler sampler, Point3[] points)
    {
        var centres = Centres(sampler.Points);
        IEnumerable<(int, double)> RowAt(Point3 point)
        {
            int stored = sampler.CellAt(point);
            return Row(centres, order?[stored] ?? stored, point);
        }
        return Interpolation.Of(cells.Length, points.Select(RowAt));
    }

    private IEnumerable<(int Cell, double Weight)> Row(Point3[] centres, int cell, Point3 point)
    {
        // M = ridge + Σ d dᵀ / |d|², by its columns. A neighbour's weight is (M⁻¹ (x − x_c)) · d / |d|².
        Point3 a = new(Ridge, 0, 0), b = new(0, Ridge, 0), c = new(0, 0, Ridge);
        int[] others = Array.FindAll(stencils[cell], other => centres[other] != centres[cell]);
        Point3[] steps = Array.ConvertAll(others, other => centres[other] - centres[cell]);
        foreach (var d in steps)
            (a, b, c) = (a + d.X / d.Dot(d) * d, b + d.Y / d.Dot(d) * d, c + d.Z / d.Dot(d) * d);
        var offset = point - centres[cell];
        var solved = 1 / a.Dot(b.Cross(c))
            * new Point3(offset.Dot(b.Cross(c)), offset.Dot(c.Cross(a)), offset.Dot(a.Cross(b)));
        double[] weights = Array.ConvertAll(steps, d => solved.Dot(d) / d.Dot(d));
        return others.Zip(weights).Append((cell, 1 - weights.Sum()));
    }
}
