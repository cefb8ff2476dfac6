using System.Collections.Immutable;
using System.Diagnostics;
using System.Runtime.InteropServices;
using Eso.Compute;

namespace Eso.Predictors.Neural;

internal sealed class DivergenceException(string message) : ArithmeticException(message);

internal sealed record LearningResult(NeuralPredictor Predictor, TrainingProgress End, TrainingCurves Curves);

/// <summary>Learns a network's weights: one run of the optimiser, from samples and a budget to a predictor.</summary>
internal sealed class TrainingLoop
{
    /// <summary>The shares of the time that may go to showing the test error, and to validation.</summary>
    private const double TestShare = 0.03, ValidationShare = 0.05;

    /// <summary>
    /// A run of known length validates at fixed epochs, so that its result does not follow the clock.
    /// </summary>
    private const int MostValidations = 50;

    private readonly NeuralPredictor start;
    private readonly TrainingSet training;
    private readonly LearningOptions options;
    private readonly Machine machine;
    private readonly Supervision supervision;
    private readonly TrainingCurves curves;
    private readonly Communicator ranks;
    private readonly Batches batches;
    private readonly Schedule schedule;
    private readonly Stopwatch clock = new(), testing = new(), validating = new();

    /// <summary>0 where the run follows the clock.</summary>
    private readonly long allSteps;

    /// <summary>The time that a resumed run had used before.</summary>
    private readonly TimeSpan earlier;

    private TrainingProgress now;
    private TimeSpan keptAt;
    private long updates;
    private (double Sum, int Count) epochLoss;
    private ImmutableArray<float> bestWeights = [];

    /// <param name="start">The first weights, or those of the checkpoint.</param>
    public TrainingLoop(
        NeuralPredictor start, TrainingSet training, LearningOptions options, Machine machine, Supervision supervision)
    {
        this.start = start;
        this.training = training;
        this.options = options;
        this.machine = machine;
        this.supervision = supervision;
        schedule = options.Schedule;
        batches = new Batches(training.Count, BatchSize, training.Rotations, options.Seed);
        allSteps = (long)(options.Budget.Epochs ?? 0) * batches.PerEpoch;
        ranks = new Communicator(supervision.Peers, start.Parameters);
        curves = new TrainingCurves(batches.PerEpoch);
        if (supervision.Checkpoints?.Last is not { } resumed)
            return;
        (now, updates, epochLoss, _) = resumed;
        earlier = now.Elapsed;
        bestWeights = [.. resumed.BestWeights];
        curves.StepLosses.AddRange(resumed.StepLosses);
        curves.Tests.AddRange(resumed.Tests);
        curves.Validations.AddRange(resumed.Validations);
    }

    private int BatchSize => Math.Min(options.Batch, training.Count);

    private bool IsAtEpochsEnd => now.Steps % batches.PerEpoch == 0;

    /// <summary>Gives the weights with the lowest validation error, or without validation samples the last.</summary>
    public LearningResult Run()
    {
        var last = Descend();

        // No step has tried the last update's weights yet.
        using (var inference = last.Open(machine))
        {
            double[] first = inference.Predict(training.Samples.Select([0])).Single();
            if (!last.Weights.All(float.IsFinite) || !first.All(double.IsFinite))
                throw Diverged(now.Steps);
        }
        Validate(last);
        return new LearningResult(bestWeights.IsEmpty ? last : last with { Weights = bestWeights }, now, curves);
    }

    private NeuralPredictor Descend()
    {
        var network = start.Operator;
        var work = LossWork.For(network, training.Samples, options.Loss, options.Seed, ranks.LargestShare(BatchSize));
        var size = network.SizeFor(training.Samples, machine.Threads);
        using var engine = network.CreateEngine(size, work.Purpose, machine, work.MostItems, OptimiserBytes());
        engine.SetWeights(start.Weights.AsSpan());
        if (supervision.Checkpoints?.Last is { } resumed)
            engine.RestoreOptimiser(resumed.Optimiser);
        ranks.CheckSameWeights(engine);
        clock.Start();
        while (now.Fraction < 1)
        {
            // A state is good only once the next step has found its loss finite.
            bool due = ranks.Leads && now.Steps > 0 && clock.Elapsed - keptAt >= supervision.Checkpoints?.Interval;
            var state = due ? StateOf(engine) : null;
            bool stop = Step(work, engine);
            if (state is not null)
                Keep(state);
            if (now.Fraction < 1)
                BetweenSteps(engine, stop);
        }
        return PredictorOf(engine);
    }

    // Two moments, and SOAP's bases and covariances. Each is there once more in a snapshot, and once more in its file.
    private double OptimiserBytes()
    {
        var parameters = start.Operator.Network.Parameters.All;
        long matrices = options.Recipe == Recipe.Paper ? 0 : parameters.Sum(p => (long)OptimiserState.MatrixLength(p));
        return 3.0 * 2 * sizeof(float) * (start.Parameters + matrices);
    }

    /// <summary>Returns whether to stop after it.</summary>
    private bool Step(LossWork work, IEngine engine)
    {
        long step = now.Steps;
        if (IsAtEpochsEnd)
            epochLoss = (0, 0);
        var before = epochLoss;
        work.Select(ranks.ShareOf(batches.Of(step)), step, now.Fraction, engine);
        // A query-time model makes an update for each time, while the schedule moves once per batch.
        for (work.Round = 0; work.Round < work.Rounds; work.Round++)
        {
            var loss = ranks.Differentiate(engine, work);
            updates++;
            double norm = engine.Update(
                allSteps > 0 ? schedule.AtStep(updates, step, allSteps) : schedule.AtFraction(updates, now.Fraction));
            epochLoss = (epochLoss.Sum + loss.Sum, epochLoss.Count + loss.Count);
            if (!double.IsFinite(norm + epochLoss.Sum))
                throw Diverged(step + 1);
        }
        curves.StepLosses.Add((epochLoss.Sum - before.Sum) / (epochLoss.Count - before.Count));

        var (elapsed, stop) = ranks.Agree(earlier + clock.Elapsed, supervision.Stop.IsCancellationRequested);
        double fraction = allSteps > 0
            ? (step + 1.0) / allSteps
            : Math.Min(1, elapsed.TotalMinutes / options.Budget.Minutes!.Value);
        double meanLoss = epochLoss.Sum / epochLoss.Count;
        now = new TrainingProgress(fraction, batches.EpochOf(step), step + 1, elapsed, meanLoss, now.TestError);
        if (IsAtEpochsEnd)
            ranks.CheckSameWeights(engine);
        return stop;
    }

    private void BetweenSteps(IEngine engine, bool stop)
    {
        supervision.Report?.Invoke(now);
        bool mayMeasure = ranks.Leads && IsAtEpochsEnd;
        if (mayMeasure && IsValidationDue())
            Validate(PredictorOf(engine));
        if (stop)
        {
            if (ranks.Leads)
                Keep(StateOf(engine));
            throw new OperationCanceledException(
                $"Training was stopped at step {now.Steps}. {WhatIsKept()}", supervision.Stop);
        }
        if (mayMeasure && supervision.TestError is not null && testing.Elapsed <= TestShare * clock.Elapsed)
        {
            testing.Start();
            now = now with { TestError = supervision.TestError(PredictorOf(engine)) };
            if (now.TestError is double error)
                curves.Tests.Add(new(now.Steps, error));
            testing.Stop();
        }
    }

    private bool IsValidationDue()
    {
        if (training.ValidationError is null)
            return false;
        return options.Budget.Epochs is int epochs
            ? now.Epoch % ((epochs - 1) / MostValidations + 1) == 0
            : validating.Elapsed <= ValidationShare * clock.Elapsed;
    }

    private void Validate(NeuralPredictor predictor)
    {
        validating.Start();
        if (training.ValidationError?.Invoke(predictor) is double error && double.IsFinite(error))
        {
            if (curves.Best is not { } best || error < best.Error)
                bestWeights = predictor.Weights;
            curves.Validations.Add(new(now.Steps, error));
        }
        validating.Stop();
    }

    private NeuralPredictor PredictorOf(IEngine engine)
    {
        var weights = new float[start.Parameters];
        engine.GetWeights(weights);
        return start with { Weights = ImmutableCollectionsMarshal.AsImmutableArray(weights) };
    }

    private State StateOf(IEngine engine)
    {
        var snapshot = new Snapshot(now, updates, epochLoss, engine.SaveOptimiser()!)
        {
            StepLosses = [.. curves.StepLosses],
            Tests = [.. curves.Tests],
            Validations = [.. curves.Validations],
            BestWeights = [.. bestWeights],
        };
        return new State(PredictorOf(engine), snapshot);
    }

    private void Keep(State state)
    {
        supervision.Checkpoints?.Keep(state.Predictor, state.Snapshot);
        keptAt = clock.Elapsed;
    }

    private string WhatIsKept() => supervision.Checkpoints is { Last: { } last } kept
        ? $"{kept.Path} holds the run as of step {last.Progress.Steps}."
        : "No model was written.";

    private DivergenceException Diverged(long step) => new(
        $"Training diverged at step {step}: the loss is no longer finite. {WhatIsKept()} "
        + FormattableString.Invariant($"Lower --lr, which was {options.Rate}."));

    private sealed record State(NeuralPredictor Predictor, Snapshot Snapshot);
}
