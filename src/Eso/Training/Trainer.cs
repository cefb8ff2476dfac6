using System.Diagnostics;
using Eso.Compute;
using Eso.Data;
using Eso.Models;
using Eso.Settings;

namespace Eso.Training;

/// <param name="Epoch">From 1.</param>
/// <param name="Loss">The mean loss of a sample, over this epoch so far.</param>
/// <param name="TestError">The latest; null before the first.</param>
internal readonly record struct TrainingProgress(double Fraction, int Epoch, long Steps, TimeSpan Elapsed, double Loss, double? TestError)
{
    public TimeSpan Left => Fraction > 0 ? Elapsed * Math.Max(0, 1 / Fraction - 1) : TimeSpan.Zero;
}

internal sealed record TrainingResult(Model Model, Errors TestErrors, TrainingProgress End);

internal sealed class DivergenceException(string message) : Exception(message);

/// <summary>The training loop. The test samples are only ever looked at: no choice depends on them.</summary>
internal static class Trainer
{
    /// <summary>The share of the time that may go to showing the test error.</summary>
    private const double TestShare = 0.03;

    private const long LargeHeap = 128 << 20;

    /// <summary>An untrained model for the data, with all its settings chosen.</summary>
    public static Model Prepare(Split split, Action<string> note)
    {
        var (settings, schema) = (Defaults.Fill(split), split.Schema);
        var space = schema.Extent is null ? null : Space.Of(schema.Extent, settings, note);
        var target = schema.TargetExtent is null ? null : Space.Of(schema.TargetExtent, settings with { Positions = [] }, note);
        var ofModel = settings with { Threads = null, Backend = null, Device = null, Libtorch = null, Out = null };
        var model = new Model(ofModel, schema, space, target, Normalisers.Fit(split.Train, settings));
        if (model.Normalisers.Outputs.Scale.All(scale => scale == 0))
        {
            note("warning: the training targets do not vary, as --normalise-target measures them, "
                + "so the model will give their mean for any input. Check the variable, or train on more samples.");
        }
        model.Network.Parameters.Draw(settings.Seed!.Value).CopyTo(model.Weights, 0);
        return model;
    }

    /// <param name="report">Called after every step.</param>
    public static TrainingResult Train(Model model, Split split, Machine machine, Action<TrainingProgress>? report = null)
    {
        var settings = model.Settings;
        int samples = split.Train.Count, batch = Math.Min(settings.Batch!.Value, samples);
        long steps = (long)(settings.Epochs ?? 0) * ((samples + batch - 1) / batch);
        var (rate, decay) = (settings.Lr!.Value, settings.WeightDecay!.Value);
        double clip = settings.Clip > 0 ? settings.Clip.Value : double.PositiveInfinity;
        Schedule recipe = settings.Recipe == Recipe.Paper ? new OneCycle(rate, clip, decay) : new WarmThenLinear(rate, clip, decay);
        var work = new LossWork(model, split.Train);
        ReturnReadBuffers();
        using var engine = model.CreateEngine(Purpose.Training, machine, work.MostItems, split.Train, split.Test);

        var (clock, testing) = (Stopwatch.StartNew(), new Stopwatch());
        var order = new int[samples];
        long updates = 0;
        var now = default(TrainingProgress);
        for (int epoch = 1; now.Fraction < 1; epoch++)
        {
            for (int i = 0; i < samples; i++)
                order[i] = i;
            var rng = new Rng(settings.Seed!.Value, epoch);
            rng.Shuffle<int>(order);
            var (losses, scored) = (0.0, 0);
            for (int first = 0; first < samples && now.Fraction < 1; first += batch)
            {
                long number = now.Steps + 1;
                work.Select(order.AsMemory(first, Math.Min(batch, samples - first)), rng, engine);
                // A query-time model makes an update for each time, while the schedule moves once per batch.
                for (work.Round = 0; work.Round < work.Rounds; work.Round++)
                {
                    engine.Differentiate(work);
                    updates++;
                    double norm = engine.Update(
                        steps > 0 ? recipe.AtStep(updates, now.Steps, steps) : recipe.AtFraction(updates, now.Fraction));
                    (losses, scored) = (losses + work.Total, scored + work.Items);
                    if (!double.IsFinite(norm + losses))
                        throw Diverged(number, settings);
                }
                double fraction = steps > 0 ? (double)number / steps : Math.Min(1, clock.Elapsed.TotalMinutes / settings.Minutes!.Value);
                now = new TrainingProgress(fraction, epoch, number, clock.Elapsed, losses / scored, now.TestError);
                if (fraction < 1)
                    report?.Invoke(now);
            }
            if (report is not null && now.Fraction < 1 && testing.Elapsed <= TestShare * clock.Elapsed)
            {
                testing.Start();
                now = now with { TestError = Errors.Of(model, split.Test, engine).Mean };
                testing.Stop();
            }
        }

        // No step has tried the last update's weights yet.
        engine.GetWeights(model.Weights);
        if (!double.IsFinite(Errors.Of(model, split.Train.Select([0]), engine).Mean ?? 0) || !model.Weights.All(float.IsFinite))
            throw Diverged(now.Steps, settings);
        var errors = Errors.Of(model, split.Test, engine);
        now = now with { TestError = errors.Mean };
        report?.Invoke(now);
        return new TrainingResult(model, errors, now);
    }

    // Reading leaves arrays of doubles behind, and since a step allocates nothing, no collection would ever free them.
    private static void ReturnReadBuffers()
    {
        if (GC.GetGCMemoryInfo().TotalCommittedBytes > LargeHeap)
            GC.Collect(GC.MaxGeneration, GCCollectionMode.Aggressive, blocking: true, compacting: true);
    }

    private static DivergenceException Diverged(long step, RunSettings settings) => new(FormattableString.Invariant(
        $"Training diverged at step {step}: the loss is no longer finite. No model was written. Lower --lr, which was {settings.Lr}."));
}
