using Eso.Compute;

namespace Eso.Onnx;

/// <summary>A network's weights as constants of a graph, and the layers that act on a value's last axes.</summary>
internal sealed class Weights(Graph graph, float[] flat)
{
    public string this[Parameter parameter] => graph.Floats(Of(parameter), parameter.Shape);

    public Span<float> Of(Parameter parameter) => parameter.In(flat);

    /// <summary>x Wᵀ.</summary>
    public string Product(string x, Parameter weight) => graph.MatMul(x, graph.Transposed(Of(weight), weight.Shape[0]));

    /// <summary>x Wᵀ with only these columns of W.</summary>
    public string Product(string x, Parameter weight, Range columns)
    {
        var rows = Of(weight).ToArray().Chunk(weight.Shape[1]);
        float[] kept = [.. rows.SelectMany(row => row[columns])];
        return graph.MatMul(x, graph.Transposed(kept, weight.Shape[0]));
    }

    public string Linear(string x, Layer layer) => graph.Add(Product(x, layer.Weight), this[layer.Bias]);

    public string Norm(string x, Layer norm) => graph.Apply(
        "LayerNormalization", [x, this[norm.Weight], this[norm.Bias]],
        Graph.Attribute("axis", -norm.Weight.Shape.Length), Graph.Attribute("epsilon", IOperations.NormEpsilon));
}
