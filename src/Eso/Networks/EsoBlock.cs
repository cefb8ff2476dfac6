using Eso.Compute;

namespace Eso.Networks;

internal interface IBlock
{
    /// <param name="geometry">D and Q of the node coordinates for a geometry gate, or nothing.</param>
    Tensor Forward(IOperations ops, Tensor v, IReadOnlyList<Tensor> geometry);
}

/// <summary>The pairwise-variation modal mixer: spectral mixing whose gate sees how each node differs from its neighbours.</summary>
internal sealed class EsoBlock : IBlock
{
    private readonly Layer norm1, key, value, output, norm2, mlpIn, mlpOut;
    private readonly EdgeGate gate;
    private readonly Mixer mixer;
    private readonly (Gate Gate, Mixer Mixer)? time;

    public EsoBlock(ParameterSet parameters, string name, EsoOptions options, Signature signature)
    {
        int width = options.Width, d = options.HeadWidth;
        Layer Local(string part) => signature.GridDimensions == 0
            ? parameters.Linear($"{name}.{part}", width, width)
            : parameters.UniformLayer($"{name}.{part}", width, width, signature.GridDimensions == 3 ? [3, 3, 3] : [3, 3]);
        norm1 = parameters.Norm($"{name}.norm1", width);
        (key, value) = (Local("key"), Local("value"));
        gate = new EdgeGate(parameters, name, options, signature);
        mixer = options.Slices
            ? new SliceMixer(options.Modes, parameters.Uniform($"{name}.attention", d, 3 * d, d))
            : new NormMixer(parameters.Norm($"{name}.spectral_norm", options.Modes, d), parameters.Uniform($"{name}.mix", d, d, d));
        if (options.TimeModes is > 0 and int modes)
        {
            var mix = parameters.Linear($"{name}.time_mix", d, d);
            time = (
                new Gate(
                    parameters.Linear($"{name}.time_gate", d, modes),
                    parameters.Constant($"{name}.time_temperature", 0.5, options.Heads)),
                new NormMixer(parameters.Norm($"{name}.time_norm", modes, d), mix.Weight, mix.Bias));
        }
        output = parameters.Linear($"{name}.out", width, width);
        norm2 = parameters.Norm($"{name}.norm2", width);
        mlpIn = parameters.Linear($"{name}.mlp.0", width, width);
        mlpOut = parameters.Linear($"{name}.mlp.2", width, width);
    }

    public Tensor Forward(IOperations ops, Tensor v, IReadOnlyList<Tensor> geometry)
    {
        var z = ops.LayerNorm(v, norm1);
        var (x, values) = key.Weight.Shape.Length > 2 ? ops.Convolve(z, key, value) : (ops.Linear(z, key), ops.Linear(z, value));
        var y = ops.SpectralMix(x, gate.EdgeFeatures(ops, x, geometry), values, gate.Weights, mixer);
        if (time is var (timeGate, timeMixer))
            y = ops.TimeMix(x, y, timeGate, timeMixer);
        v = ops.Linear(y, output, addTo: v);
        return ops.Linear(ops.Gelu(ops.Linear(ops.LayerNorm(v, norm2), mlpIn)), mlpOut, addTo: v);
    }
}

/// <summary>The block of the paper's main text, v = GELU(v W + B R (Bᵀ v)): one head, and one matrix for each mode.</summary>
internal sealed class PlainBlock(ParameterSet parameters, string name, EsoOptions options, Signature signature) : IBlock
{
    private readonly Layer skip = parameters.UniformLayer($"{name}.skip", options.Width, options.Width);
    private readonly EdgeGate gate = new(parameters, name, options with { Heads = 1 }, signature);
    private readonly PerModeMixer mixer =
        new(parameters.Uniform($"{name}.mix", options.Width, options.Modes, options.Width, options.Width));

    public Tensor Forward(IOperations ops, Tensor v, IReadOnlyList<Tensor> geometry) =>
        ops.Gelu(ops.Linear(v, skip, addTo: ops.SpectralMix(v, gate.EdgeFeatures(ops, v, geometry), v, gate.Weights, mixer)));
}

/// <summary>Carries the hidden state to the target's mesh, through the two bases.</summary>
internal sealed class BridgeBlock(ParameterSet parameters, string name, EsoOptions options) : IBlock
{
    private readonly Layer norm1 = parameters.Norm($"{name}.norm1", options.Width);
    private readonly Layer value = parameters.Linear($"{name}.value", options.Width, options.Width);
    private readonly Layer output = parameters.Linear($"{name}.out", options.Width, options.Width);
    private readonly NormMixer mixer = new(
        parameters.Norm($"{name}.spectral_norm", options.Modes, options.HeadWidth),
        parameters.Uniform($"{name}.mix", options.HeadWidth, options.HeadWidth, options.HeadWidth));

    public Tensor Forward(IOperations ops, Tensor v, IReadOnlyList<Tensor> geometry) =>
        ops.Linear(ops.Bridge(ops.Linear(ops.LayerNorm(v, norm1), value), mixer), output);
}
