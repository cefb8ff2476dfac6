using System.Diagnostics;
using Eso.Data;
using Eso.Evaluation;
using Eso.Models;
using Eso.Predictors;
using Eso.Predictors.Neural;
using Eso.Predictors.Reduced;
using Eso.Settings;

namespace Eso.Fitting;

/// <summary>
/// Fits the cheap reduced predictor first, and a network only while that may still help. The two are compared on
/// samples that neither has seen, and what is kept is then fitted to all. See docs/predictors.md.
/// </summary>
internal sealed class AutoFitter
{
    /// <summary>A network hardly gets below this share of the mean field's error in minutes.</summary>
    private const double Enough = 3e-4;

    /// <summary>With no more samples than this, a fit is so quick that it starts with all of them.</summary>
    private const int FewSamples = 320;

    /// <summary>A fit of the reduced predictor tries no further choices after this share of the minutes.</summary>
    private const double ReducedShare = 0.2;

    private readonly Experiment experiment;
    private readonly Machine machine;
    private readonly Stopwatch clock = Stopwatch.StartNew();
    private readonly ReducedLearner? learner;
    private readonly Partition? holdout;
    private readonly Blending? blending;
    private readonly TimeSpan reducedTime;
    private readonly Selection selection = new(Selection.Reduced);
    private ReducedFit? whole;

    /// <summary>Does all that needs no network.</summary>
    public AutoFitter(Experiment experiment, Machine machine, Action<string> note)
    {
        (this.experiment, this.machine) = (experiment, machine);
        bool isAuto = experiment.Settings.Model == Architecture.Auto;
        holdout = isAuto ? Holdout.Of(experiment.Partition) : null;
        bool hasFields = experiment.Schema.Readings.Any(one => one.Role is Role.Input or Role.Series);
        var limit = ReducedShare * TimeLeft();
        string obstacle = "the samples are too few to compare predictors.";
        try
        {
            if (!isAuto || holdout is not null || !hasFields)
                learner = new(experiment.Schema, experiment.Train, machine.Threads) { Limit = limit };
        }
        catch (InputException e) when (isAuto)
        {
            obstacle = e.Message.Replace(ReducedLearner.MorphRemedy, "", StringComparison.Ordinal).TrimEnd();
        }
        if (learner is null)
        {
            (NeedsNetwork, selection) = (true, new(Selection.Network) { Reason = $"Chose ESO: {obstacle}" });
            return;
        }

        if (holdout is null || (experiment.Train.Count <= FewSamples && !experiment.Schema.IsRollout))
        {
            selection = ByLeaveOneOut(note);
            if (holdout is null || IsEnough(selection))
                return;
        }
        var begun = clock.Elapsed;
        using var inference = learner.Fit(holdout.Train).Predictor.Open(machine);
        reducedTime = clock.Elapsed - begun;
        blending = new Blending(holdout.Validation, [.. inference.Predict(holdout.Validation)]);
        var mean = MeanField(holdout.Train, holdout.Validation);
        selection = selection with
        {
            Candidates = [mean, new(Selection.Reduced, blending.ErrorsOfReduced)],
            Measure = Wording.Counted(holdout.Validation.Count, "validation sample"),
        };
        NeedsNetwork = !IsEnough(selection);
    }

    public bool NeedsNetwork { get; }

    private ReducedFit Whole => whole ??= learner!.Fit(experiment.Train);

    /// <param name="start">A new network or a checkpoint's, if one is needed.</param>
    public Fit Finish(Model? start, Supervision supervision)
    {
        if (start is not null && blending is null)
            return Fitter.Continue(start, experiment, machine, supervision) with { Selection = selection };
        var trial = start is null ? null : new NetworkTrial(start, machine, supervision, TimeLeft);
        var (predictor, chosen) = trial is null ? WithoutNetwork() : Compare(trial);
        supervision.Stop.ThrowIfCancellationRequested();

        var settings = predictor is ReducedPredictor ? Fitter.Recorded(experiment.Settings) : start!.Settings;
        var calibration = new Calibration(InputRange.Of(experiment.Train, predictor), experiment.Schema.Fields.Count);
        var model = new Model(settings, experiment.Schema, predictor, calibration);
        using var runner = new Runner(model, machine);
        var test = runner.Score(experiment.Test);
        // Without a network, the error on unseen samples stands for the loss.
        var end = trial?.Now ?? default(TrainingProgress) with { Loss = chosen.Candidates[1].Error ?? 0 };
        end = end with { Fraction = 1, Elapsed = clock.Elapsed, TestError = test.Overall.Mean };
        supervision.Report?.Invoke(end);
        model = experiment.Partition.IsInTime ? model : model with { Calibration = calibration.With(test) };
        return new Fit(model, test, end, trial?.Curves ?? new TrainingCurves(1)) { Selection = chosen };
    }

    private static bool IsEnough(Selection found) => found.Candidates[1].Errors.Zip(found.Candidates[0].Errors)
        .All(pair => pair.Second is null or 0 || pair.First <= Enough * pair.Second);

    private static Candidate MeanField(SampleStore training, SampleStore validation)
    {
        var scores = Baseline.OfTraining(training, validation, pooled: false).Scores;
        return new(Selection.Mean, [.. scores.Fields.Select(field => field.Errors.Mean)]);
    }

    private (IPredictor, Selection) WithoutNetwork()
    {
        string choice = (experiment.Settings.Model, holdout) switch
        {
            (Architecture.Reduced, _) => "Fitted the reduced predictor",
            (_, null) => "Chose the reduced predictor, as the runs are too few for a network",
            _ => "Chose the reduced predictor, as it is closer than a network would get",
        };
        return (Whole.Predictor, selection.Of(Selection.Reduced, choice));
    }

    private (IPredictor, Selection) Compare(NetworkTrial trial)
    {
        var learnt = trial.Learn(holdout!, blending!.ErrorsOfReduced, reserve: whole is null ? reducedTime : default);
        using var inference = learnt.Open(machine);
        double[][] answers = [.. inference.Predict(holdout!.Validation)];
        var compared = selection.With(new(Selection.Network, Blending.ErrorsOf(holdout.Validation, answers)));
        var blend = blending.Shares(answers);
        double[] shares = [.. blend.Select(field => field.Share)];
        if (trial.GaveUp || shares.All(share => share == 0))
        {
            string reason = trial.GaveUp ? "ESO was far behind, and was stopped early" : "ESO added nothing";
            return (Whole.Predictor, compared.Of(Selection.Reduced, $"Chose the reduced predictor, as {reason}"));
        }
        if (shares.All(share => share == 1))
        {
            const string Choice = "Chose ESO, as the reduced predictor added nothing";
            return (trial.Refine(experiment.Partition), compared.Of(Selection.Network, Choice));
        }

        // The network gets whatever time is then left.
        var reduced = Whole.Predictor;
        var predictor = new BlendedPredictor(trial.Refine(experiment.Partition), reduced, shares);
        var parts = experiment.Schema.Fields.Zip(shares, (field, share) => $"{100 * share:0}% of {field.Name}");
        string words = $"Chose a blend of the reduced predictor with ESO, whose share is {Wording.Listed([.. parts])}";
        compared = compared.With(new(Selection.Blend, [.. blend.Select(field => field.Error)]));
        return (predictor, compared.Of(Selection.Blend, words));
    }

    private TimeSpan? TimeLeft() =>
        experiment.Settings.Minutes is double minutes ? TimeSpan.FromMinutes(minutes) - clock.Elapsed : null;

    // Leaving a sample out of a mean of n makes its error n / (n − 1) times as large. A rollout's errors are those of
    // one step's change, for which repeating the last frame scores 1.
    private Selection ByLeaveOneOut(Action<string> note)
    {
        var train = experiment.Train;
        double?[] ofMean = experiment.Schema.IsRollout
            ? [.. train.Fields.Select(_ => (double?)1)]
            : [.. MeanField(train, train).Errors.Select(error => error * train.Count / Math.Max(1, train.Count - 1))];

        // A kernel that is tuned to a handful of samples can make their errors as small as it likes.
        bool canJudge = train.Count >= Holdout.FewestSamples;
        double?[] ofReduced = [.. Whole.Errors.Select(errors => canJudge ? errors.Average() : (double?)null)];
        return selection with
        {
            Candidates = [new(Selection.Mean, ofMean), new(Selection.Reduced, ofReduced)],
            Measure = $"each {(experiment.Schema.IsRollout ? "step's change" : "sample")}, left out in turn",
            Suspects = SuspectRuns.Of(train, Whole, learner!, ofMean, machine, note),
        };
    }
}
