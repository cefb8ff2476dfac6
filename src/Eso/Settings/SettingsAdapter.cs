using Eso.Data;
using Eso.Data.Sweeps;
using Eso.Networks;
using Eso.Predictors.Neural;

namespace Eso.Settings;

/// <summary>Turns the flat settings into the small, complete options that each part of the library takes.</summary>
internal static class SettingsAdapter
{
    public static SampleSources Sources(this RunSettings settings)
    {
        if (settings.Runs is null && settings.Where is not null)
            throw new InputException("--where chooses rows of a table of runs. Give that with --runs.");
        if (settings.Runs is null)
            return settings.PlainSources();
        string[] Texts(Role role) => Setting.Named(role.Flag()).WordsIn(settings) ?? [];
        var nodes = (settings.Nodes ?? []).ToLookup(RunTemplate.IsOne);
        bool cellsAreByRun = settings.Cells is not null && RunTemplate.IsOne(settings.Cells);
        var rest = settings with
        {
            Nodes = [.. nodes[false]],
            Cells = cellsAreByRun ? null : settings.Cells,
            Input = null,
            Coords = null,
            Param = null,
            Series = null,
            Target = null,
            ParField = null,
            Mesh = null,
        };
        var sweep = new Sweep(settings.Runs, settings.Where ?? [], Texts, settings.Mesh ?? [])
        {
            Nodes = [.. nodes[true]],
            Cells = cellsAreByRun ? settings.Cells : null,
        };
        return rest.PlainSources() with { Sweep = sweep };
    }

    /// <summary>Whether a word of a setting is a column of the table of runs, and so has no folder.</summary>
    public static bool IsColumn(this Setting setting, string word, bool hasRuns) =>
        hasRuns && setting.Name is "param" or "target" && !SourceText.NamesFile(word);

    /// <summary>The settings of separate test samples, under their plain names; null if there are none.</summary>
    public static RunSettings? OfTestSamples(this RunSettings settings)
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
        return own == new RunSettings() ? null : own;
    }

    public static PartitionOptions PartitionOptions(this RunSettings settings) => new()
    {
        Train = settings.Train,
        Validation = settings.Validation ?? 0,
        Test = settings.Test,
        TestNext = settings.TestNext == true,
        ShuffleSeed = settings.Shuffle == true ? settings.Seed ?? 0 : null,
        History = settings.History,
        Horizon = settings.Horizon,
        Unroll = settings.Unroll,
        Feedback = settings.FeedsBack(),
    };

    public static Symmetries? Symmetries(this RunSettings settings) => settings.Symmetry is { } symmetry
        ? new(symmetry, settings.Periodic == true, settings.InputKinds, settings.TargetKinds)
        : null;

    /// <summary>Whether all fields count as one, in their scales, the loss and the overall error.</summary>
    public static bool PoolsFields(this RunSettings settings) => settings.PoolFields ?? settings.Recipe == Recipe.Paper;

    /// <param name="filled">With every default filled in.</param>
    public static NetworkOptions NetworkOptions(this RunSettings filled)
    {
        var sizes = new EsoOptions(filled.Width!.Value, filled.Layers!.Value, filled.Heads ?? 1, filled.Modes!.Value)
        {
            Statistics = filled.Statistics ?? Statistics.Both,
            EdgeBlocks = filled.EdgeBlocks,
            Blend = (float?)filled.Blend,
            Block = filled.Block ?? BlockForm.Mixer,
            Modal = filled.Modal ?? ModalTerm.None,
            MixerBlocks = filled.MixerBlocks,
            BridgeBlock = filled.BridgeBlock,
            TimeModes = filled.TimeModes ?? 0,
        };
        var domain = new DomainOptions(sizes.Modes, filled.Positions!)
        {
            PositionModes = filled.PositionModes ?? sizes.Modes,
            HasOwnBasis = filled.Basis is not null,
            Periodic = filled.Periodic == true,
            Patch = filled.Patch ?? 1,
            Stencil = filled.Stencil ?? DomainOptions.UsualNeighbours,
            Dilation = filled.Dilation ?? 1,
            Neighbours = filled.Neighbours ?? DomainOptions.UsualNeighbours,
        };
        return new NetworkOptions(filled.Model ?? Architecture.Eso, sizes, domain)
        {
            DecoderWidth = filled.DecoderWidth ?? 0,
            Frequencies = filled.Frequencies ?? 0,
            GeometryGate = filled.GeometryGate == true,
            Time = filled.Time,
            Increments = filled.Increments == true,
            NormaliseInput = filled.NormaliseInput ?? Normalisation.Channel,
            NormaliseTarget = filled.NormaliseTarget ?? Normalisation.Channel,
        };
    }

    /// <inheritdoc cref="NetworkOptions"/>
    public static LearningOptions LearningOptions(this RunSettings filled)
    {
        var loss = new LossOptions(filled.ParLambda!.Value, filled.ParGamma!.Value)
        {
            DerivativeWeight = filled.DerivativeLoss ?? 0,
            ZeroBorder = filled.ZeroBorder == true,
            PoolFields = filled.PoolsFields(),
            Feedback = filled.FeedsBack(),
            Backpropagates = filled.Backpropagate == true,
        };
        return new LearningOptions(
            filled.Recipe!.Value, new Budget(filled.Epochs, filled.Minutes), loss, filled.Batch!.Value,
            filled.Lr!.Value, filled.Clip!.Value, filled.WeightDecay!.Value, filled.Seed!.Value);
    }

    /// <summary>The same run gives the same bytes from any folder, and a model does not tell where data lay.</summary>
    public static RunSettings WithoutFolders(this RunSettings settings)
    {
        foreach (var setting in Setting.All.Where(setting => setting.NamesFiles))
        {
            string Short(string word) =>
                setting.IsColumn(word, settings.Runs is not null) ? word : SourceText.WithoutFolder(word);
            if (setting.WordsIn(settings) is { } words)
                settings = setting.With(settings, Array.ConvertAll(words, Short));
        }
        return settings;
    }

    private static SampleSources PlainSources(this RunSettings settings) => new()
    {
        Inputs = Parse(settings.Input),
        Coordinates = Parse(settings.Coords),
        Parameters = Parse(settings.Param),
        Series = Parse(settings.Series),
        Targets = Parse(settings.Target),
        ParFields = Parse(settings.ParField),
        Domain = new()
        {
            Meshes = settings.Mesh ?? [],
            Nodes = Parse(settings.Nodes),
            Cells = Parse(settings.Cells),
            Grid = settings.Grid,
            Basis = Parse(settings.Basis),
        },
        TargetDomain = new()
        {
            Meshes = settings.TargetMesh is null ? [] : [settings.TargetMesh],
            Nodes = Parse(settings.TargetNodes),
            Cells = Parse(settings.TargetCells),
            Basis = Parse(settings.TargetBasis),
        },
    };

    private static Source[] Parse(string[]? texts) => [.. (texts ?? []).Select(Source.Parse)];

    private static FileSource? Parse(string? text) => text is null ? null : Source.Parse(text);

    private static bool FeedsBack(this RunSettings settings) =>
        settings.Feedback == true || settings.Backpropagate == true;
}
