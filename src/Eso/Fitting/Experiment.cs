using Eso.Data;
using Eso.Data.Sweeps;
using Eso.Predictors;
using Eso.Predictors.Neural;
using Eso.Settings;

namespace Eso.Fitting;

/// <summary>What a fit starts from: the parted samples, and what the user asked for.</summary>
/// <param name="Settings">The given ones, with the partition's counts filled in.</param>
internal sealed record Experiment(Partition Partition, RunSettings Settings)
{
    /// <summary>Where several processes train: how many, and their threads together.</summary>
    public (int Ranks, int Threads)? Job { get; init; }

    /// <summary>Measures the <see cref="Fitting.Pace"/> for some nodes and a batch; null for the nominal.</summary>
    public Func<int, int, double>? Pace { get; init; }

    /// <summary>Whether the sources were taken just as they are, as in the runs that format 1 began.</summary>
    public bool IsVerbatim { get; init; }

    public Schema Schema => Partition.Schema;

    public SampleStore Train => Partition.Train;

    public SampleStore Test => Partition.Test;

    /// <summary>The same, with a network that is sized for what this machine does in its minutes.</summary>
    /// <param name="overRanks">Adds up what the ranks find, if there are several.</param>
    public Experiment On(Machine machine, Func<int, int>? overRanks = null)
    {
        if (!(Settings.Minutes >= Fitting.Pace.FewestMinutes))
            return this;
        // A baseline asks several times, and must get one answer.
        double? measured = null;
        double Measure(int nodes, int batch)
        {
            double own = Fitting.Pace.Measure(machine, nodes, Math.Max(1, batch / (Job?.Ranks ?? 1)));
            return overRanks?.Invoke((int)own) ?? own;
        }
        return this with { Pace = (nodes, batch) => measured ??= Measure(nodes, batch) };
    }

    /// <summary>Reads the files that the settings name.</summary>
    /// <param name="note">Gets a line on how each source was read, and any warnings.</param>
    /// <param name="checkFiles">Sees the files before any values are read.</param>
    public static Experiment Load(
        RunSettings settings, Action<string> note, Action<string[]>? checkFiles = null, bool verbatim = false)
    {
        Requirements.CheckSources(settings);
        return Read(settings, settings.Sources(), note, checkFiles, verbatim);
    }

    /// <summary>Reads these sources, which the settings merely record.</summary>
    public static Experiment Load(RunSettings settings, SampleSources given, Action<string> note)
    {
        Requirements.CheckSources(settings);
        return Read(settings, given, note, null, verbatim: false);
    }

    private static Experiment Read(
        RunSettings settings, SampleSources given, Action<string> note, Action<string[]>? checkFiles, bool verbatim)
    {
        if (!verbatim)
            given = SourcePreparation.ForTraining(given, MaySplitTargets(settings), note);
        // Training magnifies rounding, so one field's unit would otherwise show in every field's error.
        bool hasSeveralFields = given.Targets.Length + given.Series.Length > 1 && !settings.PoolsFields();
        var sources = new SourceSet(given with { IsUnitFree = hasSeveralFields, IsVerbatim = verbatim });
        var separate = settings.OfTestSamples() is { } own ? Beside(sources, own.Sources(), verbatim, note) : null;
        foreach (string line in sources.Describe())
            note(line);
        foreach (string line in separate?.Describe() ?? [])
            note(Note.IsWarning(line) ? line : $"test {line}");
        checkFiles?.Invoke([.. sources.Files.Union(separate?.Files ?? [])]);
        Requirements.CheckDomain(settings, sources.Schema);

        // The paper's recipe takes its benchmarks as the paper does.
        bool isAsGiven = verbatim || settings.Recipe == Recipe.Paper;
        var options = settings.PartitionOptions() with { KeepsCopies = isAsGiven };
        var partition = Partitioner.Load(sources, separate, options, note);
        if (partition.Train.Truths.All(truth => !truth.AsSpan().ContainsAnyExcept(0)))
        {
            throw new InputException(
                $"{sources.NameOf(sources.Schema.OutputRole)}: every training target is zero, "
                + "so there is nothing to learn. Check the variable.");
        }
        if (!settings.PoolsFields())
            TargetWarnings.OfUnlikeComponents(partition.Train, note);

        var schema = ParameterEncoding.Settle(partition.Schema, partition.Train, mayTransform: !isAsGiven, note);
        schema = schema with { Periodic = settings.Periodic == true, Shapes = KnownShape.Of(partition.Train, schema) };
        var counts = partition.Options;
        return new Experiment(
            partition.Map(samples => ParameterEncoding.Apply(samples, schema)) with { Schema = schema },
            settings with
            {
                Train = counts.Train,
                Test = counts.Test,
                History = counts.History,
                Horizon = counts.Horizon,
                Unroll = counts.Unroll,
            })
        { IsVerbatim = verbatim };
    }

    private static SourceSet Beside(SourceSet training, SampleSources test, bool verbatim, Action<string> note)
    {
        var needs = new ModelNeeds(training.Schema, Scored: true, Set: []);
        return new SourceSet(verbatim ? test : SourcePreparation.ForModel(test, needs, note), training.Schema);
    }

    // An option for a grid says that a table's columns are a field along a line.
    private static bool MaySplitTargets(RunSettings settings) => !settings.PoolsFields() && settings is
    {
        Modes: null, PositionModes: null, Periodic: null, Stencil: null, Dilation: null, Patch: null,
        DerivativeLoss: null, Symmetry: null,
        Model: null or Architecture.Eso or Architecture.Auto or Architecture.Reduced,
    };
}
