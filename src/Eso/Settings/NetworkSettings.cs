using Eso.Predictors.Neural;

namespace Eso.Settings;

/// <summary>Which settings belong to which network.</summary>
internal static class NetworkSettings
{
    /// <summary>NORM and FNO, whose weights are mostly a matrix for each mode.</summary>
    public static bool IsModal(this Architecture? model) => model is Architecture.Norm or Architecture.Fno;

    /// <summary>Whether this network has no use for the setting.</summary>
    public static bool Lacks(this Architecture? model, string setting) => setting switch
    {
        _ when model is null or Architecture.Eso => false,
        "statistics" or "stencil" or "neighbours" or "edge-blocks" or "geometry-gate" or "blend" or "block" => true,
        "time-modes" => model != Architecture.Hpm,
        "heads" or "dilation" => model.IsModal(),
        "basis" => model == Architecture.Fno,
        _ => false,
    };

    /// <summary>Whether a value that suits one network says nothing of what suits another.</summary>
    public static bool IsTunedToNetwork(string setting) =>
        setting is "width" or "layers" or "heads" or "modes" or "positions" or "position-modes" or "lr" or "par-lambda";
}
