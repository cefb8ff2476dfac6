using System.Diagnostics;
using Eso.Compute;
using Eso.Data;
using Eso.Models;
using Eso.Settings;

namespace Eso.Training;

internal sealed class DivergenceException(string message) : ArithmeticException(message);

/// <summary>One run of the optimiser over a model's weights.</summary>
internal sealed class TrainingLoop
{
    /// <summary>The share of the time that may go to showing the test error.</summary>
    private const double TestShare = 0.03;

    private readonly Model model;
    private readonly RunSettings settings;
    private readonly Split split;
    private readonly Dataset data;
    private readonly Machine machine;
    private readonly Supervision supervision;
    private readonly TrainingCurves curves;
    private readonly Communicator team;
    private readonly Batches batches;
    private readonly Schedule schedule;
    private readonly Stopwatch clock = new(), testing = new();

    /// <summary>0 where the run follows the clock.</summary>
    private readonly long allSteps;

    /// <summary>The time that a resumed run had used before.</summary>
    private readonly TimeSpan earlier;

    private TrainingProgress now;
    private TimeSpan keptAt;
    private long updates;
    private (double Sum, int Count) epochLoss;

    public TrainingLoop(Model model, Split split, Machine machine, Supervision supervision)
    {
        (this.model, settings, this.split, this.machine, this.supervision) = (model, model.Settings, split, machine, supervision);
        data = Symmetries.Apply(split.Train, settings);
        int samples = split.Train.Count, rotations = data.Count / samples;
        batches = new Batches(samples, Math.Min(settings.Batch!.Value, samples), rotations, settings.Seed!.Value);
        allSteps = (long)(settings.Epochs ?? 0) * batches.PerEpoch;
        var (rate, decay) = (settings.Lr!.Value, settings.WeightDecay!.Value);
        double clip = settings.Clip > 0 ? settings.Clip.Value : double.PositiveInfinity;
        schedule = settings.Recipe == Recipe.Paper ? new OneCycle(rate, clip, decay) : new WarmThenLinear(rate, clip, decay);
        team = new Communicator(supervision.Peers, model.Weights.Length);
        curves = new TrainingCurves(batches.PerEpoch);
        if (supervision.Checkpoints?.Last is { } start)
        {
            (now, updates, epochLoss, earlier) = (start.Progress, start.Updates, start.EpochLoss, start.Progress.Elapsed);
            curves.StepLosses.AddRange(start.StepLosses);
            curves.Tests.AddRange(start.Tests);
        }
    }

    public TrainingResult Run()
    {
        Descend();

        // No step has tried the last update's weights yet.
        if (!model.Weights.All(float.IsFinite) || !double.IsFinite(Errors.Of(model, split.Train.Select([0]), machine).Mean ?? 0))
            throw Diverged(now.Steps);
        var errors = Test();
        var heldOut = errors.OfSamples.OfType<double>().Select(error => double.IsNaN(error) ? double.PositiveInfinity : error);
        model.HeldOutErrors = split.IsInTime ? [] : [.. heldOut.Order()];
        supervision.Report?.Invoke(now);
        return new TrainingResult(model, errors, now, curves);
    }

    private void Descend()
    {
        var work = new LossWork(model, data, team.LargestShare(Math.Min(settings.Batch!.Value, split.Train.Count)));
        using var engine = model.CreateEngine(Purpose.Training, machine, work.MostItems, data.Domains);
        if (supervision.Checkpoints?.Last is { } start)
            engine.RestoreOptimiser(start.Optimiser);
        team.CheckSameWeights(engine);
        clock.Start();
        while (now.Fraction < 1)
        {
            // A state is good only once the next step has found its loss finite.
            bool due = team.Leads && now.Steps > 0 && clock.Elapsed - keptAt >= supervision.Checkpoints?.Interval;
            var snapshot = due ? TakeSnapshot(engine) : null;
            bool stop = Step(work, engine);
            if (snapshot is not null)
                Keep(snapshot);
            if (now.Fraction < 1)
                BetweenSteps(engine, stop);
        }
        engine.GetWeights(model.Weights);
    }

    /// <summary>Returns whether to stop after it.</summary>
    private bool Step(LossWork work, IEngine engine)
    {
        long step = now.Steps;
        if (step % batches.PerEpoch == 0)
            epochLoss = (0, 0);
        var before = epochLoss;
        work.Select(team.ShareOf(batches.Of(step)), step, engine);
        // A query-time model makes an update for each time, while the schedule moves once per batch.
        for (work.Round = 0; work.Round < work.Rounds; work.Round++)
        {
            var loss = team.Differentiate(engine, work);
            updates++;
            double norm = engine.Update(
                allSteps > 0 ? schedule.AtStep(updates, step, allSteps) : schedule.AtFraction(updates, now.Fraction));
            epochLoss = (epochLoss.Sum + loss.Sum, epochLoss.Count + loss.Count);
            if (!double.IsFinite(norm + epochLoss.Sum))
                throw Diverged(step + 1);
        }
        curves.StepLosses.Add((epochLoss.Sum - before.Sum) / (epochLoss.Count - before.Count));
        var (elapsed, stop) = team.Agree(earlier + clock.Elapsed, supervision.Stop.IsCancellationRequested);
        double fraction = allSteps > 0 ? (step + 1.0) / allSteps : Math.Min(1, elapsed.TotalMinutes / settings.Minutes!.Value);
        now = new TrainingProgress(fraction, batches.EpochOf(step), step + 1, elapsed, epochLoss.Sum / epochLoss.Count, now.TestError);
        if (now.Steps % batches.PerEpoch == 0)
            team.CheckSameWeights(engine);
        return stop;
    }

    private void BetweenSteps(IEngine engine, bool stop)
    {
        supervision.Report?.Invoke(now);
        if (stop)
        {
            if (team.Leads)
                Keep(TakeSnapshot(engine));
            throw new OperationCanceledException($"Training was stopped at step {now.Steps}. {WhatIsKept()}", supervision.Stop);
        }
        if (team.Leads && supervision.Report is not null && now.Steps % batches.PerEpoch == 0
            && testing.Elapsed <= TestShare * clock.Elapsed)
        {
            testing.Start();
            engine.GetWeights(model.Weights);
            Test();
            testing.Stop();
        }
    }

    private Errors Test()
    {
        var errors = split.Test.Count > 0 ? Errors.Of(model, split.Test, machine) : Errors.Of(split.Test, []);
        now = now with { TestError = errors.Mean };
        if (errors.Mean is double mean)
            curves.Tests.Add((now.Steps, mean));
        return errors;
    }

    // The weights go into the model.
    private Snapshot TakeSnapshot(IEngine engine)
    {
        engine.GetWeights(model.Weights);
        return new Snapshot(now, updates, epochLoss, engine.SaveOptimiser()!, [.. curves.StepLosses], [.. curves.Tests]);
    }

    private void Keep(Snapshot snapshot)
    {
        supervision.Checkpoints?.Keep(model, snapshot);
        keptAt = clock.Elapsed;
    }

    private string WhatIsKept() => supervision.Checkpoints is { Last: { } last } kept
        ? $"{kept.Path} holds the run as of step {last.Progress.Steps}."
        : "No model was written.";

    private DivergenceException Diverged(long step) => new(FormattableString.Invariant(
        $"Training diverged at step {step}: the loss is no longer finite. {WhatIsKept()} Lower --lr, which was {settings.Lr}."));
}
