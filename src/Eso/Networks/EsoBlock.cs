using Eso.Compute;

namespace Eso.Networks;

internal interface IBlock
{
    /// <param name="geometry">D and Q of the node coordinates for a geometry gate, or nothing.</param>
    Tensor Forward(IOperations ops, Tensor v, IReadOnlyList<Tensor> geometry);
}

/// <summary>
/// The pairwise-variation modal mixer: spectral mixing whose gate sees how each node differs from its neighbours.
/// </summary>
internal sealed class EsoBlock : IBlock
{
    private readonly Layer norm1, key, value, output;
    private readonly MlpBlock mlp;
    private readonly EdgeGate gate;
    private readonly Mixer mixer;
    private readonly (Gate Gate, Mixer Mixer)? time;

    public EsoBlock(ParameterSet parameters, string name, EsoOptions options, Signature signature)
    {
        int width = options.Width, d = options.HeadWidth;
        int[] taps = signature.GridDimensions == 3 ? [3, 3, 3] : [3, 3];
        Layer Local(string part) => signature.GridDimensions == 0
            ? parameters.Linear($"{name}.{part}", width, width)
            : parameters.UniformLayer($"{name}.{part}", width, width, taps);
        norm1 = parameters.Norm($"{name}.norm1", width);
        key = Local("key");
        value = Local("value");
        gate = new EdgeGate(parameters, name, options, signature);
        if (options.Slices)
        {
            mixer = new SliceMixer(options.Modes, parameters.Gaussian($"{name}.attention", 3 * d, d));
        }
        else
        {
            var spectralNorm = parameters.Norm($"{name}.spectral_norm", options.Modes, d);
            mixer = new NormMixer(spectralNorm, parameters.Uniform($"{name}.mix", fanIn: d, d, d));
        }
        if (options.TimeModes > 0)
        {
            var mix = parameters.Linear($"{name}.time_mix", d, d);
            var node = parameters.Linear($"{name}.time_gate", d, options.TimeModes);
            var temperature = parameters.Constant($"{name}.time_temperature", 0.5, options.Heads);
            var norm = parameters.Norm($"{name}.time_norm", options.TimeModes, d);
            time = (new Gate(node, temperature), new NormMixer(norm, mix.Weight, mix.Bias));
        }
        output = parameters.Linear($"{name}.out", width, width);
        mlp = new MlpBlock(parameters, name, options, isAlone: false);
    }

    public Tensor Forward(IOperations ops, Tensor v, IReadOnlyList<Tensor> geometry)
    {
        var z = ops.LayerNorm(v, norm1);
        bool convolves = key.Weight.Shape.Length > 2;
        var (x, values) = convolves ? ops.Convolve(z, key, value) : (ops.Linear(z, key), ops.Linear(z, value));
        var edge = gate.EdgeFeatures(ops, x, geometry);
        var y = ops.SpectralMix(x, edge, values, gate.Weights, mixer);
        if (time.HasValue)
            y = ops.TimeMix(x, y, time.Value.Gate, time.Value.Mixer);
        return mlp.Forward(ops, ops.Linear(y, output, addTo: v), geometry);
    }
}

/// <summary>
/// The block of the paper's main text, v = GELU(v W + B R (Bᵀ v)): one head, and one matrix for each mode.
/// </summary>
internal sealed class PlainBlock(ParameterSet parameters, string name, EsoOptions options, Signature signature) : IBlock
{
    private readonly Layer skip = parameters.UniformLayer($"{name}.skip", options.Width, options.Width);
    private readonly EdgeGate gate = new(parameters, name, options with { Heads = 1 }, signature);
    private readonly PerModeMixer mixer =
        new(parameters.Uniform($"{name}.mix", options.Width, options.Modes, options.Width, options.Width));

    public Tensor Forward(IOperations ops, Tensor v, IReadOnlyList<Tensor> geometry)
    {
        var edge = gate.EdgeFeatures(ops, v, geometry);
        var mixed = ops.SpectralMix(v, edge, v, gate.Weights, mixer);
        return ops.Gelu(ops.Linear(v, skip, addTo: mixed));
    }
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

    public Tensor Forward(IOperations ops, Tensor v, IReadOnlyList<Tensor> geometry)
    {
        var values = ops.Linear(ops.LayerNorm(v, norm1), value);
        return ops.Linear(ops.Bridge(values, mixer), output);
    }
}
