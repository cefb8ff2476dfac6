using System.Runtime.CompilerServices;
using Eso.Geometry;

namespace Eso.Compute.Cpu;

/// <summary>A domain as the kernels read it. Made once per domain, and freed with it.</summary>
internal sealed unsafe class CpuDomain
{
    private static readonly ConditionalWeakTable<SpectralDomain, CpuDomain> Prepared = [];

    private readonly Lazy<float[]>[] forms;
    private readonly Region basis;
    private Neighbours? reversed;

    private CpuDomain(SpectralDomain domain)
    {
        Neighbours = domain.Neighbours;
        NeighbourShares = new float[domain.Nodes];
        for (int node = 0; node < domain.Nodes; node++)
            NeighbourShares[node] = Neighbours.Count(node) > 0 ? 1f / Neighbours.Count(node) : 0;
        basis = new RegionAllocator().Add(domain.Nodes, domain.Modes);
        forms = Array.ConvertAll(Enum.GetValues<BasisForm>(), form => new Lazy<float[]>(() => Store(domain, form)));
    }

    public int Nodes => basis.Rows;

    public Neighbours Neighbours { get; }

    /// <summary>One over each node's number of neighbours; 0 where it has none.</summary>
    public float[] NeighbourShares { get; }

    public Neighbours ReversedNeighbours => reversed ??= Neighbours.Reversed();

    public static CpuDomain Of(SpectralDomain domain) =>
        Prepared.GetValue(domain, static domain => new CpuDomain(domain));

    /// <summary>[N, K], with zeros up to the stride.</summary>
    public Matrix Basis(BasisForm form) => In(forms[(int)form].Value);

    // The extra line leaves room to align the matrix.
    private float[] Store(SpectralDomain domain, BasisForm form)
    {
        float[] memory = GC.AllocateArray<float>(checked((int)basis.Length + Arena.Line), pinned: true);
        In(memory).CopyFrom(BasisForms.Of(domain, form));
        return memory;
    }

    private Matrix In(float[] pinned) => basis.In(Arena.AlignToLine(Unsafe.AsPointer(ref pinned[0])));
}
