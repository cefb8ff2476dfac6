using Eso.Networks;

namespace Eso.Tests.Networks;

/// <summary>The small networks that every back end is held to.</summary>
internal static class Variants
{
    public static readonly EsoOptions Small = new(Width: 6, Layers: 2, Heads: 2, Modes: 5);
    public static readonly Signature OnMesh = new(Features: 3, Outputs: 2, GridDimensions: 0);

    public static (EsoOptions Options, Signature Signature) Named(string variant)
    {
        var options = variant switch
        {
            "both" => Small,
            "shift" => Small with { Statistics = Statistics.Shift },
            "contrast" => Small with { Statistics = Statistics.Contrast },
            "none" => Small with { Statistics = Statistics.None },
            "blend" => Small with { Blend = 0.3f },
            "plain" => Small with { Block = BlockForm.Plain },
            "plain without edges" => Small with { Block = BlockForm.Plain, Statistics = Statistics.None },
            "edge blocks" or "geometry" => Small with { EdgeBlocks = [1] },
            "modal" => Small with { Modal = ModalTerm.Basis, MixerBlocks = [1] },
            _ => throw new ArgumentOutOfRangeException(nameof(variant)),
        };
        return (options, OnMesh with { Coordinates = variant == "geometry" ? 2 : 0 });
    }
}
