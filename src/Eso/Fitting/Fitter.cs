using Eso.Data;
using Eso.Evaluation;
using Eso.Models;
using Eso.Predictors;
using Eso.Predictors.Neural;
using Eso.Settings;

namespace Eso.Fitting;

/// <summary>A fitted model, and how it did on the test samples.</summary>
internal sealed record Fit(Model Model, Scores Test, TrainingProgress End, TrainingCurves Curves);

/// <summary>From samples and a budget to a model. The test samples are only scored: no choice rests on them.</summary>
internal static class Fitter
{
    public static Fit Fit(Experiment experiment, Machine machine, Supervision supervision, Action<string> note) =>
        Continue(Start(experiment, note), experiment, machine, supervision);

    /// <summary>An untrained model for the data, with all its settings chosen.</summary>
    public static Model Start(Experiment experiment, Action<string> note)
    {
        var (settings, schema) = (Defaults.Fill(experiment), experiment.Schema);
        var options = settings.NetworkOptions();
        int threads = settings.Threads ?? 0;
        var symmetries = settings.Symmetries();
        var rotated = symmetries?.Apply(experiment.Train) ?? experiment.Train;
        NetworkDomain? Prepare(Domain? domain, DomainOptions how) =>
            domain is null ? null : NetworkDomain.Of(domain, how, threads, note);
        var network = new NeuralOperator(
            options, schema,
            Prepare(schema.Domain, options.Domain),
            Prepare(schema.TargetDomain, options.Domain.ForTargets),
            Normalisers.Fit(rotated, options, settings.PoolsFields()));
        WarnOfConstantFields(network, note);
        var (count, stretches) = (experiment.Train.Count, experiment.Partition.Stretches);
        if (symmetries is not null && Symmetries.LookBroken(rotated, count, stretches))
        {
            note("warning: the mean target changes when the grid is turned, so the physics may lack this symmetry, "
                + "and --symmetry would then raise the error. Compare with a run without it.");
        }

        network.Prepare(experiment.Train, threads);
        var predictor = new NeuralPredictor(network, [.. network.Network.Parameters.Draw(settings.Seed!.Value)]);
        var range = InputRange.Of(symmetries?.MayChangeValues == true ? rotated : experiment.Train, predictor);
        var recorded = settings with { Threads = null, Backend = null, Device = null, Libtorch = null, Out = null };
        return new Model(recorded, schema, predictor, new Calibration(range, schema.Fields.Count));
    }

    /// <summary>Trains a model that <see cref="Start"/> made, or that a checkpoint holds.</summary>
    public static Fit Continue(Model start, Experiment experiment, Machine machine, Supervision supervision)
    {
        Scores Score(IPredictor predictor, SampleStore samples)
        {
            using var runner = new Runner(start with { Predictor = predictor }, machine);
            return runner.Score(samples);
        }
        Func<IPredictor, double?>? ErrorOn(SampleStore samples) =>
            samples.Count == 0 ? null : predictor => Score(predictor, samples).Overall.Mean;

        var partition = experiment.Partition;
        var rotated = start.Settings.Symmetries()?.Apply(partition.Train) ?? partition.Train;
        var training = new TrainingSet(rotated, rotated.Count / partition.Train.Count)
        {
            ValidationError = ErrorOn(partition.Validation),
        };
        var watched = supervision with { TestError = supervision.Report is null ? null : ErrorOn(partition.Test) };
        var options = start.Settings.LearningOptions();
        var learnt = new TrainingLoop((NeuralPredictor)start.Predictor, training, options, machine, watched).Run();

        var test = Score(learnt.Predictor, partition.Test);
        var end = learnt.End with { TestError = test.Overall.Mean };
        long chosenSteps = learnt.Curves.Best?.Steps ?? end.Steps;
        if (end.TestError is double error && chosenSteps == end.Steps)
            learnt.Curves.Tests.Add(new(end.Steps, error));
        supervision.Report?.Invoke(end);
        var calibration = partition.IsInTime ? start.Calibration : start.Calibration.With(test);
        var trained = start with { Predictor = learnt.Predictor, Calibration = calibration };
        return new Fit(trained, test, end, learnt.Curves);
    }

    private static void WarnOfConstantFields(NeuralOperator network, Action<string> note)
    {
        var fields = network.Schema.Fields;
        double[] scales = network.Normalisers.Outputs.Scale;
        foreach (var field in fields.Where(field => field.In(scales, network.Channels).All(scale => scale == 0)))
        {
            string which = fields.Count > 1 ? $" of {field.Name}" : "";
            note($"warning: the training targets{which} do not vary, as --normalise-target measures them, "
                + "so the model will give their mean for any input. Check the variable, or train on more samples.");
        }
    }
}
