using System.Numerics.Tensors;

namespace Eso.Evaluation;

/// <summary>Relative L2 errors ‖û − u‖ / ‖u‖. An error is null where the truth is zero everywhere.</summary>
/// <param name="OfSamples">Over all of a sample's nodes, components and predicted steps.</param>
/// <param name="OfSteps">For each predicted step, the mean over the samples.</param>
internal sealed record Errors(double?[] OfSamples, double?[] OfSteps)
{
    /// <summary>The reported error: the mean over the samples that have one.</summary>
    public double? Mean { get; private init; } = OfSamples.Average();

    /// <summary>Of one sample's values [steps, nodes, components].</summary>
    public static Errors OfOne(double[] prediction, double[] truth, int steps)
    {
        int length = truth.Length / steps;
        double? OfStep(int step) =>
            Relative(prediction.AsSpan(step * length, length), truth.AsSpan(step * length, length));
        return new([Relative(prediction, truth)], [.. Enumerable.Range(0, steps).Select(OfStep)]);
    }

    /// <summary>Of all samples, from those of each.</summary>
    public static Errors Joined(IReadOnlyList<Errors> samples, int steps) => new(
        [.. samples.Select(sample => sample.OfSamples[0])], Means(steps, samples, sample => sample.OfSteps));

    /// <summary>Each figure is the mean of that figure over the fields that have it.</summary>
    public static Errors MeanOver(IReadOnlyList<Errors> fields)
    {
        double?[] ofSamples = Means(fields[0].OfSamples.Length, fields, field => field.OfSamples);
        double?[] ofSteps = Means(fields[0].OfSteps.Length, fields, field => field.OfSteps);
        return new(ofSamples, ofSteps) { Mean = fields.Average(field => field.Mean) };
    }

    private static double?[] Means(int count, IReadOnlyList<Errors> all, Func<Errors, double?[]> figures) =>
        [.. Enumerable.Range(0, count).Select(i => all.Average(errors => figures(errors)[i]))];

    private static double? Relative(ReadOnlySpan<double> prediction, ReadOnlySpan<double> truth)
    {
        double size = TensorPrimitives.Norm(truth);
        return size > 0 ? TensorPrimitives.Distance(prediction, truth) / size : null;
    }
}
