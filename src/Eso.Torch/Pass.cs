using Eso.Compute;

namespace Eso.Torch;

/// <summary>What the operations see of one run of a plan: some items on one domain, and the weights.</summary>
/// <param name="Load">Gives an input's rows on the device, from its kind and its number of channels.</param>
internal sealed record Pass(
    int Items,
    TorchDomain Domain,
    TorchDomain? Target,
    IReadOnlyDictionary<int, Tensor> WeightsByOffset,
    Func<InputKind, int, Tensor> Load)
{
    public Tensor this[Parameter parameter] => WeightsByOffset[parameter.Offset].view(ShapeOf(parameter));

    public Tensor Linear(Tensor x, Layer layer) => torch.nn.functional.linear(x, this[layer.Weight], this[layer.Bias]);

    public Tensor Norm(Tensor x, Layer norm) => torch.nn.functional.layer_norm(
        x, ShapeOf(norm.Weight), this[norm.Weight], this[norm.Bias], IOperations.NormEpsilon);

    private static long[] ShapeOf(Parameter parameter) => Array.ConvertAll(parameter.Shape, length => (long)length);
}
