using System.Runtime.CompilerServices;
using CSparse.Double;
using static System.Runtime.CompilerServices.MethodImplOptions;

namespace Eso.Geometry;

/// <summary>
/// Linear (P1) elements on lines, triangles and tetrahedra: S_ij = ∫ a ∇φ_i·∇φ_j and M_ij = ∫ φ_i φ_j,
/// in the mesh's node order. Both matrices are stored whole, with one pattern, sorted rows and every diagonal entry.
/// An unused node's entries are zero.
/// </summary>
internal static class FiniteElements
{
    /// <summary>A simplex lower than this, relative to its size, is flat and adds nothing.</summary>
    private const double Flat = 1e-10;

    public static (SparseMatrix Stiffness, SparseMatrix Mass) Assemble(Mesh mesh) => Assemble(mesh, null);

    /// <param name="coefficient">a at each node, linear in between; null for 1. It weights the stiffness only.</param>
    [MethodImpl(AggressiveOptimization)]
    public static (SparseMatrix Stiffness, SparseMatrix Mass) Assemble(Mesh mesh, double[]? coefficient)
    {
        if (coefficient is not null)
            ArgumentOutOfRangeException.ThrowIfNotEqual(coefficient.Length, mesh.Nodes, nameof(coefficient));
        var simplices = Simplices.Of(mesh);
        int corners = simplices.Corners;
        if (corners == 0)
        {
            throw new InputException(
                $"{mesh.Name} has points but no cells, and finite elements need cells. Give a mesh with cells.");
        }

        var (stiffness, mass) = ZeroMatrices(mesh.Nodes, corners, simplices.Nodes);
        Span<Point3> gradients = stackalloc Point3[4];
        for (int simplex = 0; simplex < simplices.Count; simplex++)
        {
            var nodes = simplices[simplex];
            double measure = Measure(mesh.Points, nodes, gradients);
            if (measure == 0)
                continue;
            double sum = 0;
            foreach (int node in nodes)
                sum += coefficient?[node] ?? 1;
            double meanCoefficient = sum / corners;
            for (int i = 0; i < corners; i++)
            {
                for (int j = 0; j < corners; j++)
                {
                    int entry = Entry(stiffness, nodes[j], nodes[i]);
                    stiffness.Values[entry] += meanCoefficient * measure * gradients[i].Dot(gradients[j]);
                    mass.Values[entry] += (i == j ? 2 : 1) * measure / (corners * (corners + 1));
                }
            }
        }
        return (stiffness, mass);
    }

    /// <summary>A simplex's length, area or volume; exactly 0 if it is flat.</summary>
    public static double Measure(double[] points, ReadOnlySpan<int> nodes) =>
        Measure(points, nodes, stackalloc Point3[4]);

    /// <summary>
    /// Two matrices of zeros, with an entry on the diagonal and for each pair of nodes in one of the groups [E, size].
    /// </summary>
    [MethodImpl(AggressiveOptimization)]
    public static (SparseMatrix, SparseMatrix) ZeroMatrices(int nodes, int size, int[] groups)
    {
        // The places in groups that hold one node form a linked list.
        var last = new int[nodes];
        var previous = new int[groups.Length];
        Array.Fill(last, -1);
        for (int place = 0; place < groups.Length; place++)
        {
            previous[place] = last[groups[place]];
            last[groups[place]] = place;
        }

        // Each node's column lists the node itself and the other members of its groups, once each.
        var rows = new List<int>();
        var start = new int[nodes + 1];
        var seenBy = new int[nodes];
        Array.Fill(seenBy, -1);
        for (int node = 0; node < nodes; node++)
        {
            rows.Add(node);
            seenBy[node] = node;
            for (int place = last[node]; place >= 0; place = previous[place])
            {
                foreach (int other in groups.AsSpan(place - place % size, size))
                {
                    if (seenBy[other] != node)
                        rows.Add(other);
                    seenBy[other] = node;
                }
            }
            rows.Sort(start[node], rows.Count - start[node], null);
            start[node + 1] = rows.Count;
        }
        SparseMatrix Zeros() => new(nodes, nodes, new double[rows.Count], [.. rows], [.. start]);
        return (Zeros(), Zeros());
    }

    /// <summary>Where in Values an entry of the pattern is.</summary>
    [MethodImpl(AggressiveInlining)]
    public static int Entry(SparseMatrix matrix, int row, int column) =>
        Array.IndexOf(matrix.RowIndices, row, matrix.ColumnPointers[column]);

    /// <summary>Also gives each corner's ∇φ: the basis dual to the edges a, b, c from corner 0.</summary>
    [MethodImpl(AggressiveOptimization)]
    private static double Measure(double[] points, ReadOnlySpan<int> nodes, Span<Point3> gradients)
    {
        var origin = Point3.At(points, nodes[0]);
        var a = Point3.At(points, nodes[1]) - origin;
        double measure;
        gradients.Clear();
        if (nodes.Length == 2)
        {
            measure = a.Length;
            gradients[1] = 1 / a.Dot(a) * a;
        }
        else if (nodes.Length == 3)
        {
            var b = Point3.At(points, nodes[2]) - origin;
            var normal = a.Cross(b);
            var dual = 1 / normal.Dot(normal) * normal;
            measure = normal.Length > Flat * Math.Max(a.Dot(a), b.Dot(b)) ? normal.Length / 2 : 0;
            gradients[1] = b.Cross(dual);
            gradients[2] = dual.Cross(a);
        }
        else
        {
            var b = Point3.At(points, nodes[2]) - origin;
            var c = Point3.At(points, nodes[3]) - origin;
            double determinant = a.Dot(b.Cross(c));
            double size = Math.Sqrt(Math.Max(a.Dot(a), Math.Max(b.Dot(b), c.Dot(c))));
            measure = Math.Abs(determinant) > Flat * size * size * size ? Math.Abs(determinant) / 6 : 0;
            gradients[1] = 1 / determinant * b.Cross(c);
            gradients[2] = 1 / determinant * c.Cross(a);
            gradients[3] = 1 / determinant * a.Cross(b);
        }
        // The hat functions sum to 1, so their gradients sum to 0.
        gradients[0] = -1 * (gradients[1] + gradients[2] + gradients[3]);
        return measure;
    }
}
