using Eso.Data;
using Eso.Settings;

namespace Eso.Fitting;

/// <summary>What a fit starts from: the parted samples, and what the user asked for.</summary>
/// <param name="Settings">The given ones, with the partition's counts filled in.</param>
internal sealed record Experiment(Partition Partition, RunSettings Settings)
{
    /// <summary>Where several processes train: how many, and their threads together.</summary>
    public (int Ranks, int Threads)? Job { get; init; }

    public Schema Schema => Partition.Schema;

    public SampleStore Train => Partition.Train;

    public SampleStore Test => Partition.Test;

    /// <summary>Reads the files that the settings name.</summary>
    /// <param name="note">Gets a line on how each source was read, and any warnings.</param>
    /// <param name="checkFiles">Sees the files before any values are read.</param>
    public static Experiment Load(RunSettings settings, Action<string> note, Action<string[]>? checkFiles = null)
    {
        Requirements.CheckSources(settings);
        return Read(settings, settings.Sources(), note, checkFiles);
    }

    /// <summary>Reads these sources, which the settings merely record.</summary>
    public static Experiment Load(RunSettings settings, SampleSources given, Action<string> note)
    {
        Requirements.CheckSources(settings);
        return Read(settings, given, note, null);
    }

    private static Experiment Read(
        RunSettings settings, SampleSources given, Action<string> note, Action<string[]>? checkFiles)
    {
        // Training magnifies rounding, so one field's unit would otherwise show in every field's error.
        bool hasSeveralFields = given.Targets.Length + given.Series.Length > 1 && !settings.PoolsFields();
        var sources = new SourceSet(given with { IsUnitFree = hasSeveralFields });
        var separate = settings.OfTestSamples() is { } own ? new SourceSet(own.Sources(), sources.Schema) : null;
        foreach (string line in sources.Describe())
            note(line);
        foreach (string line in separate?.Describe() ?? [])
            note(Note.IsWarning(line) ? line : $"test {line}");
        checkFiles?.Invoke([.. sources.Files.Union(separate?.Files ?? [])]);
        Requirements.CheckDomain(settings, sources.Schema);

        var partition = Partitioner.Load(sources, separate, settings.PartitionOptions(), note);
        if (partition.Train.Truths.All(truth => !truth.AsSpan().ContainsAnyExcept(0)))
        {
            throw new InputException(
                $"{sources.NameOf(sources.Schema.OutputRole)}: every training target is zero, "
                + "so there is nothing to learn. Check the variable.");
        }
        if (!settings.PoolsFields())
            TargetWarnings.OfUnlikeComponents(partition.Train, note);

        var counts = partition.Options;
        return new Experiment(
            partition with { Schema = partition.Schema with { Periodic = settings.Periodic == true } },
            settings with
            {
                Train = counts.Train,
                Test = counts.Test,
                History = counts.History,
                Horizon = counts.Horizon,
                Unroll = counts.Unroll,
            });
    }
}
