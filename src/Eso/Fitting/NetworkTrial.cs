using Eso.Data;
using Eso.Models;
using Eso.Predictors;
using Eso.Predictors.Neural;
using Eso.Settings;

namespace Eso.Fitting;

/// <summary>
/// Trains a network in parts: once for each fold, without its validation samples, and then, if it is wanted, onward
/// with all samples. A checkpoint of any part carries what the parts before it found.
/// </summary>
/// <param name="timeLeft">Null in a run of some epochs.</param>
internal sealed class NetworkTrial(Model start, Machine machine, Supervision supervision, Func<TimeSpan?> timeLeft)
{
    /// <summary>The shares of the run that one fold takes, and that several take together.</summary>
    private const double OneFold = 0.92, AllFolds = 0.6;

    /// <summary>A network that is under this share of the rival's errors by half way needs no more comparing.</summary>
    private const double ClearLead = 0.9;

    /// <summary>
    /// A network is given up if, after such a share of its run, it has never come within such a factor of the rival on
    /// any field. On smooth problems most of its gain comes late, as the rate falls.
    /// </summary>
    private static readonly (double Share, double Factor)[] Hopeless = [(0.25, 100), (0.6, 30)];

    private readonly LearningOptions options = start.Settings.LearningOptions();
    private readonly Snapshot? resumed = supervision.Checkpoints?.Last;
    private readonly List<FoldResult> folds = [.. supervision.Checkpoints?.Last?.Folds ?? []];
    private NeuralPredictor network = (NeuralPredictor)start.Predictor;
    private double closest = double.PositiveInfinity;

    public TrainingProgress Now { get; private set; }

    /// <summary>Of the longest part that ran to its end here; null if none did.</summary>
    public TrainingCurves? Curves { get; private set; }

    public IReadOnlyList<FoldResult> Folds => folds;

    public Standing Standing => folds.Count > 0 ? folds[^1].Standing : Standing.Open;

    private TrainingProgress Done => folds.Count > 0 ? folds[^1].End : default;

    private bool IsResumedPart => resumed?.Folds.Length == folds.Count;

    /// <param name="reserve">Time to leave for other work.</param>
    public void Compare(Blending[] blendings, TimeSpan reserve)
    {
        double share = blendings.Length > 1 ? AllFolds / blendings.Length : OneFold;
        var whole = timeLeft() - reserve;
        var budget = whole is { } time ? Minutes(share * time) : options.Budget;
        while (folds.Count < blendings.Length && Standing == Standing.Open)
        {
            // Each fold starts anew, as the last one's network has seen this one's validation samples.
            if (folds.Count > 0 && !IsResumedPart)
                network = network with { Weights = [.. network.Operator.Network.Parameters.Draw(options.Seed)] };
            var blending = blendings[folds.Count];
            var standing = Learn(blending, options with { Budget = budget }, share, mayLead: blendings.Length == 1);
            using var inference = network.Open(machine);
            folds.Add(new(Now, standing, blending.ErrorsWith([.. inference.Predict(blending.Fold.Validation)])));
        }
        Now = Done;
    }

    public NeuralPredictor Refine(Partition all)
    {
        // A part that is resumed counts its own earlier time.
        var before = resumed is null ? default : resumed.Folds.LastOrDefault()?.End.Elapsed ?? default;
        before += IsResumedPart ? default : resumed?.Progress.Elapsed ?? default;
        double rest = 1 - Done.Fraction;
        var budget = timeLeft() - before is { } left
            ? Minutes(0.99 * left)
            : new Budget(1 + (int)(rest * options.Budget.Epochs!.Value), null);

        // The rate is what one unbroken run would have by now.
        Run(all, options with { Budget = budget, Rate = rest * options.Rate }, 1, null);
        return network;
    }

    private static Budget Minutes(TimeSpan time) => new(null, Math.Max(1e-4, time.TotalMinutes));

    private Standing Learn(Blending blending, LearningOptions how, double share, bool mayLead)
    {
        var standing = Standing.Open;
        double? Validate(IPredictor predictor)
        {
            using var runner = new Runner(start with { Predictor = predictor }, machine);
            var scores = runner.Score(blending.Fold.Validation);
            double[] ratios = [.. scores.Fields.Zip(blending.ErrorsOfReduced, (own, rival) =>
                own.Errors.Mean / rival ?? double.NaN)];
            closest = ratios.Aggregate(closest, double.MinNumber);
            double along = (Now.Fraction - Done.Fraction) / share;
            if (Hopeless.Any(rule => along >= rule.Share && closest > rule.Factor))
                standing = Standing.Hopeless;
            else if (mayLead && along < 0.5 && ratios.All(ratio => ratio < ClearLead))
                standing = Standing.Leads;
            else
                return scores.Overall.Mean;
            network = (NeuralPredictor)predictor;
            throw new OperationCanceledException();
        }
        try
        {
            Run(blending.Fold, how, Done.Fraction + share, Validate);
        }
        catch (OperationCanceledException) when (standing != Standing.Open)
        {
        }
        return standing;
    }

    /// <param name="end">The share of the whole run that is done after this part.</param>
    private void Run(Partition partition, LearningOptions how, double end, Func<IPredictor, double?>? validate)
    {
        var before = Done;
        TrainingProgress Continued(TrainingProgress now) => new(
            double.Lerp(before.Fraction, end, now.Fraction), before.Epoch + now.Epoch, before.Steps + now.Steps,
            before.Elapsed + now.Elapsed, now.Loss, now.TestError ?? before.TestError);
        var watched = supervision with
        {
            Report = now => Report(Continued(now)),
            Checkpoints = supervision.Checkpoints is { } all ? new PartCheckpoints(all, [.. folds]) : null,
        };
        var learnt = Fitter.Learn(start with { Predictor = network }, partition, how, validate, machine, watched);
        (network, Now) = (learnt.Predictor, Continued(learnt.End));
        if (Curves is null || learnt.Curves.StepLosses.Count > Curves.StepLosses.Count)
            Curves = learnt.Curves;
    }

    private void Report(TrainingProgress now)
    {
        Now = now;
        supervision.Report?.Invoke(now);
    }

    /// <summary>Shows one part only the checkpoints that are its own.</summary>
    private sealed class PartCheckpoints(ICheckpoints all, FoldResult[] folds) : ICheckpoints
    {
        public string Path => all.Path;

        public TimeSpan Interval => all.Interval;

        public Snapshot? Last => all.Last?.Folds.Length == folds.Length ? all.Last : null;

        public void Keep(NeuralPredictor predictor, Snapshot snapshot) =>
            all.Keep(predictor, snapshot with { Folds = folds });
    }
}
