using CSparse.Double;

namespace Eso.Geometry;

/// <summary>
/// Stiffness and mass for bare points. A point links to its nearest with the weight w = (1 − d²/r²)²,
/// which reaches 0 at the last of them, so it does not matter how ties are broken.
/// The mass Σ w d² / (2·dimensions) makes M⁻¹S the Laplacian on evenly spread points.
/// </summary>
internal static class GraphLaplacian
{
    public const int Nearest = 16;

    /// <summary>A point within this share of r² is as far as the last one, and gets no link.</summary>
    private const double Tied = 1e-6;

    /// <summary>An axis along which the points spread by less than this share of their size is no dimension.</summary>
    private const double Thin = 1e-10;

    /// <param name="points">[N, 3], all distinct.</param>
    public static (SparseMatrix Stiffness, SparseMatrix Mass) Assemble(double[] points)
    {
        int nodes = points.Length / 3;
        var tree = new KdTree(points, 3);
        var nearest = new (double Squared, int Index)[Math.Min(Nearest, nodes - 1)];
        // [links, 2]: the two nodes of each link.
        List<int> ends = [];
        List<(double Weight, double Squared)> links = [];
        for (int node = 0; node < nodes && nodes > 1; node++)
        {
            tree.Find(points.AsSpan(3 * node, 3), nearest, except: node);
            // r² leaves room for the nearest point, or for all of them where there are only a few.
            var surelyLinked = nearest.Length < Nearest ? nearest[^1] : nearest[0];
            double reach = Math.Max(nearest[^1].Squared, 2 * surelyLinked.Squared);
            foreach (var (squared, other) in nearest.Where(found => found.Squared < (1 - Tied) * reach))
            {
                ends.AddRange(node, other);
                links.Add((Math.Pow(1 - squared / reach, 2), squared));
            }
        }

        var size = Point3.Box(points).Size;
        int dimensions = Enumerable.Range(0, 3).Count(axis => size[axis] > Thin * size.Length);
        var (stiffness, mass) = FiniteElements.ZeroMatrices(nodes, 2, [.. ends]);
        for (int end = 0; end < ends.Count; end++)
        {
            var (weight, squared) = links[end / 2];
            int node = ends[end], other = ends[end ^ 1];
            int diagonal = FiniteElements.Entry(stiffness, node, node);
            stiffness.Values[FiniteElements.Entry(stiffness, other, node)] -= weight;
            stiffness.Values[diagonal] += weight;
            mass.Values[diagonal] += weight * squared / (2 * dimensions);
        }
        if (nodes == 1)
            mass.Values[0] = 1;
        return (stiffness, mass);
    }
}
