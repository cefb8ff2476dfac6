using System.Numerics.Tensors;
using Eso.Geometry;

namespace Eso.Compute;

internal enum BasisForm
{
    /// <summary>Φ̂.</summary>
    UnitRows,

    /// <summary>Φ.</summary>
    Plain,

    /// <summary>The pseudo-inverse, transposed: Φ (ΦᵀΦ)⁻¹.</summary>
    Dual,
}

/// <summary>The matrices [N, K] that operations make of a domain's basis.</summary>
internal static class BasisForms
{
    // Modes that a coarse grid cannot tell apart make ΦᵀΦ singular. This share of its mean diagonal is added to it.
    private const double Ridge = 1e-6;

    public static float[] Of(SpectralDomain domain, BasisForm form) => form switch
    {
        BasisForm.UnitRows => domain.UnitRowBasis(),
        BasisForm.Dual => Dual(domain.Basis, domain.Modes),
        _ => domain.Basis,
    };

    private static float[] Dual(float[] basis, int modes)
    {
        double[] row = new double[modes], solved = new double[modes];
        double[][] gram = [.. Enumerable.Range(0, modes).Select(_ => new double[modes])];
        for (int start = 0; start < basis.Length; start += modes)
        {
            TensorPrimitives.ConvertChecked<float, double>(basis.AsSpan(start, modes), row);
            for (int k = 0; k < modes; k++)
                TensorPrimitives.MultiplyAdd(row, row[k], gram[k], gram[k]);
        }
        double ridge = Ridge * Enumerable.Range(0, modes).Average(k => gram[k][k]);
        for (int k = 0; k < modes; k++)
            gram[k][k] += ridge;
        Invert(gram);

        var dual = new float[basis.Length];
        for (int start = 0; start < basis.Length; start += modes)
        {
            Array.Clear(solved);
            for (int k = 0; k < modes; k++)
                TensorPrimitives.MultiplyAdd(gram[k], basis[start + k], solved, solved);
            TensorPrimitives.ConvertChecked<double, float>(solved, dual.AsSpan(start, modes));
        }
        return dual;
    }

    // Gauss–Jordan in place. A positive definite matrix needs no pivoting.
    private static void Invert(double[][] matrix)
    {
        foreach (var (k, pivotRow) in matrix.Index())
        {
            // Column k is overwritten by the identity's, which the same row operations turn into the inverse's.
            double pivot = pivotRow[k];
            pivotRow[k] = 1;
            TensorPrimitives.Divide(pivotRow, pivot, pivotRow);
            foreach (double[] row in matrix.Where(row => row != pivotRow))
            {
                double factor = row[k];
                row[k] = 0;
                TensorPrimitives.MultiplyAdd(pivotRow, -factor, row, row);
            }
        }
    }
}
