using Eso.Compute;
using Eso.Geometry;

namespace Eso.Networks;

/// <summary>
/// FNO and NORM (docs/baselines.md): a lift, layers v = GELU(v W + a matrix for each mode of v), and a two-layer head.
/// </summary>
internal sealed class ModalNetwork : INetwork
{
    /// <summary>The hidden channels of the head in the authors' code, at any width.</summary>
    public const int UsualDecoderWidth = 128;

    private readonly Layer lift, headIn, headOut;
    private readonly QueryTime? time;
    private readonly (Layer? Skip, Parameter Matrices)[] layers;
    private readonly int features;
    private readonly bool fourier;

    private ModalNetwork(
        int width, int depth, int decoderWidth, Signature signature, int[] matrices, bool fourier, int? bridge)
    {
        features = signature.Features;
        this.fourier = fourier;
        lift = Parameters.UniformLayer("lift", features, width);
        time = signature.Timed ? new QueryTime(Parameters, width) : null;
        layers = new (Layer?, Parameter)[depth];
        for (int i = 0; i < depth; i++)
        {
            var skip = i == bridge ? null : Parameters.UniformLayer($"blocks.{i}.skip", width, width);
            layers[i] = (skip, Parameters.Positive($"blocks.{i}.mix", 1.0 / (width * width), matrices));
        }
        headIn = Parameters.UniformLayer("head.0", width, decoderWidth);
        headOut = Parameters.UniformLayer("head.2", decoderWidth, signature.Outputs);
    }

    public ParameterSet Parameters { get; } = new();

    /// <param name="modes">Frequencies along each axis, from 0.</param>
    /// <param name="grid">The training grid, whose short axes may hold fewer.</param>
    public static ModalNetwork Fno(int width, int layers, int modes, int decoderWidth, Signature signature, Grid grid)
    {
        int[] matrices = [.. FourierAxis.Counts(grid, modes), 2 * width, width];
        return new(width, layers, decoderWidth, signature, matrices, fourier: true, bridge: null);
    }

    /// <param name="bridge">The layer that leads to the target's mesh, and so has no W.</param>
    public static ModalNetwork Norm(
        int width, int layers, int modes, int decoderWidth, Signature signature, int? bridge = null) =>
        new(width, layers, decoderWidth, signature, [modes, width, width], fourier: false, bridge);

    public Tensor Forward(IOperations ops)
    {
        var v = ops.Linear(ops.Input(InputKind.Features, features), lift);
        v = time?.AddTo(ops, v) ?? v;
        foreach (var (index, (skip, matrices)) in layers.Index())
        {
            var mixed = fourier ? ops.FourierMix(v, matrices) : ops.ModalMix(v, matrices, toTarget: skip is null);
            v = skip is null ? mixed : ops.Linear(v, skip, addTo: mixed);
            if (index < layers.Length - 1)
                v = ops.Gelu(v);
        }
        return ops.Linear(ops.Gelu(ops.Linear(v, headIn)), headOut);
    }
}
