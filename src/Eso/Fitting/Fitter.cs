using Eso.Data;
using Eso.Evaluation;
using Eso.Models;
using Eso.Predictors;
using Eso.Predictors.Neural;
using Eso.Settings;

namespace Eso.Fitting;

/// <summary>A fitted model, and how it did on the test samples.</summary>
internal sealed record Fit(Model Model, Scores Test, TrainingProgress End, TrainingCurves Curves)
{
    public Selection Selection { get; init; } = new(Wording.Kebab($"{Model.Settings.Model ?? Architecture.Eso}"));
}

/// <summary>From samples and a budget to a model. The test samples are only scored: no choice rests on them.</summary>
internal static class Fitter
{
    public static Fit Fit(Experiment experiment, Machine machine, Supervision supervision, Action<string> note)
    {
        if (experiment.Settings.IsOfNetwork())
            return Continue(Start(experiment, note), experiment, machine, supervision);
        var auto = new AutoFitter(experiment, machine, note);
        return auto.Finish(auto.NeedsNetwork ? Start(experiment, note) : null, supervision);
    }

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
        return new Model(Recorded(settings), schema, predictor, new Calibration(range, schema.Fields.Count));
    }

    /// <summary>Where a run was made is no part of its model.</summary>
    public static RunSettings Recorded(RunSettings settings) =>
        settings with { Threads = null, Backend = null, Device = null, Libtorch = null, Out = null };

    /// <summary>Trains a model that <see cref="Start"/> made, or that a checkpoint holds.</summary>
    public static Fit Continue(Model start, Experiment experiment, Machine machine, Supervision supervision)
    {
        var partition = experiment.Partition;
        var validate = ErrorOn(partition.Validation, start, machine);
        var learnt = Learn(start, partition, start.Settings.LearningOptions(), validate, machine, supervision);
        var test = Score(start with { Predictor = learnt.Predictor }, partition.Test, machine);
        var end = learnt.End with { TestError = test.Overall.Mean };
        long chosenSteps = learnt.Curves.Best?.Steps ?? end.Steps;
        if (end.TestError is double error && chosenSteps == end.Steps)
            learnt.Curves.Tests.Add(new(end.Steps, error));
        supervision.Report?.Invoke(end);
        var calibration = partition.IsInTime ? start.Calibration : start.Calibration.With(test);
        var trained = start with { Predictor = learnt.Predictor, Calibration = calibration };
        return new Fit(trained, test, end, learnt.Curves);
    }

    /// <summary>One run of the optimiser on a partition's training samples.</summary>
    public static LearningResult Learn(
        Model start, Partition partition, LearningOptions options, Func<IPredictor, double?>? validationError,
        Machine machine, Supervision supervision)
    {
        var rotated = start.Settings.Symmetries()?.Apply(partition.Train) ?? partition.Train;
        var training = new TrainingSet(rotated, rotated.Count / partition.Train.Count)
        {
            ValidationError = validationError,
        };
        var testError = supervision.Report is null ? null : ErrorOn(partition.Test, start, machine);
        var watched = supervision with { TestError = testError };
        return new TrainingLoop((NeuralPredictor)start.Predictor, training, options, machine, watched).Run();
    }

    private static Scores Score(Model model, SampleStore samples, Machine machine)
    {
        using var runner = new Runner(model, machine);
        return runner.Score(samples);
    }

    private static Func<IPredictor, double?>? ErrorOn(SampleStore samples, Model model, Machine machine) =>
        samples.Count == 0 ? null : other => Score(model with { Predictor = other }, samples, machine).Overall.Mean;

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
