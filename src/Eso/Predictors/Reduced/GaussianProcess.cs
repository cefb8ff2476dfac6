using Eso.Geometry.Algebra;

namespace Eso.Predictors.Reduced;

/// <summary>The posterior mean of some outputs that share a kernel: mean + k(x, points) · weights.</summary>
/// <param name="Weights">[points, outputs].</param>
internal sealed record GaussianProcess(Kernel Kernel, double[] Mean, Dense Weights)
{
    /// <summary>
    /// With what it would give at each point had that point been left out: y_i − (K⁻¹ y)_i / (K⁻¹)_ii.
    /// The nugget grows until K is positive definite in floating point.
    /// </summary>
    public static (GaussianProcess Process, Dense LeftOut) Fit(Kernel kernel, Dense points, Dense outputs)
    {
        var transposed = points.Transposed();
        var products = Product.OfTransposed(transposed, transposed);
        Dense? found;
        while ((found = InverseFactor(kernel.Matrices(points, products).Covariance)) is null)
        {
            kernel = kernel.Nugget < 1e12
                ? kernel with { Nugget = 10 * kernel.Nugget }
                : throw new ArithmeticException("The samples' covariance is not finite.");
        }
        var factor = found.Value;
        var (mean, centred) = Centred(outputs);
        var weights = Product.OfTransposed(factor, Product.Of(factor, centred));

        var precisions = new double[points.Rows];
        for (int k = 0; k < points.Rows; k++)
        {
            for (int i = 0; i <= k; i++)
                precisions[i] += factor[k, i] * factor[k, i];
        }
        var leftOut = outputs.Copy();
        for (int i = 0; i < points.Rows; i++)
            Dense.AddScaled(leftOut.Row(i), -1 / precisions[i], weights.Row(i));
        return (new GaussianProcess(kernel, mean, weights), leftOut);
    }

    /// <summary>W with K⁻¹ = Wᵀ W; null unless K is positive definite. K is destroyed.</summary>
    public static Dense? InverseFactor(Dense covariance)
    {
        var (factor, signs) = covariance.InverseFactor();
        bool isDefinite = !signs.Contains(-1) && double.IsFinite(factor[factor.Rows - 1, 0]);
        return isDefinite ? factor : null;
    }

    public static (double[] Mean, Dense Centred) Centred(Dense rows)
    {
        var mean = new double[rows.Columns];
        for (int i = 0; i < rows.Rows; i++)
            Dense.AddScaled(mean, 1.0 / rows.Rows, rows.Row(i));
        var centred = rows.Copy();
        for (int i = 0; i < rows.Rows; i++)
            Dense.AddScaled(centred.Row(i), -1, mean);
        return (mean, centred);
    }

    public double[] At(double[] x, Dense points)
    {
        double[] outputs = [.. Mean];
        foreach (var (i, covariance) in Kernel.Row(x, points).Index())
            Dense.AddScaled(outputs, covariance, Weights.Row(i));
        return outputs;
    }

    /// <summary>Adds the slopes by x, from those by the outputs.</summary>
    public void PullBack(double[] x, Dense points, double[] byOutputs, double[] byX)
    {
        double[] byKernel = [.. Enumerable.Range(0, points.Rows).Select(i => Dense.Dot(Weights.Row(i), byOutputs))];
        Kernel.AddGradient(x, points, byKernel, byX);
    }
}
