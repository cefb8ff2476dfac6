using Eso.Compute.Cpu.Kernels;
using Eso.Geometry;

namespace Eso.Compute.Cpu;

/// <summary>The memory and the threads that take one sample through a plan.</summary>
internal sealed unsafe class Workspace(Plan plan, Arena packed, int threads) : IDisposable
{
    private const long CacheFloats = 1 << 20;

    private readonly Arena activations = new(plan.ActivationLength);
    private readonly Arena scratch = new(plan.ScratchLength(threads) + threads * plan.TileScratchLength);
    private readonly long sharedScratch = plan.ScratchLength(threads);
    private readonly Arena lookaheads = new((long)threads * LookaheadFloats);
    private readonly CpuDomain? target = plan.Size.Target is null ? null : CpuDomain.Of(plan.Size.Target);
    private CpuDomain current = CpuDomain.Of(plan.Size.Domain);

    public Team Team { get; } = new(threads);

    private static int LookaheadFloats => sizeof(Lookahead) / sizeof(float) + 2 * Arena.Line;

    /// <summary>Whether a sample is so large that its tiles are worth fetching ahead.</summary>
    public bool OutgrowsCache { get; } = plan.ActivationLength > CacheFloats;

    public int Frames => plan.Size.Frames;

    public float* Activations => activations.Data;

    /// <summary>The weights as the steps packed them, shared by all workspaces.</summary>
    public float* Packed => packed.Data;

    /// <summary>Where the backward pass adds the gradient of the packed weights.</summary>
    public float* Sums { get; set; }

    /// <summary>Memory that any one stage may use while it runs.</summary>
    public float* Scratch => scratch.Data;

    /// <summary>The same, for one member of the team.</summary>
    public float* TileScratch(int member) => scratch.Data + sharedScratch + member * plan.TileScratchLength;

    /// <summary>That member's lookahead, emptied.</summary>
    public Lookahead* NewLookahead(int member)
    {
        var ahead = (Lookahead*)(lookaheads.Data + (long)member * LookaheadFloats);
        ahead->Clear();
        return ahead;
    }

    public void Enter(SpectralDomain domain)
    {
        ArgumentOutOfRangeException.ThrowIfGreaterThan(domain.Nodes, plan.Size.Domain.Nodes);
        ArgumentOutOfRangeException.ThrowIfNotEqual(domain.Modes, plan.Size.Domain.Modes);
        ArgumentOutOfRangeException.ThrowIfNotEqual(domain.Grid, plan.Size.Domain.Grid);
        ArgumentOutOfRangeException.ThrowIfNotEqual(domain.Dilation, plan.Size.Domain.Dilation);
        current = CpuDomain.Of(domain);
    }

    public CpuDomain DomainOf(RowKind kind) => kind == RowKind.TargetNodes ? target! : current;

    public int RowCount(RowKind kind) => kind == RowKind.Frames ? Frames : Frames * DomainOf(kind).Nodes;

    public Matrix Value(CpuTensor x) => new(activations.Data + x.ValueOffset, RowCount(x.Rows), x.Channels, x.Stride);

    public Matrix Gradient(CpuTensor x) =>
        new(activations.Data + x.GradientOffset, RowCount(x.Rows), x.Channels, x.Stride);

    public void Dispose()
    {
        Team.Dispose();
        activations.Dispose();
        scratch.Dispose();
        lookaheads.Dispose();
    }
}
