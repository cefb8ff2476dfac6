using Eso.Predictors.Neural;

namespace Eso.Settings;

/// <summary>Which settings belong to which network.</summary>
internal static class NetworkSettings
{
    /// <summary>The settings that mean nothing without a network.</summary>
    private static readonly HashSet<string> OfNetworks =
    [
        "par-field", "basis", "target-basis", "unroll", "feedback", "increments", "time", "time-modes", "symmetry",
        "input-kinds", "target-kinds", "validation", "width", "layers", "heads", "modes", "patch", "positions",
        "position-modes", "statistics", "stencil", "neighbours", "edge-blocks", "geometry-gate", "blend", "block",
        "bridge-block", "dilation", "normalise-input", "normalise-target", "par-lambda", "par-gamma", "derivative-loss",
        "zero-border", "recipe", "epochs", "batch", "lr", "clip", "weight-decay", "backend", "device", "libtorch",
        "decoder-width", "modal", "frequencies", "mixer-blocks", "backpropagate",
    ];

    /// <summary>The first of them that is set, if any is.</summary>
    public static string? NetworkOption(this RunSettings settings) => Setting.All
        .FirstOrDefault(setting => OfNetworks.Contains(setting.Name) && setting.Of(settings) is not null)?.Name;

    /// <summary>The choice is automatic, unless the user names a predictor or a network's option.</summary>
    public static RunSettings WithUsualModel(this RunSettings settings) =>
        settings.Model is null && settings.NetworkOption() is null
            ? settings with { Model = Architecture.Auto }
            : settings;

    public static bool IsNetwork(this Architecture model) => model is not (Architecture.Auto or Architecture.Reduced);

    public static bool IsOfNetwork(this RunSettings settings) => settings.Model?.IsNetwork() != false;

    /// <summary>NORM and FNO, whose weights are mostly a matrix for each mode.</summary>
    public static bool IsModal(this Architecture? model) => model is Architecture.Norm or Architecture.Fno;

    /// <summary>Whether this network has no use for the setting.</summary>
    public static bool Lacks(this Architecture? model, string setting) => setting switch
    {
        "decoder-width" => !model.IsModal(),
        _ when model is null or Architecture.Eso or Architecture.Auto => false,
        _ when model == Architecture.Reduced => OfNetworks.Contains(setting),
        "statistics" or "stencil" or "neighbours" or "edge-blocks" or "geometry-gate" or "blend" or "block" => true,
        "modal" or "frequencies" or "mixer-blocks" => true,
        "time-modes" => model != Architecture.Hpm,
        "heads" or "dilation" => model.IsModal(),
        "basis" => model == Architecture.Fno,
        _ => false,
    };

    /// <summary>Whether a value that suits one network says nothing of what suits another.</summary>
    public static bool IsTunedToNetwork(string setting) =>
        setting is "width" or "layers" or "heads" or "modes" or "positions" or "position-modes" or "lr" or "par-lambda";
}
