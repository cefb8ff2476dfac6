using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using static System.Runtime.CompilerServices.MethodImplOptions;

namespace Eso.Geometry.Algebra;

/// <summary>
/// All eigenpairs of a dense symmetric matrix, by Householder reflections and implicit QR steps, all on whole rows.
/// </summary>
internal static class SymmetricEigen
{
    /// <summary>A row shorter than this needs no reflection, and its square could underflow.</summary>
    private const double Tiny = 1e-150;

    /// <summary>An entry beside the diagonal is zero below these shares of its neighbours and of the matrix.</summary>
    private const double BesideNeighbours = 1e-16, BesideMatrix = 1e-18;

    /// <summary>
    /// The eigenvalues in descending order, and the eigenvectors as rows. Reads and destroys the upper triangle.
    /// </summary>
    /// <param name="firstComponent">
    /// The eigenvectors' earlier components are left out, which saves most of the work.
    /// </param>
    public static (double[] Values, Dense Vectors) Of(Dense matrix, int firstComponent = 0)
    {
        int n = matrix.Rows;
        var vectors = new Dense(n, n - firstComponent);
        for (int i = firstComponent; i < n; i++)
            vectors[i, i - firstComponent] = 1;
        var (diagonal, beside) = Tridiagonalise(matrix, vectors);
        Diagonalise(diagonal, beside, vectors);

        int[] order = [.. Enumerable.Range(0, n)];
        Array.Sort(diagonal, order);
        Array.Reverse(diagonal);
        Array.Reverse(order);
        return (diagonal, vectors.Gather(order));
    }

    // With H = I − v vᵀ and |v|² = 2: H A H = A − v wᵀ − w vᵀ, where w = A v − (vᵀ A v / 2) v.
    [MethodImpl(AggressiveOptimization)]
    private static (double[] Diagonal, double[] Beside) Tridiagonalise(Dense a, Dense vectors)
    {
        int n = a.Rows;
        double[] diagonal = new double[n], beside = new double[n];
        var scratch = new double[n];
        // vᵀ times the vectors, which each reflection turns too.
        var combined = new double[vectors.Columns];
        for (int k = 0; k < n; k++)
        {
            diagonal[k] = a[k, k];
            var v = a.Row(k)[(k + 1)..];
            var w = scratch.AsSpan(0, v.Length);
            double length = Math.Sqrt(Dense.Dot(v, v));
            if (length < Tiny)
                continue;
            beside[k] = -Math.CopySign(length, v[0]);
            v[0] -= beside[k];
            Dense.Scale(v, 1 / Math.Sqrt(length * Math.Abs(v[0])));

            w.Clear();
            Array.Clear(combined);
            for (int i = 0; i < v.Length; i++)
            {
                var row = a.Row(k + 1 + i)[(k + 1 + i)..];
                w[i] += Dense.Dot(row, v[i..]);
                Dense.AddScaled(w[(i + 1)..], v[i], row[1..]);
                Dense.AddScaled(combined, v[i], vectors.Row(k + 1 + i));
            }
            Dense.AddScaled(w, -Dense.Dot(v, w) / 2, v);
            for (int i = 0; i < v.Length; i++)
            {
                var row = a.Row(k + 1 + i)[(k + 1 + i)..];
                Dense.AddScaled(row, -v[i], w[i..]);
                Dense.AddScaled(row, -w[i], v[i..]);
                Dense.AddScaled(vectors.Row(k + 1 + i), -v[i], combined);
            }
        }
        return (diagonal, beside);
    }

    // d is the diagonal and e lies beside it. Each step chases a bulge down the last unreduced block, with Wilkinson's
    // shift. A NaN ends the loop, and shows in the result.
    [MethodImpl(AggressiveOptimization)]
    private static void Diagonalise(double[] d, double[] e, Dense vectors)
    {
        double negligible = 0;
        for (int i = 0; i < d.Length; i++)
            negligible = Math.Max(negligible, BesideMatrix * (Math.Abs(d[i]) + Math.Abs(e[i])));
        int last = d.Length - 1;
        while (last > 0)
        {
            int first = last;
            while (first > 0 && AreCoupled(d[first - 1], d[first], e[first - 1], negligible))
                first--;
            if (first == last)
            {
                last--;
                continue;
            }
            // The shift, d[last] − correction, is the eigenvalue of the last 2 × 2 block that is nearer to d[last].
            double half = (d[last - 1] - d[last]) / 2;
            double square = e[last - 1] * e[last - 1];
            double correction = square / (half + Math.CopySign(Math.Sqrt(half * half + square), half));
            double x = d[first] - d[last] + correction;
            double bulge = e[first];
            for (int k = first; k < last; k++)
            {
                // The Givens rotation that takes (x, bulge) to (r, 0).
                double r = Math.Sqrt(x * x + bulge * bulge);
                double c = r > 0 ? x / r : 1;
                double s = r > 0 ? bulge / r : 0;
                if (k > first)
                    e[k - 1] = r;
                double t = s * (d[k + 1] - d[k]) + 2 * c * e[k];
                d[k] += s * t;
                d[k + 1] -= s * t;
                e[k] = c * t - e[k];
                x = e[k];
                if (k + 1 < last)
                {
                    bulge = s * e[k + 1];
                    e[k + 1] *= c;
                }
                Rotate(vectors.Row(k), vectors.Row(k + 1), c, s);
            }
        }
    }

    [MethodImpl(AggressiveInlining)]
    private static bool AreCoupled(double upper, double lower, double between, double negligible) =>
        Math.Abs(between) > negligible + BesideNeighbours * (Math.Abs(upper) + Math.Abs(lower));

    [MethodImpl(AggressiveOptimization)]
    private static void Rotate(Span<double> x, Span<double> y, double c, double s)
    {
        var xs = MemoryMarshal.Cast<double, Vector<double>>(x);
        var ys = MemoryMarshal.Cast<double, Vector<double>>(y);
        for (int i = 0; i < xs.Length; i++)
            (xs[i], ys[i]) = (c * xs[i] + s * ys[i], c * ys[i] - s * xs[i]);
        for (int i = xs.Length * Vector<double>.Count; i < x.Length; i++)
            (x[i], y[i]) = (c * x[i] + s * y[i], c * y[i] - s * x[i]);
    }
}
