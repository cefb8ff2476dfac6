using Eso.Data;
using Eso.Evaluation;
using Eso.Models;
using Eso.Predictors;
using Eso.Reporting;
using Eso.Storage;

namespace Eso.Workflows;

/// <summary>One model's figures.</summary>
/// <param name="Deciles">The overall errors by sensitivity, where two models are compared.</param>
internal sealed record ModelScores(Scores Scores, double[]? Deciles = null);

/// <param name="Baseline">Null for a lone sample.</param>
internal sealed record EvaluationOutcome(
    SampleStore Samples, ModelScores Ours, ModelScores? Theirs, Baseline? Baseline);

/// <summary>Measures a saved model on samples whose targets are known.</summary>
internal sealed record EvaluationRun(string ModelPath, Query Query, Machine Machine)
{
    /// <summary>The file of another model, to compare on the same samples.</summary>
    public string? Against { get; init; }

    public string? Picture { get; init; }

    public ReportRequest? Report { get; init; }

    public EvaluationOutcome Run(Journal journal)
    {
        var model = ModelFile.Load(ModelPath);
        var samples = (Query with { Scored = true }).Read(model, journal.Note, out string[] files);
        using var otherRunner = Against is null ? null : new Runner(ModelFile.Load(Against), Machine);
        var otherSamples = otherRunner is null ? null : ReadAlike(otherRunner.Model, samples, journal);
        string[] inputs = Against is null ? [ModelPath, .. files] : [ModelPath, Against, .. files];
        if (Picture is not null)
            SampleFigure.Check(Picture, samples, inputs);
        if (Report is not null)
            Reporting.Report.Check(Report.PathFor(ModelPath), inputs);
        TargetWarnings.OfZeros(samples, journal.Note);

        // Both are scored by the first model's fields and rule.
        Contender Enter(string path, Runner runner, SampleStore own) =>
            new(NameOf(path), runner, own, Scores.Of(own, runner.Predict(own), model.PoolsFields));
        using var runner = new Runner(model, Machine);
        var ours = Enter(ModelPath, runner, samples);
        var theirs = otherRunner is null ? null : Enter(Against!, otherRunner, otherSamples!);
        var baseline = Baseline.OfEvaluation(samples, model.PoolsFields);
        if (Picture is not null)
            SampleFigure.Save(Picture, runner, samples, ours.Scores);
        if (Report is not null)
        {
            string title = $"Evaluation of {Path.GetFileName(ModelPath)}";
            string summary = $"A model of {model.Predictor.Parameters} weights.";
            var origin = new Provenance(Report.Command, journal.Notes);
            new Report(title, summary, origin, ours, baseline) { Rival = theirs }.Save(Report.PathFor(ModelPath));
        }

        ModelScores WithDeciles(Contender one) => new(
            one.Scores,
            SensitivityDeciles.Overall(
                one.Samples, one.Runner.Predict(one.Samples), model.Predictor, model.PoolsFields));
        return theirs is null
            ? new EvaluationOutcome(samples, new ModelScores(ours.Scores), null, baseline)
            : new EvaluationOutcome(samples, WithDeciles(ours), WithDeciles(theirs), baseline);
    }

    // Folders are named only where they alone tell the two files apart.
    private string NameOf(string path) =>
        Path.GetFileName(ModelPath) == Path.GetFileName(Against) ? path : Path.GetFileName(path);

    // Each model reads the sources in its own way, and the two can be compared only if they come to the same truth.
    private SampleStore ReadAlike(Model other, SampleStore ours, Journal journal)
    {
        void Warn(string line)
        {
            if (Note.IsWarning(line))
                journal.Note($"{line} (This is about {Against}.)");
        }
        SampleStore theirs;
        try
        {
            var alike = Query with { Scored = true, Horizon = ours.History > 0 ? ours.Steps : null };
            theirs = alike.Read(other, Warn, out _);
        }
        catch (InputException e)
        {
            throw new InputException($"{Against} does not take the samples that {ModelPath} takes: {e.Message}", e);
        }
        bool sameTruth = (theirs.Count, theirs.Steps) == (ours.Count, ours.Steps)
            && theirs.Truths.Zip(ours.Truths).All(pair => pair.First.SequenceEqual(pair.Second));
        return sameTruth ? theirs with { Fields = ours.Fields } : throw new InputException(
            $"{Against} and {ModelPath} do not predict the same values of these samples. "
            + "Compare models with the same axes and --history.");
    }
}
