namespace Eso.Compute.Cpu;

internal enum RowKind
{
    Nodes,
    TargetNodes,
    Frames,
}

/// <summary>
/// An activation's shape while the network is recorded, and its places in a workspace once the plan is laid out.
/// </summary>
internal sealed class CpuTensor(RowKind rows, int channels, bool needsGradient = true, int stride = 0)
    : Tensor(channels)
{
    public RowKind Rows => rows;

    public bool NeedsGradient => needsGradient;

    public int Stride { get; } = stride > 0 ? stride : Arena.StrideFor(channels);

    public long ValueOffset { get; set; }

    public long GradientOffset { get; set; }

    /// <summary>
    /// Whether the value never leaves one stage's tile. Its offset is then into a thread's tile scratch.
    /// </summary>
    public bool ValueIsLocal { get; set; }

    public bool GradientIsLocal { get; set; }
}
