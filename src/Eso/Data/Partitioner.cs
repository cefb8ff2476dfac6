namespace Eso.Data;

/// <summary>Reads the samples that a run needs, and parts them.</summary>
internal static class Partitioner
{
    /// <param name="separate">Test samples that are not among the sources, if there are any.</param>
    public static Partition Load(SourceSet sources, SourceSet? separate, PartitionOptions options, Action<string> note)
    {
        bool isSingleSeries = sources.Schema.IsRollout && sources.Count == 1 && separate is null;
        var partition = isSingleSeries ? InTime(sources, options, note) : BySample(sources, separate, options, note);
        var (history, horizon) = (partition.Options.History ?? 0, partition.Options.Horizon ?? 0);
        partition = partition with { Schema = partition.Schema with { History = history, Horizon = horizon } };
        if (sources.Given.Domain is not { Cells: not null, Nodes: [] })
            return partition;

        var domain = partition.Schema.Domain! with { Mesh = DomainReader.TypicalMesh(partition.Train, sources.Given) };
        return partition.Map(samples => samples.On(domain)) with { Schema = partition.Schema with { Domain = domain } };
    }

    // The frames are for training, then for validation, then for the test.
    private static Partition InTime(SourceSet sources, PartitionOptions given, Action<string> note)
    {
        if (given.Train is not null || given.ShuffleSeed is not null || given.TestNext)
        {
            throw new InputException(
                $"{sources.NameOf(Role.Series)} is a single series, which is split in time. "
                + "Use --test or a slice, not --train, --test-next or --shuffle.");
        }
        var options = Rollouts.Settle(given, sources, testFrames: null);
        var series = sources.Load(0, 1);
        sources.TellOf(series, note);
        int firstTest = sources.Frames - options.Test!.Value;
        int firstValidation = firstTest - options.Validation;
        return new Partition(
            sources.Schema,
            Rollouts.ForTraining(series, options, firstValidation),
            Rollouts.Within(series, options, firstValidation, firstTest),
            Rollouts.Within(series, options, firstTest, sources.Frames),
            options)
        { Series = series with { Steps = firstValidation } };
    }

    private static Partition BySample(
        SourceSet sources, SourceSet? separate, PartitionOptions given, Action<string> note)
    {
        var options = Counted(given, sources, separate);
        var (trains, tests) = (options.Train!.Value, options.Test!.Value);
        if (sources.Schema.IsRollout)
            options = SettleRollout(options, sources, separate ?? sources);

        var read = Reader(sources, options.ShuffleSeed);
        var seen = read(0, trains);
        sources.TellOf(seen, note);
        separate?.TakeMasks(sources.Schema);
        var test = seen.Select([]);
        if (tests > 0 && separate is not null)
            test = separate.Load(0, tests).Map(sample => sample with { Name = $"test {sample.Name}" });
        else if (tests > 0)
            test = read(options.TestNext ? trains : sources.Count - tests, tests);

        bool mayMove = separate is null && !sources.Schema.IsRollout && !options.KeepsCopies;
        (seen, test) = RepeatedRuns.Apart(seen, test with { History = options.History ?? 0 }, mayMove, note);

        int fitted = Math.Max(1, seen.Count - options.Validation);
        var train = seen.Select(Enumerable.Range(0, fitted));
        var validation = seen.Select(Enumerable.Range(fitted, seen.Count - fitted));
        if (mayMove)
            (train, validation) = RepeatedRuns.Apart(train, validation, mayMove, note);
        if (sources.Schema.IsRollout)
        {
            test = test with { History = options.History!.Value, Steps = options.Horizon!.Value };
            validation = validation with { History = test.History, Steps = test.Steps };
        }
        TargetWarnings.OfZeros(seen, note);
        TargetWarnings.OfZeros(test, note);
        var partition = new Partition(sources.Schema, train, validation, test, options);
        return sources.Schema.IsRollout
            ? partition with { Train = Rollouts.ForTraining(train, options), Series = train }
            : partition;
    }

    private static PartitionOptions Counted(PartitionOptions given, SourceSet sources, SourceSet? separate)
    {
        int all = sources.Count;
        int fifth = Math.Max(1, all / 5);
        int tests = given.Test ?? separate?.Count ?? Math.Clamp(all - (given.Train ?? 1), 0, fifth);
        int available = separate is null ? all - tests : all;
        int trains = given.Train ?? available;
        if (tests > separate?.Count)
        {
            throw new InputException(
                $"--test {tests} is more than the {separate.Count} samples of {separate.Origin}. Lower --test.");
        }
        if (trains < 1 || trains > available)
        {
            string rest = separate is null ? $" and test on {tests}. Lower --train or --test." : ". Lower --train.";
            throw new InputException(
                $"{sources.Origin} has {all} samples, too few to train on {Math.Max(1, trains)}{rest}");
        }
        if (given.Validation >= trains)
        {
            throw new InputException(
                $"--validation {given.Validation} leaves none of the {trains} training samples to train on. Lower it.");
        }
        return given with { Train = trains, Test = tests };
    }

    private static PartitionOptions SettleRollout(PartitionOptions given, SourceSet sources, SourceSet tested)
    {
        var options = Rollouts.Settle(given, sources, tested.Frames);
        var (history, horizon) = (options.History!.Value, options.Horizon!.Value);
        Rollouts.Check(tested, history, options.Test > 0 ? horizon : 0, scored: true);
        if (options.Validation > 0)
            Rollouts.Check(sources, history, horizon, scored: true);
        return options;
    }

    // Gives a count of samples from a first one on. Without shuffling, no others are read.
    private static Func<int, int, SampleStore> Reader(SourceSet sources, int? shuffleSeed)
    {
        if (shuffleSeed is not int seed)
            return sources.Load;
        int[] order = [.. Enumerable.Range(0, sources.Count)];
        new Rng(seed, -1).Shuffle<int>(order);
        var whole = sources.Load(0, sources.Count);
        return (first, count) => whole.Select(order[first..(first + count)]);
    }
}
