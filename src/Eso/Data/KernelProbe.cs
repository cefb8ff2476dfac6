using System.Numerics.Tensors;
using Eso.Geometry.Algebra;

namespace Eso.Data;

/// <summary>
/// Tells in a moment how well some numbers explain the targets: the leave-one-out error of kernel ridge regression
/// onto a few values of each field. For K = VᵀΛV and A = (K + ν)⁻¹, sample i's residual is (A y)_i / A_ii.
/// </summary>
internal sealed class KernelProbe
{
    private const int FewestSamples = 8, MostSamples = 150, MostValues = 32;

    // Length scales are in units of the root mean square distance between samples.
    private static readonly double[] Lengths = [0.5, 1.5, 5], Nuggets = [1e-8, 1e-5, 1e-3, 1e-1];

    private readonly SampleStore samples;

    // For each field, [samples, a few values].
    private readonly Dense[] fields;

    public KernelProbe(SampleStore training)
    {
        int count = Math.Min(MostSamples, training.Count);
        samples = training.Select(Spacing.Evenly(count, training.Count));
        fields = [.. samples.Fields.Select(Summaries)];
    }

    public static bool CanJudge(SampleStore training) => training.Count >= FewestSamples;

    /// <summary>The mean over the fields of the relative error, with the best of a few kernels.</summary>
    public double Error(Func<Sample, double[]> features)
    {
        double[][] points = Standardised([.. samples.Samples.Select(features)]);
        return Lengths.Min(length =>
        {
            var (values, vectors) = SymmetricEigen.Of(Kernel(points, length));
            return Nuggets.Min(nugget => ErrorOf(values, vectors, nugget));
        });
    }

    private static double[][] Standardised(double[][] points)
    {
        var normaliser = Normaliser.Fit(points, [1, 1, points[0].Length], Normalisation.Channel);
        double unit = Math.Sqrt(2 * Math.Max(1, normaliser.Scale.Count(scale => scale > 0)));
        return Array.ConvertAll(points, point => point.Select((x, c) => normaliser.Standardise(x, c) / unit).ToArray());
    }

    // Matérn's kernel of order 5/2, and a constant for the mean.
    private static Dense Kernel(double[][] points, double length)
    {
        var kernel = new Dense(points.Length, points.Length);
        for (int i = 0; i < points.Length; i++)
        {
            for (int j = 0; j < points.Length; j++)
            {
                double r = Math.Sqrt(5) * TensorPrimitives.Distance<double>(points[i], points[j]) / length;
                kernel[i, j] = 1 + (1 + r + r * r / 3) * Math.Exp(-r);
            }
        }
        return kernel;
    }

    private double ErrorOf(double[] values, Dense vectors, double nugget)
    {
        var scaled = new Dense(vectors.Rows, vectors.Columns);
        for (int k = 0; k < values.Length; k++)
            Dense.AddScaled(scaled.Row(k), 1 / (Math.Max(0, values[k]) + nugget), vectors.Row(k));
        var inverse = Product.OfTransposed(vectors, scaled);
        double OfField(Dense truth)
        {
            var weighted = Product.Of(inverse, truth);
            double? Relative(int i)
            {
                double size = TensorPrimitives.Norm<double>(truth.Row(i));
                return size > 0 ? TensorPrimitives.Norm<double>(weighted.Row(i)) / inverse[i, i] / size : null;
            }
            return Enumerable.Range(0, truth.Rows).Average(Relative) ?? 0;
        }
        return fields.Average(OfField);
    }

    // Evenly spaced values where all samples share their nodes, and otherwise evenly spaced quantiles.
    private Dense Summaries(Field field)
    {
        var summaries = new Dense(samples.Count, MostValues);
        for (int i = 0; i < samples.Count; i++)
        {
            double[] own = samples.ValuesOf(field, i, samples.Truth(i));
            if (samples.HasOwnMeshes && samples.TargetDomain is null)
                own = [.. own.Order()];
            for (int k = 0; k < MostValues; k++)
                summaries[i, k] = own[(int)((k + 0.5) * own.Length / MostValues)];
        }
        return summaries;
    }
}
