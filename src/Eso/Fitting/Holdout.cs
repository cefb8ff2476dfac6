using Eso.Data;

namespace Eso.Fitting;

/// <summary>Sets some training samples aside, on which predictors can be compared.</summary>
internal static class Holdout
{
    public const int FewestSamples = 6;

    private const int OneIn = 7, FewHeld = 12, MostHeld = 60, MostRollouts = 8;

    /// <summary>Null where the samples are too few to spare any.</summary>
    public static Partition? Of(Partition partition)
    {
        if (partition.Series is { } series)
            return series.Count >= FewestSamples ? OfSeries(partition, series) : InTime(partition, series);
        if (partition.Train.Count < FewestSamples)
            return null;
        var (train, validation) = Spread(partition.Train);
        (train, validation) = RepeatedRuns.Apart(train, validation, mayMove: true, _ => { });
        return partition with { Train = train, Validation = validation };
    }

    // Evenly spaced, since runs are often numbered along a parameter.
    private static (SampleStore Train, SampleStore Validation) Spread(SampleStore samples)
    {
        int enough = Math.Clamp(samples.Count / (2 * OneIn), FewHeld, MostHeld);
        int count = Math.Clamp(samples.Count / OneIn, 2, enough);
        int[] held = [.. Enumerable.Range(0, count).Select(i => (int)((i + 0.5) * samples.Count / count))];
        return (samples.Select(Enumerable.Range(0, samples.Count).Except(held)), samples.Select(held));
    }

    private static Partition OfSeries(Partition partition, SampleStore series)
    {
        var (options, history) = (partition.Options, partition.Options.History!.Value);
        var (train, validation) = Spread(series);
        int steps = Math.Min(options.Horizon!.Value, series.Steps - history);
        return partition with
        {
            Train = Rollouts.ForTraining(train, options, series.Steps),
            Validation = validation with { History = history, Steps = steps },
            Options = options with { Train = train.Count },
        };
    }

    // The last frames of the few series are rolled out, from several starts.
    private static Partition? InTime(Partition partition, SampleStore series)
    {
        var (options, history) = (partition.Options, partition.Options.History!.Value);
        int steps = series.Steps - history;
        int held = Math.Min(steps / 4, Math.Max(options.Horizon!.Value, steps / OneIn));
        if (held < 1 || steps - held < options.Unroll)
            return null;
        int horizon = Math.Min(options.Horizon.Value, held), first = series.Steps - held;
        int starts = Math.Min(MostRollouts, held - horizon + 1);
        var windows =
            from sample in Enumerable.Range(0, series.Count)
            from i in Enumerable.Range(0, starts)
            select (sample, first - history + i * (held - horizon + 1) / starts);
        return partition with
        {
            Train = Rollouts.ForTraining(series, options, first),
            Validation = series.Windows(windows, history, horizon),
        };
    }
}
