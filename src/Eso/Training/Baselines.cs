using Eso.Data;
using Eso.Settings;

namespace Eso.Training;

/// <summary>The settings of the networks that ESO is compared with (docs/baselines.md).</summary>
internal static class Baselines
{
    private const int ModalLayers = 4, NormRateFactor = 2;

    /// <summary>Whether this network has no use for the setting.</summary>
    public static bool Lacks(Architecture? model, string setting) => model is not (null or Architecture.Eso) && setting switch
    {
        "statistics" or "stencil" or "neighbours" or "edge-blocks" or "geometry-gate" or "blend" or "block" => true,
        "time-modes" => model != Architecture.Hpm,
        "heads" or "dilation" => IsModal(model),
        "basis" => model == Architecture.Fno,
        _ => false,
    };

    /// <summary>Whether a value that suits one network says nothing of what suits another.</summary>
    public static bool IsTunedToNetwork(string setting) =>
        setting is "width" or "layers" or "heads" or "modes" or "positions" or "position-modes" or "lr" or "par-lambda";

    /// <summary>NORM and FNO, whose weights are mostly a matrix for each mode.</summary>
    public static bool IsModal(Architecture? model) => model is Architecture.Norm or Architecture.Fno;

    /// <summary>As <see cref="Defaults.Fill"/>, for a baseline. Without a width, it matches the ESO of the same settings.</summary>
    public static RunSettings Fill(Split split)
    {
        split = split with { Settings = split.Settings with { Patch = Defaults.PatchOf(split) } };
        Check(split);
        var asEso = split.Settings with { Model = null };
        if (IsModal(split.Settings.Model))
            asEso = asEso with { Modes = null, PositionModes = null };
        var eso = Defaults.Fill(split with { Settings = asEso });
        return Complete(split, eso, BaselineSizes.Weights(eso, split.Schema));
    }

    /// <summary>The full settings of a baseline to compare with the split's ESO, without that ESO's sizes and own options.</summary>
    public static RunSettings Matching(Split split, Architecture model)
    {
        var eso = Defaults.Fill(split);
        var shared =
            WithoutEsoOptions(split.Settings) with { Model = model, Width = null, Layers = null, ParLambda = null, Patch = eso.Patch };
        var own = split with
        {
            Settings = IsModal(model) ? shared with { Heads = null, Dilation = null, Modes = null, PositionModes = null } : shared,
        };
        Check(own);
        return Complete(own, eso, BaselineSizes.Weights(eso, split.Schema));
    }

    private static RunSettings WithoutEsoOptions(RunSettings settings) => settings with
    {
        Statistics = null,
        Stencil = null,
        Neighbours = null,
        EdgeBlocks = null,
        GeometryGate = null,
        Blend = null,
        Block = null,
    };

    private static RunSettings Complete(Split split, RunSettings eso, int weights)
    {
        var given = split.Settings;
        bool modal = IsModal(given.Model);
        var open = WithoutEsoOptions(eso) with
        {
            Model = given.Model,
            Dilation = modal ? null : eso.Dilation,
            Heads = modal ? null : eso.Heads,
            Layers = modal ? given.Layers ?? ModalLayers : eso.Layers,
            Positions = given.Positions ?? (given.Model == Architecture.Fno ? [Positions.Coordinates] : eso.Positions),
            PositionModes = given.PositionModes,
            ParLambda = given.ParLambda ?? 0,
        };
        var sized = new BaselineSizes(split, open).For(weights);
        var settings = sized with
        {
            Positions = given.Positions ?? (HasWavesAsPositions(sized, split.Schema) ? [Positions.Basis] : sized.Positions),
            Lr = given.Lr ?? (modal && eso.Recipe == Recipe.Fast ? Defaults.HighRate : eso.Lr)
                * (given.Model == Architecture.Norm ? NormRateFactor : 1),
        };
        Requirements.CheckNetwork(settings, split.Schema, Defaults.AllDomains(split));
        return settings;
    }

    // Coordinates jump where a grid wraps round. The basis does not, but must reach a sine and a cosine along each axis.
    private static bool HasWavesAsPositions(RunSettings sized, Schema schema) =>
        sized is { Model: Architecture.Fno, Periodic: true } && sized.Modes > 2 * schema.Domain!.Grid!.Lengths.Length;

    private static void Check(Split split)
    {
        var (given, schema) = (split.Settings, split.Schema);
        string model = $"--model {Setting.Kebab($"{given.Model}")}";
        foreach (var setting in Setting.All.Where(setting => Lacks(given.Model, setting.Name) && setting.Of(given) is not (null or false)))
            throw new InputException($"--{setting.Name} does not apply to {model}. Leave it out, or use --model eso.");
        if (given.Model == Architecture.Fno && schema.Domain?.Grid is null)
            throw new InputException($"{model} needs a grid, and these data lie on a mesh. Use --model norm, its counterpart on meshes.");
        if (given.Model == Architecture.Fno && BaselineSizes.MostModes(split) is var most && given.Modes > most)
        {
            throw new InputException(
                $"--modes {given.Modes} is too many for {model}, which counts them along each axis. "
                + $"The most that {Defaults.AllDomains(split)[0]} has is {most}; lower --modes.");
        }
        if (given.Model is Architecture.Fno or Architecture.Transolver && schema.TargetDomain is not null)
            throw new InputException($"{model} cannot predict on another mesh than the inputs'. Use --model eso, hpm or norm.");
        if (given.Model != Architecture.Hpm && Defaults.TimeFormOf(split) == TimeForm.SpaceTime)
        {
            throw new InputException(
                $"{model} has no space-time blocks. Use --model eso or hpm; or --time query, where each time sees only its own inputs.");
        }
    }
}
