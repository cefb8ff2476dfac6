using Eso.Data;
using Eso.Settings;

namespace Eso.Training;

/// <summary>The training and the test samples of a run. For a rollout the training samples are short stretches of the series.</summary>
/// <param name="Settings">The given ones, with the split filled in.</param>
internal sealed record Split(Dataset Train, Dataset Test, Schema Schema, RunSettings Settings)
{
    /// <summary>Where several processes train: how many, and their threads together.</summary>
    public (int Ranks, int Threads)? Job { get; init; }

    /// <summary>Whether all samples are stretches of a single series, and so far from independent.</summary>
    public bool IsInTime => Schema.IsRollout && Settings.Train is null;

    /// <summary>How many consecutive training samples are stretches of one series.</summary>
    public int Stretches => Schema.IsRollout ? Math.Max(1, Train.Count / (Settings.Train ?? 1)) : 1;

    /// <param name="note">Gets a line on how each source was read, and any warnings.</param>
    /// <param name="checkFiles">Sees the files before any values are read.</param>
    public static Split Load(RunSettings settings, Action<string> note, Action<IEnumerable<string>>? checkFiles = null)
    {
        Requirements.CheckSources(settings);
        var sources = new SourceSet(settings);
        var separate = SeparateTestSources(settings, sources.Schema);
        foreach (string line in sources.Describe().Concat(separate?.Describe().Select(line => "test " + line) ?? []))
            note(line);
        checkFiles?.Invoke(sources.Files.Concat(separate?.Files ?? []));
        Requirements.CheckDomain(settings, sources.Schema);

        var split = sources.Schema.IsRollout && sources.Count == 1 && separate is null
            ? InTime(settings, sources)
            : BySample(settings, sources, separate, note);
        if (settings is not { Cells: not null, Nodes: null })
            return split;
        var domain = split.Schema.Domain! with { Mesh = DomainReader.TypicalMesh(split.Train, settings) };
        Dataset Moved(Dataset data) => data with { Domains = [.. Enumerable.Repeat(domain, data.Count)] };
        return new Split(Moved(split.Train), Moved(split.Test), split.Schema with { Domain = domain }, split.Settings);
    }

    public static void WarnOfZeroTargets(Dataset data, Func<int, string> name, Action<string> note)
    {
        string[] zeros = [.. Enumerable.Range(0, data.Count).Where(i => !data.Truth(i).AsSpan().ContainsAnyExcept(0)).Select(name)];
        if (zeros.Length > 0)
        {
            string more = zeros.Length > 10 ? $" and {zeros.Length - 10} more" : "";
            note($"warning: the target is zero everywhere in {string.Join(", ", zeros.Take(10))}{more} (counted from 0). "
                + "Such a sample has no relative error: training measures it against a typical target, and reported errors leave it out.");
        }
    }

    private static Split InTime(RunSettings given, SourceSet sources)
    {
        if (given.Train is not null || given.Shuffle == true || given.TestNext == true)
        {
            throw new InputException(
                $"{sources.NameOf(Role.Series)} is a single series, which is split in time. "
                + "Use --test or a slice, not --train, --test-next or --shuffle.");
        }
        var (settings, series) = (Rollouts.Settle(given, sources, testFrames: null), sources.Load(0, 1));
        var train = Rollouts.ForTraining(series, settings, sources.Frames - settings.Test!.Value);
        return new Split(train, Rollouts.HeldOutEnd(series, settings, sources.Frames), sources.Schema, settings);
    }

    private static Split BySample(RunSettings settings, SourceSet sources, SourceSet? separate, Action<string> note)
    {
        int all = sources.Count;
        int tests = settings.Test ?? separate?.Count ?? Math.Clamp(all - (settings.Train ?? 1), 0, Math.Max(1, all / 5));
        int available = separate is null ? all - tests : all, trains = settings.Train ?? available;
        if (tests > separate?.Count)
            throw new InputException($"--test {tests} is more than the {separate.Count} samples of {separate.Files[0]}. Lower --test.");
        if (trains < 1 || trains > available)
        {
            throw new InputException(
                $"{sources.Files[0]} has {all} samples, too few to train on {Math.Max(1, trains)}"
                + (separate is null ? $" and test on {tests}. Lower --train or --test." : ". Lower --train."));
        }
        settings = settings with { Train = trains, Test = tests };
        if (sources.Schema.IsRollout)
        {
            settings = Rollouts.Settle(settings, sources, (separate ?? sources).Frames);
            Rollouts.CheckLength(separate ?? sources, settings.History!.Value, tests > 0 ? settings.Horizon!.Value : 0);
            Rollouts.CheckForcing(separate ?? sources, settings.History.Value, tests > 0 ? settings.Horizon!.Value : 0);
        }

        int[] order = [.. Enumerable.Range(0, all)];
        Dataset? whole = null;
        if (settings.Shuffle == true)
        {
            new Rng(settings.Seed ?? 0, -1).Shuffle<int>(order);
            whole = sources.Load(0, all);
        }
        Dataset Part(int first, int count) => whole?.Select(order[first..(first + count)]) ?? sources.Load(first, count);
        int firstTest = settings.TestNext == true ? trains : all - tests;
        var train = Part(0, trains);
        var test = tests == 0 ? train.Select([]) : separate?.Load(0, tests) ?? Part(firstTest, tests);
        if (sources.Schema.IsRollout)
            test = test with { History = settings.History!.Value, Steps = settings.Horizon!.Value };
        WarnOfZeroTargets(train, i => $"sample {order[i]}", note);
        WarnOfZeroTargets(test, i => separate is null ? $"sample {order[firstTest + i]}" : $"test sample {i}", note);
        if (sources.Schema.IsRollout)
            train = Rollouts.ForTraining(train, settings, sources.Frames);
        return new Split(train, test, sources.Schema, settings);
    }

    private static SourceSet? SeparateTestSources(RunSettings settings, Schema training)
    {
        var own = new RunSettings
        {
            Input = settings.TestInput,
            Target = settings.TestTarget,
            Param = settings.TestParam,
            Coords = settings.TestCoords,
            Series = settings.TestSeries,
            Mesh = settings.TestMesh,
        };
        if (own == new RunSettings())
            return null;
        foreach (string name in (string[])["input", "target", "param", "coords", "series"])
        {
            if ((Setting.Named(name).Of(settings) is null) != (Setting.Named(name).Of(own) is null))
            {
                throw new InputException(
                    $"Separate test samples need the same sources as training: give both --{name} and --test-{name}, or neither.");
            }
        }
        return new SourceSet(own, training);
    }
}
