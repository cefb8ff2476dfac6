using Eso.Compute;

namespace Eso.Networks;

/// <summary>The pairwise-variation modal mixer: spectral mixing whose gate sees how each node differs from its neighbours.</summary>
internal sealed class EsoBlock
{
    private readonly Layer norm1, key, value, output, norm2, mlpIn, mlpOut;
    private readonly Layer? edgeIn;
    private readonly Gate gate;
    private readonly Mixer mixer;

    public EsoBlock(ParameterSet parameters, string name, EsoOptions options, Signature signature)
    {
        int width = options.Width, d = options.HeadWidth, modes = options.Modes;
        int[] taps = signature.GridDimensions == 3 ? [3, 3, 3] : [3, 3];
        norm1 = parameters.Norm($"{name}.norm1", width);
        key = parameters.UniformLayer($"{name}.key", width, width, taps);
        value = parameters.UniformLayer($"{name}.value", width, width, taps);
        gate = new Gate(parameters.Linear($"{name}.gate", d, modes), parameters.Constant($"{name}.temperature", 0.5, options.Heads));
        if (options.EdgeTerm)
        {
            edgeIn = parameters.UniformLayer($"{name}.edge.0", 3 * d, d);
            gate = gate with { Edge = parameters.UniformLayer($"{name}.edge.2", d, modes), Alpha = parameters.Constant($"{name}.alpha", 0.5, 1) };
        }
        mixer = new Mixer(parameters.Norm($"{name}.spectral_norm", modes, d), parameters.Uniform($"{name}.mix", d, d, d));
        output = parameters.Linear($"{name}.out", width, width);
        norm2 = parameters.Norm($"{name}.norm2", width);
        mlpIn = parameters.Linear($"{name}.mlp.0", width, width);
        mlpOut = parameters.Linear($"{name}.mlp.2", width, width);
    }

    public Tensor Forward(IOperations ops, Tensor v)
    {
        var (x, values) = ops.Convolve(ops.LayerNorm(v, norm1), key, value);
        Tensor? edge = null;
        if (edgeIn is not null)
        {
            var (shift, contrast) = ops.NeighbourStatistics(x);
            edge = ops.Gelu(ops.HeadLinear([x, shift, contrast], edgeIn, gate.Heads));
        }
        v = ops.Linear(ops.SpectralMix(x, edge, values, gate, mixer), output, addTo: v);
        return ops.Linear(ops.Gelu(ops.Linear(ops.LayerNorm(v, norm2), mlpIn)), mlpOut, addTo: v);
    }
}
