using System.Numerics.Tensors;
using Eso.Data;

namespace Eso.Evaluation;

/// <summary>A field's largest magnitude over a sample's nodes and steps; of one number a run, that number.</summary>
internal readonly record struct Peak(double Predicted, double True)
{
    /// <summary>Relative to the true peak; null where that is zero.</summary>
    public double? Error => True != 0 ? Math.Abs((Predicted - True) / True) : null;
}

/// <param name="Peaks">One for each sample.</param>
internal sealed record FieldScore(Field Field, Errors Errors, Peak[] Peaks)
{
    public double? PeakError => Peaks.Average(peak => peak.Error);
}

/// <summary>How well some samples were predicted, in all and field by field.</summary>
/// <param name="Overall">The mean over the fields; or, if they are pooled, the error of all as one.</param>
internal sealed record Scores(Errors Overall, IReadOnlyList<FieldScore> Fields, bool IsPooled)
{
    /// <param name="predictions">For each sample, [steps, nodes, channels]. Only one is held at a time.</param>
    public static Scores Of(SampleStore samples, IEnumerable<double[]> predictions, bool pooled)
    {
        var tallies = samples.Fields.Select(field => new Tally(field, samples)).ToList();
        pooled &= tallies.Count > 1;
        List<Errors> together = [];
        double[] Counted(double[] values) => samples.Masked(values, 0);
        foreach (var (prediction, truth) in predictions.Select(Counted).Zip(samples.Truths.Select(Counted)))
        {
            tallies.ForEach(tally => tally.Add(prediction, truth));
            if (pooled)
                together.Add(Errors.OfOne(prediction, truth, samples.Steps));
        }
        FieldScore[] fields = [.. tallies.Select(tally => tally.Score)];
        var overall = pooled
            ? Errors.Joined(together, samples.Steps)
            : Errors.MeanOver([.. fields.Select(field => field.Errors)]);
        return new Scores(overall, fields, pooled);
    }

    private sealed class Tally(Field field, SampleStore samples)
    {
        private readonly List<Errors> errors = [];
        private readonly List<Peak> peaks = [];

        public FieldScore Score => new(Field, Errors.Joined(errors, samples.Steps), [.. peaks]);

        private Field Field { get; } = field;

        public void Add(double[] prediction, double[] truth)
        {
            double[] ours = samples.ValuesOf(Field, errors.Count, prediction);
            double[] exact = samples.ValuesOf(Field, errors.Count, truth);
            errors.Add(Errors.OfOne(ours, exact, samples.Steps));
            peaks.Add(new Peak(Largest(ours), Largest(exact)));
        }

        private double Largest(double[] own) =>
            Field.IsNumber ? own[0] : TensorPrimitives.Max<double>(Field.Magnitudes(own));
    }
}
