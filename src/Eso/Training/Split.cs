using Eso.Data;
using Eso.Settings;

namespace Eso.Training;

/// <summary>The training and the test samples of a run, and how their sources were read.</summary>
internal sealed record Split(Dataset Train, Dataset Test, IReadOnlyList<Reading> Readings)
{
    /// <param name="note">Gets a line on how each source was read, and any warnings.</param>
    /// <param name="checkFiles">Sees the files before any values are read.</param>
    public static Split Load(RunSettings settings, Action<string> note, Action<IEnumerable<string>>? checkFiles = null)
    {
        if (settings.Input is not { Length: > 0 } || settings.Target is not { Length: > 0 })
            throw new InputException("Training needs inputs and targets. Name them with --input FILE:NAME and --target FILE:NAME.");
        var sources = new SourceSet(settings);
        var separate = SeparateTestSources(settings, sources);
        foreach (string line in sources.Describe().Concat(separate?.Describe().Select(line => "test " + line) ?? []))
            note(line);
        checkFiles?.Invoke(sources.Files.Concat(separate?.Files ?? []));

        int all = sources.Count, tests = settings.Test ?? separate?.Count ?? Math.Clamp(all - (settings.Train ?? 1), 0, Math.Max(1, all / 5));
        int available = separate is null ? all - tests : all, trains = settings.Train ?? available;
        if (tests > separate?.Count)
            throw new InputException($"--test {tests} is more than the {separate.Count} samples of {separate.Files.First()}. Lower --test.");
        if (trains < 1 || trains > available)
        {
            throw new InputException(
                $"{sources.Files.First()} has {all} samples, too few to train on {Math.Max(1, trains)}"
                + (separate is null ? $" and test on {tests}. Lower --train or --test." : ". Lower --train."));
        }

        int[] order = [.. Enumerable.Range(0, all)];
        Dataset? whole = null;
        if (settings.Shuffle == true)
        {
            new Rng(settings.Seed ?? 0, -1).Shuffle<int>(order);
            whole = sources.Load(0, all);
        }
        Dataset Part(int first, int count) => whole?.Select(order[first..(first + count)]) ?? sources.Load(first, count);
        var train = Part(0, trains);
        var test = tests == 0 ? train.Select([]) : separate?.Load(0, tests) ?? Part(all - tests, tests);
        WarnOfZeroTargets(train, i => $"sample {order[i]}", note);
        WarnOfZeroTargets(test, i => separate is null ? $"sample {order[all - tests + i]}" : $"test sample {i}", note);
        return new Split(train, test, sources.Readings);
    }

    public static void WarnOfZeroTargets(Dataset data, Func<int, string> name, Action<string> note)
    {
        string[] zeros = [.. Enumerable.Range(0, data.Count).Where(i => !data.Targets.Read(i, data.Extent.Nodes).AsSpan().ContainsAnyExcept(0)).Select(name)];
        if (zeros.Length > 0)
        {
            note($"warning: the target is zero everywhere in {string.Join(", ", zeros.Take(10))}{(zeros.Length > 10 ? $" and {zeros.Length - 10} more" : "")} "
                + "(counted from 0). Such a sample has no relative error: training measures it against a typical target, and reported errors leave it out.");
        }
    }

    private static SourceSet? SeparateTestSources(RunSettings settings, SourceSet training)
    {
        var own = settings with { Input = settings.TestInput, Target = settings.TestTarget };
        if (own.Input is null && own.Target is null)
            return null;
        if (own.Input is null || own.Target is null)
            throw new InputException("Separate test samples need both --test-input and --test-target.");
        var sources = new SourceSet(own, training.Extent, training.Readings);
        sources.CheckChannels(training.Readings, Role.Input, Role.Target);
        return sources;
    }
}
