using System.Runtime.CompilerServices;
using CSparse.Double;
using static System.Runtime.CompilerServices.MethodImplOptions;

namespace Eso.Geometry.Algebra;

/// <summary>
/// The matrices S − λM of one connected part, in the order of its dissection. S and M share their pattern, and S·1 = 0.
/// </summary>
/// <param name="Nodes">The mesh's node for each row.</param>
/// <param name="Shift">A positive σ below the first eigenvalues' scale, so that S + σM is positive definite.</param>
internal sealed record Pencil(SparseMatrix Stiffness, SparseMatrix Mass, int[] Nodes, Dissection Tree, double Shift)
{
    public int Size => Nodes.Length;

    /// <param name="place">Scratch, one for each node of the mesh; zero on this part.</param>
    [MethodImpl(AggressiveOptimization)]
    public static Pencil Of(SparseMatrix stiffness, SparseMatrix mass, double[] points, int[] part, int[] place)
    {
        int[] nodes = [.. part];
        var tree = Dissection.Of(stiffness, points, nodes, place);
        int[] from = stiffness.ColumnPointers;
        var start = new int[nodes.Length + 1];
        for (int i = 0; i < nodes.Length; i++)
        {
            place[nodes[i]] = i;
            start[i + 1] = start[i] + from[nodes[i] + 1] - from[nodes[i]];
        }

        var rows = new int[start[^1]];
        double[] s = new double[rows.Length], m = new double[rows.Length];
        int next = 0;
        foreach (int node in nodes)
        {
            for (int entry = from[node]; entry < from[node + 1]; entry++, next++)
            {
                rows[next] = place[stiffness.RowIndices[entry]];
                s[next] = stiffness.Values[entry];
                m[next] = mass.Values[entry];
            }
        }
        var size = Point3.Box(points, part).Size;
        SparseMatrix Matrix(double[] values) => new(nodes.Length, nodes.Length, values, rows, start);
        return new Pencil(Matrix(s), Matrix(m), nodes, tree, 1 / size.Dot(size));
    }

    /// <summary>Y = A X for a symmetric A; Y may hold only the rows from <paramref name="firstRow"/> on.</summary>
    [MethodImpl(AggressiveOptimization)]
    public static void Multiply(SparseMatrix a, Dense x, Dense y, int firstRow = 0)
    {
        for (int row = 0; row < y.Rows; row++)
        {
            var sum = y.Row(row);
            sum.Clear();
            for (int entry = a.ColumnPointers[firstRow + row]; entry < a.ColumnPointers[firstRow + row + 1]; entry++)
                Dense.AddScaled(sum, a.Values[entry], x.Row(a.RowIndices[entry]));
        }
    }
}
