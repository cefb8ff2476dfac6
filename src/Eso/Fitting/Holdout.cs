using Eso.Data;

namespace Eso.Fitting;

/// <summary>Sets some training samples aside, on which predictors can be compared.</summary>
internal static class Holdout
{
    public const int FewestSamples = 6;

    private const int OneIn = 7, FewHeld = 12, MostHeld = 60, MostRollouts = 8;

    /// <summary>Under this many samples, one fold says too little: three of five folds are used.</summary>
    private const int FewSamples = 35, FewFolds = 3, FewOneIn = 5;

    /// <summary>None where the samples are too few to spare any. No sample validates in two folds.</summary>
    public static Partition[] FoldsOf(Partition partition)
    {
        int count = (partition.Series ?? partition.Train).Count;
        if (count < FewestSamples)
            return partition.Series is not null && InTime(partition, partition.Series) is { } only ? [only] : [];
        return [.. Held(count).Select(held => partition.Series is { } series
            ? OfSeries(partition, series, held)
            : OfSamples(partition, held))];
    }

    // Evenly spaced, since runs are often numbered along a parameter.
    private static IEnumerable<int[]> Held(int samples)
    {
        int enough = Math.Clamp(samples / (2 * OneIn), FewHeld, MostHeld);
        var (folds, each) = samples < FewSamples
            ? (FewFolds, samples / FewOneIn)
            : (1, Math.Clamp(samples / OneIn, 2, enough));
        int Place(int i) => (int)((i + 0.5) * samples / (folds * each));
        return Enumerable.Range(0, folds)
            .Select(fold => Enumerable.Range(0, each).Select(i => Place(i * folds + fold)).ToArray());
    }

    private static (SampleStore Train, SampleStore Validation) Split(SampleStore samples, int[] held) =>
        (samples.Select(Enumerable.Range(0, samples.Count).Except(held)), samples.Select(held));

    private static Partition OfSamples(Partition partition, int[] held)
    {
        var (train, validation) = Split(partition.Train, held);
        (train, validation) = RepeatedRuns.Apart(train, validation, mayMove: true, _ => { });
        return partition with { Train = train, Validation = validation };
    }

    private static Partition OfSeries(Partition partition, SampleStore series, int[] held)
    {
        var (options, history) = (partition.Options, partition.Options.History!.Value);
        var (train, validation) = Split(series, held);
        int steps = Math.Min(options.Horizon!.Value, series.Steps - history);
        return partition with
        {
            Train = Rollouts.ForTraining(train, options),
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
