using Eso.Compute.Cpu.Kernels;

namespace Eso.Compute.Cpu.Steps;

internal sealed unsafe class NormStep<V> : RowStep
    where V : struct, ISimd<V>
{
    private readonly CpuTensor x, y, moments;
    private readonly Layer layer;

    // Row 0 is the gain, row 1 the bias.
    private readonly Region affine, dAffine;

    public NormStep(Plan plan, CpuTensor x, Layer layer)
    {
        this.x = x;
        this.layer = layer;
        y = new CpuTensor(x.Rows, x.Channels);
        moments = new CpuTensor(x.Rows, 2, needsGradient: false, stride: 2);
        Inputs = [x];
        Outputs = [y, moments];
        affine = plan.Packed.Add(2, x.Channels);
        dAffine = plan.Sums.Add(2, x.Channels);
    }

    public override void Pack(in WeightBuffers buffers)
    {
        Rows<V>.Copy(buffers.Weights(layer.Weight), affine.In(buffers.Packed).Slice(0, 1));
        Rows<V>.Copy(buffers.Weights(layer.Bias), affine.In(buffers.Packed).Slice(1, 1));
    }

    public override void Forward(in Tile tile)
    {
        Matrix weights = affine.In(tile.Space.Packed), kept = tile.Value(moments);
        Norm<V>.Forward(tile.Value(x), weights.Row(0), weights.Row(1), tile.Value(y), kept);
    }

    public override void Backward(in Tile tile) => Norm<V>.Backward(
        tile.Value(x), affine.In(tile.Space.Packed).Row(0), tile.Value(moments),
        tile.Gradient(y), tile.Gradient(x), AddsTo(x),
        dAffine.In(tile.Sums).Row(0), dAffine.In(tile.Sums).Row(1), tile.PieceRows);

    public override void Unpack(in WeightBuffers buffers)
    {
        Rows<V>.CopyOrAdd(dAffine.In(buffers.Sums).Slice(0, 1), buffers.Gradient(layer.Weight), add: true);
        Rows<V>.CopyOrAdd(dAffine.In(buffers.Sums).Slice(1, 1), buffers.Gradient(layer.Bias), add: true);
    }
}
