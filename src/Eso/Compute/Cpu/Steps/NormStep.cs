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
        (this.x, this.layer) = (x, layer);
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

    public override void Forward(Workspace space, int first, int count)
    {
        Matrix weights = affine.In(space.Packed), kept = space.Value(moments).Slice(first, count);
        Norm<V>.Forward(space.Value(x).Slice(first, count), weights.Row(0), weights.Row(1), space.Value(y).Slice(first, count), kept);
    }

    public override void Backward(Workspace space, int first, int count, float* sums) => Norm<V>.Backward(
        space.Value(x).Slice(first, count), affine.In(space.Packed).Row(0), space.Value(moments).Slice(first, count),
        space.Gradient(y).Slice(first, count), space.Gradient(x).Slice(first, count), AddsTo(x),
        dAffine.In(sums).Row(0), dAffine.In(sums).Row(1));

    public override void Unpack(in WeightBuffers buffers)
    {
        Rows<V>.CopyOrAdd(dAffine.In(buffers.Sums).Slice(0, 1), buffers.Gradient(layer.Weight), add: true);
        Rows<V>.CopyOrAdd(dAffine.In(buffers.Sums).Slice(1, 1), buffers.Gradient(layer.Bias), add: true);
    }
}
