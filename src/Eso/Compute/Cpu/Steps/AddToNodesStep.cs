using Eso.Compute.Cpu.Kernels;

namespace Eso.Compute.Cpu.Steps;

/// <summary>y = x + the frame's row. Backward, that row takes the sum over the frame's nodes.</summary>
internal sealed unsafe class AddToNodesStep<V> : Step, IStage
    where V : struct, ISimd<V>
{
    private readonly CpuTensor x, perFrame, y;

    public AddToNodesStep(CpuTensor x, CpuTensor perFrame)
    {
        this.x = x;
        this.perFrame = perFrame;
        y = new CpuTensor(x.Rows, x.Channels);
        Inputs = [x, perFrame];
        Outputs = [y];
    }

    public IReadOnlyList<Step> Steps => [this];

    public void Forward(Workspace space) => space.Team.For(
        space.Frames, (Step: this, space), static (job, frame, _) => job.Step.Forward(job.space, frame));

    public void Backward(Workspace space) => space.Team.For(
        space.Frames, (Step: this, space), static (job, frame, _) => job.Step.Backward(job.space, frame));

    private void Forward(Workspace space, int frame)
    {
        int nodes = space.DomainOf(x.Rows).Nodes;
        var repeated = new Matrix(space.Value(perFrame).Row(frame), nodes, x.Channels, stride: 0);
        Rows<V>.Add(space.Value(x).Slice(frame * nodes, nodes), repeated, space.Value(y).Slice(frame * nodes, nodes));
    }

    private void Backward(Workspace space, int frame)
    {
        int nodes = space.DomainOf(x.Rows).Nodes;
        Matrix dy = space.Gradient(y).Slice(frame * nodes, nodes);
        Matrix dRow = space.Gradient(perFrame).Slice(frame, 1);
        Rows<V>.CopyOrAdd(dy, space.Gradient(x).Slice(frame * nodes, nodes), AddsTo(x));
        if (!AddsTo(perFrame))
            dRow[0].Clear();
        Rows<V>.AddColumnSums(dy, dRow.Data);
    }
}
