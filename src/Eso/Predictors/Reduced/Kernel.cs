using System.Runtime.CompilerServices;
using Eso.Geometry.Algebra;

namespace Eso.Predictors.Reduced;

internal enum KernelShape
{
    Linear,
    Matern3,
    Matern5,
    Gauss,
}

/// <summary>k(a, b) = 1 + trend · a·b + φ(s), where s = Σ rate_j (a_j − b_j)², and φ is the shape.</summary>
/// <param name="Rates">For each input, its length scale to the power −2.</param>
/// <param name="Nugget">What is added for a sample with itself: the variance of noise.</param>
internal sealed record Kernel(KernelShape Shape, double[] Rates, double Trend, double Nugget)
{
    /// <summary>φ and dφ/ds.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public (double Value, double Slope) At(double s)
    {
        if (Shape == KernelShape.Linear)
            return (0, 0);
        double r = Shape == KernelShape.Gauss ? s / 2 : Math.Sqrt((Shape == KernelShape.Matern3 ? 3 : 5) * s);
        // Products of far smaller numbers would be subnormal, and slow.
        double decay = r < 60 ? Math.Exp(-r) : 0;
        return Shape switch
        {
            KernelShape.Gauss => (decay, -decay / 2),
            KernelShape.Matern3 => ((1 + r) * decay, -1.5 * decay),
            _ => ((1 + r + r * r / 3) * decay, -5.0 / 6 * (1 + r) * decay),
        };
    }

    /// <summary>k(x, point) for each of the points [n, d].</summary>
    public double[] Row(ReadOnlySpan<double> x, Dense points)
    {
        var row = new double[points.Rows];
        for (int i = 0; i < row.Length; i++)
            row[i] = 1 + Trend * Dense.Dot(x, points.Row(i)) + At(Separation(x, points.Row(i))).Value;
        return row;
    }

    /// <summary>Adds the gradient by x of Σ weight_i k(x, point_i).</summary>
    public void AddGradient(ReadOnlySpan<double> x, Dense points, double[] weights, Span<double> gradient)
    {
        for (int i = 0; i < points.Rows; i++)
        {
            var point = points.Row(i);
            double slope = 2 * At(Separation(x, point)).Slope;
            for (int j = 0; j < x.Length; j++)
                gradient[j] += weights[i] * (Trend * point[j] + slope * Rates[j] * (x[j] - point[j]));
        }
    }

    /// <summary>The upper triangles of the points' covariance, with the nugget, and of dφ/ds.</summary>
    /// <param name="products">The points' inner products.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public (Dense Covariance, Dense Slopes) Matrices(Dense points, Dense products)
    {
        int n = points.Rows;
        var scaled = points.Transposed();
        for (int j = 0; j < Rates.Length; j++)
            Dense.Scale(scaled.Row(j), Math.Sqrt(Rates[j]));
        var inner = Product.OfTransposed(scaled, scaled);
        Dense covariance = new(n, n), slopes = new(n, n);
        for (int a = 0; a < n; a++)
        {
            for (int b = a; b < n; b++)
            {
                (double value, slopes[a, b]) = At(Math.Max(0, inner[a, a] + inner[b, b] - 2 * inner[a, b]));
                covariance[a, b] = 1 + Trend * products[a, b] + value;
            }
            covariance[a, a] += Nugget;
        }
        return (covariance, slopes);
    }

    private double Separation(ReadOnlySpan<double> a, ReadOnlySpan<double> b)
    {
        double sum = 0;
        for (int j = 0; j < a.Length; j++)
            sum += Rates[j] * (a[j] - b[j]) * (a[j] - b[j]);
        return sum;
    }
}
