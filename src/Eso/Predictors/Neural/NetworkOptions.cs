using Eso.Compute;
using Eso.Data;
using Eso.Geometry;
using Eso.Networks;

namespace Eso.Predictors.Neural;

internal enum Architecture
{
    Eso,
    Hpm,
    Norm,
    Fno,
    Transolver,

    /// <summary>The better of ESO and the reduced predictor, or a blend of the two.</summary>
    Auto,

    /// <summary>No network at all.</summary>
    Reduced,
}

internal enum TimeForm
{
    Query,
    SpaceTime,
}

/// <summary>A network, and how it meets its data.</summary>
/// <param name="Sizes">NORM and FNO take only the width, the layers, the modes and the bridge.</param>
internal sealed record NetworkOptions(Architecture Architecture, EsoOptions Sizes, DomainOptions Domain)
{
    /// <summary>The hidden channels of NORM's or FNO's head.</summary>
    public int DecoderWidth { get; init; }

    /// <summary>Of ESO's Fourier term, along each axis from 0; 0 without one.</summary>
    public int Frequencies { get; init; }

    /// <summary>Whether the edge term sees the statistics of the coordinates too.</summary>
    public bool GeometryGate { get; init; }

    /// <summary>Null unless the target has a time axis.</summary>
    public TimeForm? Time { get; init; }

    /// <summary>Whether a rollout predicts the change from the last frame.</summary>
    public bool Increments { get; init; }

    public Normalisation NormaliseInput { get; init; }

    public Normalisation NormaliseTarget { get; init; }

    /// <summary>Whether the model holds values for each node, and so knows one resolution only.</summary>
    public bool IsTiedToNodes => Domain.HasOwnBasis || IsByNode(NormaliseInput) || IsByNode(NormaliseTarget);

    /// <param name="grid">The grid that the network is trained on, if there is one.</param>
    public INetwork CreateNetwork(Signature signature, Grid? grid)
    {
        var (width, layers, _, modes) = Sizes;
        var withoutEdges = Sizes with { Statistics = Statistics.None };
        return Architecture switch
        {
            Architecture.Fno => ModalNetwork.Fno(width, layers, modes, DecoderWidth, signature, grid!),
            Architecture.Norm => ModalNetwork.Norm(width, layers, modes, DecoderWidth, signature, Sizes.BridgeBlock),
            Architecture.Hpm => new EsoNetwork(withoutEdges, signature),
            Architecture.Transolver => new EsoNetwork(withoutEdges with { Slices = true }, signature),
            _ when Sizes.Modal == ModalTerm.Fourier =>
                new EsoNetwork(Sizes with { Frequencies = FourierAxis.Counts(grid!, Frequencies) }, signature),
            _ => new EsoNetwork(Sizes, signature),
        };
    }

    private static bool IsByNode(Normalisation kind) => kind is Normalisation.Node or Normalisation.Entry;
}
