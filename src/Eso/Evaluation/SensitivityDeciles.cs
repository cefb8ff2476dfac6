using System.Numerics.Tensors;
using Eso.Data;
using Eso.Predictors;

namespace Eso.Evaluation;

/// <summary>
/// For each tenth of a sample's nodes, in order of a field's sensitivity: the root mean square of the error there,
/// over that of the whole field. An error spread evenly gives the sample's relative L2 error ten times.
/// </summary>
/// <param name="Errors">The means over the samples.</param>
internal sealed record SensitivityDeciles(double[] Errors, int Samples)
{
    public const int Count = 10;

    private const int MostSamples = 50, MostNodeSteps = 1_000_000;

    /// <summary>Evenly spaced samples with finite errors. They are predicted anew, so large ones are fewer.</summary>
    public static SampleStore Few(SampleStore samples, Errors errors)
    {
        bool IsUsable(int i) => errors.OfSamples[i] is double error && double.IsFinite(error);
        int[] usable = [.. Enumerable.Range(0, samples.Count).Where(IsUsable)];
        if (usable.Length == 0)
            return samples.Select([]);
        double nodes = usable.Average(i => Math.Max(samples[i].Domain.Nodes, samples.OutputDomain(i).Nodes));
        int count = (int)Math.Clamp(MostNodeSteps / (nodes * samples.Steps), 1, Math.Min(MostSamples, usable.Length));
        return samples.Select(Spacing.Evenly(count, usable.Length).Select(i => usable[i]));
    }

    /// <summary>For each field, over the samples with ten nodes and a truth other than zero; null if none.</summary>
    /// <param name="ruler">Its neighbours measure the sensitivity, so that models can share their deciles.</param>
    public static SensitivityDeciles?[] Of(
        IReadOnlyList<Field> fields, SampleStore samples, IEnumerable<double[]> predictions, IPredictor ruler)
    {
        List<double[]>[] rows = [.. fields.Select(_ => new List<double[]>())];
        foreach (var (sample, prediction) in predictions.Index())
        {
            double[] truth = samples.Truth(sample);
            foreach (var (field, own) in fields.Zip(rows))
            {
                double[] exact = field.In(truth, samples.Channels);
                bool hasTenths = field.Location != Location.Run && samples.OutputDomain(sample).Nodes >= Count;
                if (!hasTenths || !exact.AsSpan().ContainsAnyExcept(0))
                    continue;
                if (SensitivityOf(exact, samples.Steps, samples, sample, ruler) is not { } sensitivity)
                    continue;
                double[] Counted(double[] values) => field.In(samples.Masked(values, 0), samples.Channels);
                var masked = samples.Mask?.Of(field).Entries.Select(entry => entry / field.Components);
                int[] nodes = [.. Enumerable.Range(0, sensitivity.Length).Except(masked ?? [])];
                if (nodes.Length >= Count)
                    own.Add(OfSample(Counted(prediction), Counted(truth), field.Components, sensitivity, nodes));
            }
        }
        return Array.ConvertAll(rows, own => own.Count == 0 ? null : new SensitivityDeciles(Mean(own), own.Count));
    }

    /// <summary>Over all samples and fields, as the overall error is.</summary>
    public static double[]? Overall(
        SampleStore samples, IEnumerable<double[]> predictions, IPredictor ruler, bool pooled)
    {
        var fields = pooled ? [Field.Pooled(samples.Channels)] : samples.Fields;
        var measured = Of(fields, samples, predictions, ruler).OfType<SensitivityDeciles>();
        List<double[]> rows = [.. measured.Select(field => field.Errors)];
        return rows.Count == 0 ? null : Mean(rows);
    }

    /// <summary>Of each node, to a sample's values [frames, nodes, components]; null without neighbours.</summary>
    public static double[]? SensitivityOf(
        double[] values, int frames, SampleStore samples, int sample, IPredictor ruler)
    {
        if (ruler.NeighboursOn(samples[sample].Domain, ofTargets: true) is not { } neighbours)
            return null;
        var sensitivity = new double[neighbours.Nodes];
        bool onMesh = samples.OutputDomain(sample).Grid is null;
        Sensitivity.Measure(values, neighbours, averaged: onMesh, sensitivity, frames);
        return sensitivity;
    }

    private static double[] Mean(List<double[]> rows) =>
        [.. Enumerable.Range(0, Count).Select(decile => rows.Average(row => row[decile]))];

    private static double[] OfSample(
        double[] prediction, double[] truth, int components, double[] sensitivity, int[] counted)
    {
        int nodes = counted.Length;
        var squares = new double[sensitivity.Length];
        for (int i = 0; i < truth.Length; i++)
            squares[i / components % squares.Length] += (prediction[i] - truth[i]) * (prediction[i] - truth[i]);
        var order = counted.OrderBy(node => sensitivity[node]);
        double[] ordered = [.. order.Select(node => squares[node])];
        double size = TensorPrimitives.SumOfSquares<double>(truth) / nodes;
        double Within(int decile)
        {
            double[] own = ordered[(decile * nodes / Count)..((decile + 1) * nodes / Count)];
            return Math.Sqrt(own.Average() / size);
        }
        return [.. Enumerable.Range(0, Count).Select(Within)];
    }
}
