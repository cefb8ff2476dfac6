using Eso.Compute;

namespace Eso.Networks;

/// <summary>
/// The Edge-Conditioned Spectral Operator of docs/method.md. HPM and Transolver are among its options.
/// </summary>
internal sealed class EsoNetwork : INetwork
{
    private readonly Signature signature;
    private readonly Layer encoderIn, encoderOut, norm, decoder;
    private readonly QueryTime? time;
    private readonly IBlock[] blocks;

    public EsoNetwork(EsoOptions options, Signature signature)
    {
        this.signature = signature;
        int width = options.Width;
        encoderIn = Parameters.Linear("encoder.0", signature.Features, 2 * width);
        // On a mesh Transolver adds a learned vector to the encoder's output, which is a bias by another name.
        var weight = Parameters.Gaussian("encoder.2.weight", width, 2 * width);
        var bias = options.Slices && signature.GridDimensions == 0
            ? Parameters.Positive("encoder.2.bias", 1.0 / width, width)
            : Parameters.Constant("encoder.2.bias", 0, width);
        encoderOut = new Layer(weight, bias);
        time = signature.Timed ? new QueryTime(Parameters, width) : null;
        blocks = [.. Enumerable.Range(0, options.Layers).Select(i => CreateBlock(i, options))];
        norm = Parameters.Norm("norm", width);
        decoder = Parameters.Linear("decoder", width, signature.Outputs);
    }

    public ParameterSet Parameters { get; } = new();

    public Tensor Forward(IOperations ops)
    {
        var features = ops.Input(InputKind.Features, signature.Features);
        var v = ops.Linear(ops.Gelu(ops.Linear(features, encoderIn)), encoderOut);
        v = time?.AddTo(ops, v) ?? v;
        Tensor[] geometry = [];
        if (signature.Coordinates > 0)
        {
            var coordinates = ops.Input(InputKind.Coordinates, signature.Coordinates);
            var (shift, contrast) = ops.NeighbourStatistics(coordinates);
            geometry = [shift, contrast];
        }
        foreach (var block in blocks)
            v = block.Forward(ops, v, geometry);
        return ops.Linear(ops.LayerNorm(v, norm), decoder);
    }

    /// <summary>
    /// The time input: [cos(tω), sin(tω)] with ω_i = 10000^(−i / (C/2)), and a zero to fill an odd width.
    /// </summary>
    public static void EmbedTime(double t, Span<float> row)
    {
        int half = row.Length / 2;
        row[^1] = 0;
        for (int i = 0; i < half; i++)
        {
            var (sin, cos) = Math.SinCos(t * Math.Pow(10000, -(double)i / half));
            row[i] = (float)cos;
            row[half + i] = (float)sin;
        }
    }

    private IBlock CreateBlock(int index, EsoOptions options)
    {
        string name = $"blocks.{index}";
        if (index == options.BridgeBlock)
            return new BridgeBlock(Parameters, name, options);
        if (options.MixerBlocks?.Contains(index) == false)
            return new MlpBlock(Parameters, name, options, isAlone: true);
        // Past the bridge lies a mesh, whose coordinates are not among the inputs.
        var here = index > options.BridgeBlock ? signature with { GridDimensions = 0, Coordinates = 0 } : signature;
        bool hasEdgeTerm = options.EdgeBlocks is null || options.EdgeBlocks.Contains(index);
        if (!hasEdgeTerm)
            options = options with { Statistics = Statistics.None };
        return options.Block == BlockForm.Plain
            ? new PlainBlock(Parameters, name, options, here)
            : new EsoBlock(Parameters, name, options, here);
    }
}
