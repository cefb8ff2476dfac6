using Eso.Data;
using Eso.Networks;
using Eso.Predictors.Neural;
using Eso.Settings;

namespace Eso.Fitting;

/// <summary>The settings of the networks that ESO is compared with.</summary>
internal static class BaselineDefaults
{
    private const int ModalLayers = 4, NormRateFactor = 2;

    /// <summary>As <see cref="Defaults.Fill"/>. Without a width, it matches the ESO of the same settings.</summary>
    public static RunSettings Fill(Experiment experiment)
    {
        var given = experiment.Settings with { Patch = Defaults.PatchOf(experiment) };
        Check(experiment with { Settings = given });
        var asEso = given with { Model = null, Modal = ModalTerm.None };
        if (given.Model.IsModal())
            asEso = asEso with { Modes = null, PositionModes = null };
        return Complete(experiment with { Settings = given }, Defaults.Fill(experiment with { Settings = asEso }));
    }

    /// <summary>A baseline to compare with the experiment's ESO, without that ESO's sizes and own options.</summary>
    public static RunSettings Matching(Experiment experiment, Architecture model)
    {
        var asInPaper = experiment.Settings with { Modal = ModalTerm.None, Frequencies = null, MixerBlocks = null };
        var eso = Defaults.Fill(experiment with { Settings = asInPaper });
        var shared = WithoutEsoOptions(experiment.Settings) with
        {
            Model = model,
            Width = null,
            Layers = null,
            ParLambda = null,
            Patch = eso.Patch,
        };
        if (shared.Model.IsModal())
            shared = shared with { Heads = null, Dilation = null, Modes = null, PositionModes = null };
        Check(experiment with { Settings = shared });
        return Complete(experiment with { Settings = shared }, eso);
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
        Modal = null,
        Frequencies = null,
        MixerBlocks = null,
    };

    private static RunSettings Complete(Experiment experiment, RunSettings eso)
    {
        var (given, schema) = (experiment.Settings, experiment.Schema);
        bool modal = given.Model.IsModal();
        var open = WithoutEsoOptions(eso) with
        {
            Model = given.Model,
            Dilation = modal ? null : eso.Dilation,
            Heads = modal ? null : eso.Heads,
            Layers = modal ? given.Layers ?? ModalLayers : eso.Layers,
            DecoderWidth = modal ? given.DecoderWidth ?? ModalNetwork.UsualDecoderWidth : null,
            Positions = given.Positions ?? (given.Model == Architecture.Fno ? [Positions.Coordinates] : eso.Positions),
            PositionModes = given.PositionModes,
            ParLambda = given.ParLambda ?? 0,
        };
        var sized = new BaselineSizes(experiment, open).For(BaselineSizes.Weights(eso, schema));
        double? rate = modal && eso.Recipe == Recipe.Fast ? Defaults.HighRate : eso.Lr;
        var settings = sized with
        {
            Positions = given.Positions ?? (HasWavesAsPositions(sized, schema) ? [Positions.Basis] : sized.Positions),
            Lr = given.Lr ?? rate * (given.Model == Architecture.Norm ? NormRateFactor : 1),
        };
        Requirements.CheckNetwork(settings, schema, Defaults.NetworkDomains(experiment));
        return settings;
    }

    // Coordinates jump where a grid wraps round. The basis does not, but must reach a sine and a cosine on each axis.
    private static bool HasWavesAsPositions(RunSettings sized, Schema schema) =>
        sized is { Model: Architecture.Fno, Periodic: true } && sized.Modes > 2 * schema.Domain!.Grid!.Lengths.Length;

    private static void Check(Experiment experiment)
    {
        var (given, schema) = (experiment.Settings, experiment.Schema);
        string model = $"--model {Wording.Kebab($"{given.Model}")}";
        bool IsMisplaced(Setting setting) =>
            given.Model.Lacks(setting.Name) && setting.Of(given) is not (null or false);
        if (Setting.All.FirstOrDefault(IsMisplaced) is { } misplaced)
        {
            throw new InputException(
                $"--{misplaced.Name} does not apply to {model}. Leave it out, or use --model eso.");
        }
        if (given.Model == Architecture.Fno)
            CheckFno(experiment, model);
        if (given.Model is Architecture.Fno or Architecture.Transolver && schema.TargetDomain is not null)
        {
            throw new InputException(
                $"{model} cannot predict on another mesh than the inputs'. Use --model eso, hpm or norm.");
        }
        if (given.Model != Architecture.Hpm && Defaults.TimeFormOf(experiment) == TimeForm.SpaceTime)
        {
            throw new InputException(
                $"{model} has no space-time blocks. Use --model eso or hpm; "
                + "or --time query, where each time sees only its own inputs.");
        }
    }

    private static void CheckFno(Experiment experiment, string model)
    {
        if (experiment.Schema.Domain?.Grid is null)
        {
            throw new InputException(
                $"{model} needs a grid, and these data lie on a mesh. Use --model norm, its counterpart on meshes.");
        }
        int most = BaselineSizes.MostModes(experiment);
        if (experiment.Settings.Modes > most)
        {
            throw new InputException(
                $"--modes {experiment.Settings.Modes} is too many for {model}, which counts them along each axis. "
                + $"The most that {Defaults.NetworkDomains(experiment)[0]} has is {most}; lower --modes.");
        }
    }
}
