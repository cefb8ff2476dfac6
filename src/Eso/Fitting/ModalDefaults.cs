using Eso.Networks;
using Eso.Predictors.Neural;
using Eso.Settings;

namespace Eso.Fitting;

/// <summary>
/// Gives ESO its modal term where that pays, and fewer mixers where a run gains more from steps than from size.
/// docs/results.md has the measurements.
/// </summary>
internal static class ModalDefaults
{
    /// <summary>A matrix for each basis function learns fast, but overfits samples that it sees more often.</summary>
    private const double MostRepeatsOnPlane = 25, MostRepeatsOnMesh = 20;

    /// <summary>A timed run that sees fewer samples than this is hurried.</summary>
    private const double FewPasses = 4000, FewPeriodicPasses = 20_000;

    /// <summary>With Fourier terms, fewer samples than this are fitted better by the light network.</summary>
    private const int FewSamples = 2000;

    /// <summary>In a wider network, the matrices would slow the optimiser.</summary>
    private const int MostWidth = 32;

    private const int Frequencies = 6, LightLayers = 4;

    public static RunSettings Fill(Experiment experiment, Outlook outlook)
    {
        var given = experiment.Settings;
        var term = given.Modal ?? UsualTerm(experiment, outlook);
        var settings = given with { Modal = term };
        if (term == ModalTerm.Fourier)
            settings = settings with { Frequencies = given.Frequencies ?? Frequencies };
        if (given is not { Layers: null, MixerBlocks: null, EdgeBlocks: null, Minutes: not null })
            return settings;
        bool onPlane = IsOnPlane(experiment);
        return term switch
        {
            ModalTerm.Fourier when onPlane && (outlook.Passes < FewPeriodicPasses || outlook.Distinct < FewSamples) =>
                settings with { Layers = LightLayers, MixerBlocks = [1] },
            ModalTerm.Basis when onPlane && outlook.Passes < FewPasses => settings with { MixerBlocks = [1, 3, 5] },
            ModalTerm.Basis when IsHurriedOnMesh(experiment, outlook) => settings with { MixerBlocks = [1] },
            _ => settings,
        };
    }

    private static ModalTerm? UsualTerm(Experiment experiment, Outlook outlook)
    {
        // Whoever names the blocks gets the paper's, so that a run file without this key repeats its run.
        var given = experiment.Settings;
        if (given is not { Layers: null, Block: null, Statistics: null, Width: not > MostWidth }
            || Defaults.TimeFormOf(experiment) == TimeForm.SpaceTime)
        {
            return null;
        }
        if (IsOnPlane(experiment) && given.Periodic == true)
            return ModalTerm.Fourier;
        bool paysOnPlane = IsOnPlane(experiment) && outlook.Repeats <= MostRepeatsOnPlane;
        return paysOnPlane || IsHurriedOnMesh(experiment, outlook) ? ModalTerm.Basis : null;
    }

    private static bool IsOnPlane(Experiment experiment) =>
        Defaults.IsTunedToGrid(experiment) && experiment.Schema.Domain!.Grid!.Layers == 1;

    private static bool IsHurriedOnMesh(Experiment experiment, Outlook outlook) =>
        experiment.Schema is { Domain.Mesh: not null, TargetDomain: null }
        && experiment.Settings is { Minutes: not null, Recipe: not Recipe.Paper }
        && outlook.Repeats <= MostRepeatsOnMesh;
}
