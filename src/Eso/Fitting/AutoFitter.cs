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
    private readonly Partition[] folds;
    private readonly Blending[] blendings = [];
    private readonly TimeSpan reducedTime;
    private readonly Selection selection = new(Selection.Reduced);
    private ReducedFit? whole;

    /// <summary>Does all that needs no network.</summary>
    public AutoFitter(Experiment experiment, Machine machine, Action<string> note)
    {
        (this.experiment, this.machine) = (experiment, machine);
        bool isAuto = experiment.Settings.Model == Architecture.Auto;
        folds = isAuto ? Holdout.FoldsOf(experiment.Partition) : [];
        bool hasFields = experiment.Schema.Readings.Any(one => one.Role is Role.Input or Role.Series);
        var limit = ReducedShare * TimeLeft();
        string obstacle = "the samples are too few to compare predictors.";
        try
        {
            if (!isAuto || folds is not [] || !hasFields)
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

        if (folds is [] || (experiment.Train.Count <= FewSamples && !experiment.Schema.IsRollout))
        {
            selection = ByLeaveOneOut(note);
            if (folds is [] || IsEnough(selection))
                return;
        }
        var begun = clock.Elapsed;
        blendings = [.. folds.Select(BlendingOn)];
        reducedTime = (clock.Elapsed - begun) / folds.Length;
        selection = OnFolds(folds.Length);
        NeedsNetwork = !IsEnough(selection);
    }

    public bool NeedsNetwork { get; }

    private ReducedFit Whole => whole ??= learner!.Fit(experiment.Train);

    /// <param name="start">A new network or a checkpoint's, if one is needed.</param>
    public Fit Finish(Model? start, Supervision supervision)
    {
        if (start is not null && blendings is [])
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

    private Blending BlendingOn(Partition fold)
    {
        using var inference = learner!.Fit(fold.Train).Predictor.Open(machine);
        return new Blending(fold, [.. inference.Predict(fold.Validation)]);
    }

    private Selection OnFolds(int count)
    {
        var ofMean = Blending.Mean([.. folds[..count].Select(fold => MeanField(fold.Train, fold.Validation).Errors)]);
        var ofReduced = Blending.Mean(blendings[..count].Select(blending => blending.ErrorsOfReduced));
        string samples = Wording.Counted(folds[..count].Sum(fold => fold.Validation.Count), "validation sample");
        return selection with
        {
            Candidates = [new(Selection.Mean, ofMean), new(Selection.Reduced, ofReduced)],
            Measure = count > 1 ? $"{samples} in {count} folds" : samples,
        };
    }

    private (IPredictor, Selection) WithoutNetwork()
    {
        string choice = (experiment.Settings.Model, folds) switch
        {
            (Architecture.Reduced, _) => "Fitted the reduced predictor",
            (_, []) => "Chose the reduced predictor, as the runs are too few for a network",
            _ => "Chose the reduced predictor, as it is closer than a network would get",
        };
        return (Whole.Predictor, selection.Of(Selection.Reduced, choice));
    }

    private (IPredictor, Selection) Compare(NetworkTrial trial)
    {
        trial.Compare(blendings, reserve: whole is null ? reducedTime : default);
        double?[][][] errors = [.. trial.Folds.Select(fold => fold.Errors)];
        var compared = OnFolds(errors.Length).With(new(Selection.Network, Blending.Mean(errors.Select(e => e[^1]))));
        if (trial.Standing == Standing.Leads)
        {
            const string Choice = "Chose ESO, as it was clearly ahead early in its training";
            return (trial.Refine(experiment.Partition), compared.Of(Selection.Network, Choice));
        }
        var blend = Blending.Shares(errors);
        double[] shares = [.. blend.Select(field => field.Share)];
        bool gaveUp = trial.Standing == Standing.Hopeless;
        if (gaveUp || shares.All(share => share == 0))
        {
            string reason = gaveUp ? "ESO was far behind, and was stopped early" : "ESO added nothing";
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
