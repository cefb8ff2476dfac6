using Eso.Networks;
using Eso.Predictors.Neural;
using Eso.Settings;

namespace Eso.Fitting;

/// <summary>Gives ESO its Fourier term on a periodic plane, and fewer mixers there if the minutes are few.</summary>
internal static class ModalDefaults
{
    /// <summary>A timed run that sees fewer samples than this gains more from steps than from size.</summary>
    private const double FewPasses = 20_000;

    /// <summary>In a wider network, the matrices would slow the optimiser.</summary>
    private const int MostWidth = 32;

    private const int Frequencies = 6, LightLayers = 4;

    /// <param name="passes">How many samples the run will see; null unless the defaults are tuned to a grid.</param>
    public static RunSettings Fill(Experiment experiment, double? passes)
    {
        var given = experiment.Settings;
        var term = given.Modal ?? (passes is not null && SuitsFourier(experiment) ? ModalTerm.Fourier : null);
        if (term != ModalTerm.Fourier)
            return given;
        var settings = given with { Modal = term, Frequencies = given.Frequencies ?? Frequencies };
        bool isOpen = given is { Layers: null, MixerBlocks: null, EdgeBlocks: null };
        bool isHurried = given.Minutes is not null && passes < FewPasses;
        return isOpen && isHurried ? settings with { Layers = LightLayers, MixerBlocks = [1] } : settings;
    }

    // Whoever names the blocks gets the paper's, so that a run file without this key repeats its run.
    private static bool SuitsFourier(Experiment experiment) =>
        experiment.Settings is { Periodic: true, Layers: null, Block: null, Statistics: null, Width: not > MostWidth }
        && experiment.Schema.Domain?.Grid?.Layers == 1
        && Defaults.TimeFormOf(experiment) != TimeForm.SpaceTime;
}
