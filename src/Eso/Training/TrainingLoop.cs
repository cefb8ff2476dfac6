using System.Diagnostics;
using Eso.Compute;
using Eso.Models;
using Eso.Settings;

namespace Eso.Training;

internal sealed class DivergenceException(string message) : Exception(message);

/// <summary>One run of the optimiser over a model's weights, grid by grid.</summary>
internal sealed class TrainingLoop
{
    /// <summary>The share of the time that may go to showing the test error.</summary>
    private const double TestShare = 0.03;

    private const long LargeHeap = 128 << 20;

    private readonly Model model;
    private readonly RunSettings settings;
    private readonly Split split;
    private readonly Machine machine;
    private readonly Action<TrainingProgress>? report;
    private readonly Batches batches;
    private readonly Schedule schedule;
    private readonly Stopwatch clock = new(), testing = new();

    /// <summary>0 where the run follows the clock.</summary>
    private readonly long allSteps;

    private TrainingProgress now;
    private OptimiserState? optimiser;
    private long updates;

    // The sum of the losses in this epoch, and their count.
    private double losses;
    private int scored;

    public TrainingLoop(Model model, Split split, Machine machine, Action<TrainingProgress>? report)
    {
        (this.model, settings, this.split, this.machine, this.report) = (model, model.Settings, split, machine, report);
        int samples = split.Train.Count, turns = Symmetries.Apply(split.Train, settings).Count / samples;
        batches = new Batches(samples, Math.Min(settings.Batch!.Value, samples), turns, settings.Seed!.Value);
        allSteps = (long)(settings.Epochs ?? 0) * batches.PerEpoch;
        var (rate, decay) = (settings.Lr!.Value, settings.WeightDecay!.Value);
        double clip = settings.Clip > 0 ? settings.Clip.Value : double.PositiveInfinity;
        schedule = settings.Recipe == Recipe.Paper ? new OneCycle(rate, clip, decay) : new WarmThenLinear(rate, clip, decay);
    }

    public TrainingResult Run()
    {
        foreach (var (stride, until) in CoarseGrids.Stages(settings.Coarse).Where(stage => now.Fraction < stage.Until))
            TrainOnGrid(stride, until);

        // No step has tried the last update's weights yet.
        if (!model.Weights.All(float.IsFinite) || !double.IsFinite(Errors.Of(model, split.Train.Select([0]), machine).Mean ?? 0))
            throw Diverged(now.Steps);
        var errors = TestErrors(1);
        now = now with { TestError = errors.Mean };
        report?.Invoke(now);
        return new TrainingResult(model, errors, now);
    }

    private void TrainOnGrid(int stride, double until)
    {
        var data = Symmetries.Apply(split.Train.Thinned(stride), settings);
        var work = new LossWork(model, data);
        ReturnReadBuffers();
        using var engine = model.CreateEngine(Purpose.Training, machine, work.MostItems, data.Extents);
        if (optimiser is not null)
            engine.RestoreOptimiser(optimiser);
        clock.Start();
        while (now.Fraction < until)
        {
            Step(work, engine);
            if (report is null || now.Fraction >= 1)
                continue;
            report(now);
            if (now.Steps % batches.PerEpoch == 0 && testing.Elapsed <= TestShare * clock.Elapsed)
            {
                testing.Start();
                engine.GetWeights(model.Weights);
                now = now with { TestError = TestErrors(stride).Mean };
                testing.Stop();
            }
        }
        engine.GetWeights(model.Weights);
        optimiser = now.Fraction < 1 ? engine.SaveOptimiser() : null;
    }

    private void Step(LossWork work, IEngine engine)
    {
        long step = now.Steps;
        if (step % batches.PerEpoch == 0)
            (losses, scored) = (0, 0);
        work.Select(batches.Of(step), step, engine);
        // A query-time model makes an update for each time, while the schedule moves once per batch.
        for (work.Round = 0; work.Round < work.Rounds; work.Round++)
        {
            engine.Differentiate(work);
            updates++;
            double norm = engine.Update(allSteps > 0 ? schedule.AtStep(updates, step, allSteps) : schedule.AtFraction(updates, now.Fraction));
            (losses, scored) = (losses + work.Total, scored + work.Items);
            if (!double.IsFinite(norm + losses))
                throw Diverged(step + 1);
        }
        var elapsed = clock.Elapsed;
        double fraction = allSteps > 0 ? (step + 1.0) / allSteps : Math.Min(1, elapsed.TotalMinutes / settings.Minutes!.Value);
        now = new TrainingProgress(fraction, batches.EpochOf(step), step + 1, elapsed, losses / scored, now.TestError);
    }

    private Errors TestErrors(int stride) =>
        split.Test.Count > 0 ? Errors.Of(model, split.Test.Thinned(stride), machine) : Errors.Of(split.Test, []);

    // Reading leaves arrays of doubles behind, and since a step allocates nothing, no collection would ever free them.
    private static void ReturnReadBuffers()
    {
        if (GC.GetGCMemoryInfo().TotalCommittedBytes > LargeHeap)
            GC.Collect(GC.MaxGeneration, GCCollectionMode.Aggressive, blocking: true, compacting: true);
    }

    private DivergenceException Diverged(long step) => new(FormattableString.Invariant(
        $"Training diverged at step {step}: the loss is no longer finite. No model was written. Lower --lr, which was {settings.Lr}."));
}
