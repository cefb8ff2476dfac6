using System.Runtime.CompilerServices;
using Eso.Geometry;

namespace Eso.Compute.Cpu;

/// <summary>A domain as the kernels read it. Made once per domain, and freed with it.</summary>
internal sealed unsafe class CpuDomain
{
    private static readonly ConditionalWeakTable<Domain, CpuDomain> Prepared = [];

    private readonly float[] memory;
    private readonly Region basis;
    private Neighbours? reversed;

    private CpuDomain(Domain domain)
    {
        Neighbours = domain.Neighbours;
        basis = new Layout().Add(domain.Nodes, domain.Modes);
        memory = GC.AllocateArray<float>(checked((int)basis.Length + Arena.Line), pinned: true);
        UnitBasis.CopyFrom(domain.UnitRowBasis());
    }

    public int Nodes => basis.Rows;

    /// <summary>Φ̂ [N, K], with zeros up to the stride.</summary>
    public Matrix UnitBasis => basis.In((float*)(((nint)Unsafe.AsPointer(ref memory[0]) + 63) & -64));

    public Neighbours Neighbours { get; }

    public Neighbours ReversedNeighbours => reversed ??= Neighbours.Reversed();

    public static CpuDomain Of(Domain domain) => Prepared.GetValue(domain, static domain => new CpuDomain(domain));
}
