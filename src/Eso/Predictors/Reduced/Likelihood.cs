using System.Runtime.CompilerServices;
using Eso.Geometry.Algebra;

namespace Eso.Predictors.Reduced;

/// <summary>
/// Chooses a kernel's numbers by the marginal likelihood that some outputs Y share. With their common variance
/// profiled out, the cost is n log tr(Yᵀ K⁻¹ Y) + log det K.
/// </summary>
internal sealed class Likelihood
{
    /// <summary>Bounds on the cost of a step. More samples, and more outputs, change the best kernel little.</summary>
    private const int MostPoints = 200, MostOutputs = 48;

    private const int Steps = 30;
    private const double FirstStep = 0.7, LargestStep = 2.5, Settled = 0.03;

    private static readonly (double Low, double High) LogRate = (-16, 5), LogTrend = (-12, 10), LogNugget = (-30, 3);

    private readonly Dense points, products, outputs;
    private readonly int[] groups;
    private readonly int groupCount;

    /// <param name="groups">For each input, from 0, which length scale it shares.</param>
    public Likelihood(Dense points, Dense outputs, int[] groups)
    {
        int count = Math.Min(MostPoints, points.Rows);
        int[] rows = Spacing.Evenly(count, points.Rows);
        this.points = points.Gather(rows);
        var leading = outputs.Window(0, outputs.Rows, 0, Math.Min(MostOutputs, outputs.Columns));
        this.outputs = GaussianProcess.Centred(leading.Gather(rows)).Centred;
        var transposed = this.points.Transposed();
        products = Product.OfTransposed(transposed, transposed);
        (this.groups, groupCount) = (groups, groups.Max() + 1);
    }

    /// <summary>
    /// Descends from a kernel by resilient steps (Rprop), which use only the gradient's signs. Those stay right
    /// where K is nearly singular and the cost is noisy, which would stop a line search.
    /// </summary>
    public Kernel Best(Kernel start)
    {
        double[] theta = Logarithms(start), before = new double[theta.Length];
        double[] steps = [.. theta.Select(_ => FirstStep)];
        (Kernel Kernel, double Cost) best = (start, double.PositiveInfinity);
        for (int step = 0; step < Steps && steps.Max() > Settled; step++)
        {
            var kernel = KernelOf(start.Shape, theta);
            if (Evaluate(kernel) is not var (cost, gradient))
            {
                theta[^1] += 2;
                before[^1] = -1;
                continue;
            }
            if (cost < best.Cost)
                best = (kernel, cost);
            for (int i = 0; i < theta.Length; i++)
            {
                double agreement = gradient[i] * before[i];
                steps[i] = Math.Min(LargestStep, steps[i] * (agreement > 0 ? 1.3 : agreement < 0 ? 0.5 : 1));
                before[i] = agreement < 0 ? 0 : gradient[i];
                var (low, high) = i < groupCount ? LogRate : i == groupCount ? LogTrend : LogNugget;
                theta[i] = Math.Clamp(theta[i] - Math.Sign(before[i]) * steps[i], low, high);
            }
        }
        return best.Kernel;
    }

    /// <summary>
    /// The cost, and its gradient by the logarithms of the groups' rates, the trend and the nugget; null where K is
    /// singular. With A = K⁻¹ Y and q = tr(Yᵀ A), the cost changes by Σ (K⁻¹ − n A Aᵀ / q) ∘ dK.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public (double Cost, double[] Gradient)? Evaluate(Kernel kernel)
    {
        int n = points.Rows;
        var (covariance, slopes) = kernel.Matrices(points, products);
        if (GaussianProcess.InverseFactor(covariance) is not { } factor)
            return null;
        var whitened = Product.Of(factor, outputs);
        double q = Dense.Dot(whitened.Values, whitened.Values) + 1e-300;
        var weights = Product.OfTransposed(whitened, factor);
        var byK = Product.OfTransposed(factor, factor);
        Product.AddTransposed(byK, -n / q, weights, weights);

        double cost = n * Math.Log(q);
        var gradient = new double[groupCount + 2];
        var sums = new double[n];
        for (int a = 0; a < n; a++)
        {
            cost -= 2 * Math.Log(factor[a, a]);
            gradient[^2] += kernel.Trend * Dense.Dot(byK.Row(a), products.Row(a));
            gradient[^1] += kernel.Nugget * byK[a, a];
            slopes[a, a] = 0;
            for (int b = a + 1; b < n; b++)
            {
                slopes[b, a] = slopes[a, b] *= byK[a, b];
                sums[a] += slopes[a, b];
                sums[b] += slopes[a, b];
            }
        }
        // For a symmetric M: Σ M_ab (x_a − x_b)² = 2 Σ x_a (x_a Σ_b M_ab − (M x)_a).
        var moved = Product.Of(slopes, points);
        for (int a = 0; a < n; a++)
        {
            for (int j = 0; j < groups.Length; j++)
                gradient[groups[j]] += 2 * kernel.Rates[j] * points[a, j] * (points[a, j] * sums[a] - moved[a, j]);
        }
        return double.IsFinite(cost + gradient.Sum()) ? (cost, gradient) : null;
    }

    private double[] Logarithms(Kernel kernel)
    {
        var theta = new double[groupCount + 2];
        for (int j = 0; j < groups.Length; j++)
            theta[groups[j]] = Math.Log(kernel.Rates[j]);
        (theta[^2], theta[^1]) = (Math.Log(kernel.Trend), Math.Log(kernel.Nugget));
        return theta;
    }

    private Kernel KernelOf(KernelShape shape, double[] theta) =>
        new(shape, Array.ConvertAll(groups, group => Math.Exp(theta[group])), Math.Exp(theta[^2]), Math.Exp(theta[^1]));
}
