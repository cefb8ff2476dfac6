using CSparse;
using CSparse.Double;
using CSparse.Double.Factorization;

namespace Eso.Problems;

/// <summary>
/// A u = load at the free nodes, with u given at the held ones, by sparse Cholesky. An instance serves one thread.
/// </summary>
internal sealed class DirichletSystem
{
    private readonly SparseMatrix _matrix;
    private readonly int[] _held;
    private readonly SparseCholesky _factor;

    public DirichletSystem(SparseMatrix matrix, int[] held)
    {
        _matrix = matrix;
        _held = held;
        var isHeld = new bool[matrix.RowCount];
        foreach (var node in held)
            isHeld[node] = true;

        // The held nodes' rows and columns become those of the identity, which keeps the matrix symmetric.
        var reduced = matrix.Clone();
        for (var column = 0; column < isHeld.Length; column++)
            for (var entry = reduced.ColumnPointers[column]; entry < reduced.ColumnPointers[column + 1]; entry++)
            {
                var row = reduced.RowIndices[entry];
                if (isHeld[row] || isHeld[column])
                    reduced.Values[entry] = row == column ? 1 : 0;
            }
        _factor = SparseCholesky.Create(reduced, ColumnOrdering.MinimumDegreeAtPlusA);
    }

    /// <param name="heldValues">One for each held node; null for zeros.</param>
    public double[] Solve(double[] load, double[]? heldValues = null)
    {
        var u = new double[load.Length];
        for (var i = 0; i < heldValues?.Length; i++)
            u[_held[i]] = heldValues[i];

        // The held values move to the right-hand side: load − A u.
        double[] right = [.. load];
        _matrix.Multiply(-1, u, 1, right);
        foreach (var node in _held)
            right[node] = u[node];
        _factor.Solve(right, u);
        return u;
    }
}
