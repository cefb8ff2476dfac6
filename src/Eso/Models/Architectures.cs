using Eso.Compute;
using Eso.Geometry;
using Eso.Networks;
using Eso.Settings;

namespace Eso.Models;

/// <summary>Makes the network that --model names.</summary>
internal static class Architectures
{
    /// <param name="settings">With every default filled in.</param>
    /// <param name="grid">The training grid, if there is one.</param>
    public static INetwork Create(RunSettings settings, Signature signature, Grid? grid)
    {
        var (width, layers, modes) = (settings.Width!.Value, settings.Layers!.Value, settings.Modes!.Value);
        return settings.Model switch
        {
            Architecture.Fno => ModalNetwork.Fno(width, layers, modes, signature, settings.Wrap(grid!)),
            Architecture.Norm => ModalNetwork.Norm(width, layers, modes, signature, settings.BridgeBlock),
            Architecture.Hpm => new EsoNetwork(Model.OptionsOf(settings) with { Statistics = Statistics.None }, signature),
            Architecture.Transolver =>
                new EsoNetwork(Model.OptionsOf(settings) with { Statistics = Statistics.None, Slices = true }, signature),
            _ => new EsoNetwork(Model.OptionsOf(settings), signature),
        };
    }
}
