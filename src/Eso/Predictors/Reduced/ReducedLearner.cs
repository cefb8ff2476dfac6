using System.Diagnostics;
using Eso.Data;
using Eso.Geometry.Algebra;
using Eso.Geometry.Morphing;

namespace Eso.Predictors.Reduced;

/// <param name="Errors">For each field, each sample's leave-one-out error; of a rollout, in a step's change.</param>
internal sealed record ReducedFit(ReducedPredictor Predictor, double[][] Errors);

/// <summary>Fits reduced predictors to a set of samples, or to parts of it. Each mesh is morphed once.</summary>
internal sealed class ReducedLearner
{
    /// <summary>The cost grows as the cube of the samples, so beyond this many only some are used.</summary>
    public const int MostSamples = 1200;

    public const string MorphRemedy = "For such data, train with --model eso.";

    private readonly Schema schema;
    private readonly Workers workers;
    private readonly ReferenceMesh? reference;
    private readonly Dictionary<Domain, Morph?> morphs = new(ReferenceEqualityComparer.Instance);

    /// <exception cref="InputException">Some mesh is of another kind than the rest.</exception>
    public ReducedLearner(Schema schema, SampleStore samples, int threads)
    {
        (this.schema, workers) = (schema, new Workers(threads));
        if (schema.Domain is not null)
            return;
        var typical = Typical(samples).Domain;
        reference = new ReferenceMesh(typical.UserMesh!, typical.Cells switch
        {
            null => Carriers.Nodes,
            { WithNodes: true } => Carriers.Nodes | Carriers.Cells,
            _ => Carriers.Cells,
        });
        Sample[] distinct = [.. samples.Samples.DistinctBy(sample => sample.Domain)];
        var found = new Morph?[distinct.Length];
        workers.ForEach(found.Length, i => found[i] = ReducedInference.MorphOf(reference, distinct[i]));
        foreach (var (sample, morph) in distinct.Zip(found))
            morphs[sample.Domain] = morph;
    }

    /// <summary>How long one fit may search; null for no limit.</summary>
    public TimeSpan? Limit { get; init; }

    /// <param name="samples">Some of those that it was made for.</param>
    public ReducedFit Fit(SampleStore samples)
    {
        var clock = Stopwatch.StartNew();
        bool IsLate() => clock.Elapsed > Limit;
        if (samples is { History: > 0, Steps: > 1 })
            samples = samples.Windows(SingleSteps(samples), samples.History, 1);
        int count = Math.Min(MostSamples, samples.Count);
        samples = samples.Select(Spacing.Evenly(count, samples.Count));
        Morph? MorphOf(int i) => morphs.GetValueOrDefault(samples[i].Domain);
        Given GivenTo(int i) => ReducedInference.GivenTo(samples, i, MorphOf(i));
        int nodes = reference?.Points ?? schema.Domain!.Nodes;
        var blocks = InputBlocks.Fit(schema, count, GivenTo, nodes, workers);
        var predictor = new ReducedPredictor(schema, reference, blocks, []);
        var scores = new Dense(count, blocks.Sum(block => block.Scores));
        int next = 0;
        foreach (var block in blocks)
        {
            var own = scores.Window(0, count, next, block.Scores);
            block.Basis?.Project(count, i => block.In(GivenTo(i), nodes), workers).Coefficients.CopyTo(own);
            for (int i = 0; block.Basis is null && i < count; i++)
                block.Encode(GivenTo(i), nodes).CopyTo(own.Row(i));
            next += block.Scores;
        }

        var fitter = new FieldLearner(samples, blocks, scores, workers) { IsLate = IsLate };
        bool IsCarried(Field field) => schema.TargetDomain is null && field.Location != Location.Run;
        var fields = schema.Fields.Select(field => fitter.Fit(field, IsCarried(field) ? MorphOf : _ => null)).ToList();
        return new ReducedFit(
            predictor with { Fields = [.. fields.Select(one => one.Field)] }, [.. fields.Select(one => one.Errors)]);
    }

    private static IEnumerable<(int Sample, int Start)> SingleSteps(SampleStore stretches) =>
        from sample in Enumerable.Range(0, stretches.Count)
        from start in Enumerable.Range(0, stretches.Steps)
        select (sample, start);

    // The run nearest the middle of the parameters, so that the others need the least morphing. Of those near it, the
    // one with the finest mesh.
    private static Sample Typical(SampleStore samples)
    {
        double[] Features(Sample sample) => [.. sample.Parameters, sample.Domain.Nodes];
        var features = samples.Samples.Select(Features).ToList();
        var scale = Normaliser.Fit(features, [1, 1, features[0].Length], Normalisation.Channel);
        double Distance(Sample sample) => Features(sample).Select(scale.Standardise).Sum(x => x * x);
        return samples.Samples.OrderBy(Distance).Take(1 + samples.Count / 8).MaxBy(sample => sample.Domain.Nodes)!;
    }
}
