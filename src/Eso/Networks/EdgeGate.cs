using Eso.Compute;

namespace Eso.Networks;

/// <summary>A block's gate, and the hidden layer of its edge term: E = GELU(edge.0([X, D, Q])), per head.</summary>
internal sealed class EdgeGate
{
    private readonly Statistics statistics;
    private readonly Layer? edgeIn;
    private readonly bool seesGeometry;

    public EdgeGate(ParameterSet parameters, string name, EsoOptions options, Signature signature)
    {
        int d = options.HeadWidth;
        statistics = options.Statistics;
        seesGeometry = signature.Coordinates > 0;
        var node = options.Slices
            ? parameters.OrthogonalLayer($"{name}.gate", d, options.Modes)
            : parameters.Linear($"{name}.gate", d, options.Modes);
        Weights = new Gate(node, parameters.Constant($"{name}.temperature", 0.5, options.Heads));
        if (statistics == Statistics.None)
            return;
        // A head's X with one or both of its statistics, and both statistics of the coordinates.
        int parts = statistics == Statistics.Both ? 3 : 2;
        edgeIn = parameters.UniformLayer($"{name}.edge.0", parts * d + 2 * signature.Coordinates, d);
        Weights = Weights with
        {
            Edge = parameters.UniformLayer($"{name}.edge.2", d, options.Modes),
            Alpha = options.Blend is null ? parameters.Constant($"{name}.alpha", 0.5, 1) : null,
            Blend = options.Blend,
        };
    }

    public Gate Weights { get; }

    public Tensor? EdgeFeatures(IOperations ops, Tensor x, IReadOnlyList<Tensor> geometry)
    {
        if (edgeIn is null)
            return null;
        var (shift, contrast) = ops.NeighbourStatistics(x);
        Tensor[] parts = statistics switch
        {
            Statistics.Shift => [x, shift],
            Statistics.Contrast => [x, contrast],
            _ => [x, shift, contrast],
        };
        return ops.Gelu(ops.HeadLinear(parts, edgeIn, Weights.Heads, seesGeometry ? geometry : null));
    }
}
