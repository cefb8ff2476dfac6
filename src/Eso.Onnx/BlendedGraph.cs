using Eso.Data;
using Eso.Predictors;

namespace Eso.Onnx;

/// <summary>A <see cref="BlendedPredictor"/> as a graph: two whole predictions, mixed field by field.</summary>
internal static class BlendedGraph
{
    public static string Prediction(ModelGraph model, BlendedPredictor blend)
    {
        var graph = model.Graph;
        string? network = null, reduced = null;
        string Mixed(Field field, double share)
        {
            string Own(string all) => graph.Slice(all, -1, field.FirstChannel, field.Components);
            string OfNetwork() => Own(network ??= model.Prediction(blend.Network));
            string OfReduced() => Own(reduced ??= model.Prediction(blend.Reduced));

            // One that has no share may have blown up, so it is left out and not multiplied by 0.
            return share switch
            {
                0 => OfReduced(),
                1 => OfNetwork(),
                _ => graph.Add(
                    graph.Mul(OfReduced(), graph.Scalar(1 - share)), graph.Mul(OfNetwork(), graph.Scalar(share))),
            };
        }
        return graph.Concat(-1, [.. model.Schema.Fields.Zip(blend.Shares, Mixed)]);
    }
}
