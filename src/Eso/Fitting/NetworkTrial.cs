using Eso.Data;
using Eso.Models;
using Eso.Predictors;
using Eso.Predictors.Neural;
using Eso.Settings;

namespace Eso.Fitting;

/// <summary>
/// Trains a network in two parts: most of the way without the validation samples, and then, if it is wanted, briefly
/// with all samples at a lower rate.
/// </summary>
/// <param name="timeLeft">Null in a run of some epochs.</param>
internal sealed class NetworkTrial(Model start, Machine machine, Supervision supervision, Func<TimeSpan?> timeLeft)
{
    private const double FirstShare = 0.8, RefiningRate = 0.25;

    /// <summary>
    /// A network is given up if, after such a share of its run, it has never come within such a factor of the rival on
    /// any field. On smooth problems most of its gain comes late, as the rate falls.
    /// </summary>
    private static readonly (double Share, double Factor)[] Hopeless = [(0.25, 100), (0.6, 30)];

    private readonly LearningOptions options = start.Settings.LearningOptions();

    /// <summary>The time that a resumed run had used before.</summary>
    private readonly TimeSpan earlier = supervision.Checkpoints?.Last?.Progress.Elapsed ?? default;

    private NeuralPredictor network = (NeuralPredictor)start.Predictor;

    public TrainingProgress Now { get; private set; }

    /// <summary>Of the first part; null if that was given up.</summary>
    public TrainingCurves? Curves { get; private set; }

    public bool GaveUp { get; private set; }

    /// <param name="rival">For each field, another predictor's validation error.</param>
    /// <param name="reserve">Time to leave for other work.</param>
    public NeuralPredictor Learn(Partition holdout, double?[] rival, TimeSpan reserve)
    {
        double closest = double.PositiveInfinity;
        double? Validate(IPredictor predictor)
        {
            using var runner = new Runner(start with { Predictor = predictor }, machine);
            var scores = runner.Score(holdout.Validation);
            foreach (var (field, error) in scores.Fields.Zip(rival))
                closest = double.MinNumber(closest, field.Errors.Mean / error ?? double.NaN);
            if (!Hopeless.Any(rule => Now.Fraction >= FirstShare * rule.Share && closest > rule.Factor))
                return scores.Overall.Mean;
            (network, GaveUp) = ((NeuralPredictor)predictor, true);
            throw new OperationCanceledException();
        }
        var budget = timeLeft() is { } left ? Minutes(FirstShare * (left - reserve)) : options.Budget;
        var watched = supervision with { Report = now => Report(now with { Fraction = FirstShare * now.Fraction }) };
        try
        {
            var learnt = Fitter.Learn(start, holdout, options with { Budget = budget }, Validate, machine, watched);
            (network, Curves) = (learnt.Predictor, learnt.Curves);
            Now = learnt.End with { Fraction = FirstShare };
        }
        catch (OperationCanceledException) when (GaveUp)
        {
        }
        return network;
    }

    public NeuralPredictor Refine(Partition all)
    {
        var before = Now;
        TrainingProgress Continued(TrainingProgress now) => new(
            double.Lerp(FirstShare, 1, now.Fraction), before.Epoch + now.Epoch, before.Steps + now.Steps,
            before.Elapsed + now.Elapsed, now.Loss, now.TestError ?? before.TestError);
        var budget = timeLeft() - earlier is { } left
            ? Minutes(0.97 * left)
            : new Budget(1 + options.Budget.Epochs / 5, null);
        var gentle = options with { Budget = budget, Rate = RefiningRate * options.Rate };
        var watched = supervision with { Report = now => Report(Continued(now)), Checkpoints = null };
        var learnt = Fitter.Learn(start with { Predictor = network }, all, gentle, null, machine, watched);
        Now = Continued(learnt.End);
        return learnt.Predictor;
    }

    private static Budget Minutes(TimeSpan time) => new(null, Math.Max(1e-4, time.TotalMinutes));

    private void Report(TrainingProgress now)
    {
        Now = now;
        supervision.Report?.Invoke(now);
    }
}
