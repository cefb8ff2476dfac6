using System.Runtime.CompilerServices;
using Eso.Compute.Cpu.Kernels;

namespace Eso.Compute.Cpu.Steps;

/// <summary>
/// D_i = w_i Σ_j (x_j − x_i) and Q_i = w_i Σ_j (x_j − x_i)², over node i's neighbours j, with w_i one over their
/// number.
/// </summary>
internal sealed unsafe class StatisticsStep<V> : RowStep
    where V : struct, ISimd<V>
{
    private readonly CpuTensor x, shift, contrast;

    public StatisticsStep(CpuTensor x)
    {
        this.x = x;
        shift = new CpuTensor(x.Rows, x.Channels, x.NeedsGradient);
        contrast = new CpuTensor(x.Rows, x.Channels, x.NeedsGradient);
        Inputs = [x];
        Outputs = [shift, contrast];
    }

    public override bool ReadsOtherRows => true;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override void Forward(in Tile tile)
    {
        var space = tile.Space;
        int first = tile.First, end = first + tile.Count;
        Matrix values = space.Value(x), shifts = tile.Value(shift), contrasts = tile.Value(contrast);
        var neighbours = space.DomainOf(Rows).Neighbours;
        nint stride = values.Stride;
        int nodes = neighbours.Nodes;
        for (int row = first, node = first % nodes; row < end; row++, node = NextNode(node, nodes))
        {
            var others = neighbours.Of(node);
            V share = V.Broadcast(others.IsEmpty ? 0 : 1f / others.Length);
            float* frame = values.Row(row - node), own = values.Row(row);
            float* d = shifts.Row(row - first), q = contrasts.Row(row - first);
            for (nint c = 0; c < values.Columns; c += V.Count)
            {
                V centre = V.Load(own + c);
                V sum = default, squares = default;
                float* column = frame + c;
                foreach (int other in others)
                {
                    V difference = V.Load(column + other * stride) - centre;
                    sum += difference;
                    squares = V.Fma(difference, difference, squares);
                }
                V.Store(sum * share, d + c);
                V.Store(squares * share, q + c);
            }
        }
    }

    // dx_j = Σ_i w_i (dD_i + 2 dQ_i (x_j − x_i)) − (dD_j + 2 dQ_j D_j), over the nodes i that list j.
    // That is a gather, so threads share no row.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override void Backward(in Tile tile)
    {
        if (!x.NeedsGradient)
            return;
        var space = tile.Space;
        int first = tile.First, end = first + tile.Count;
        Matrix values = space.Value(x), shifts = space.Value(shift), dx = space.Gradient(x);
        var neighbours = space.DomainOf(Rows).Neighbours;
        var reversed = space.DomainOf(Rows).ReversedNeighbours;
        // All these tensors have one stride, so a row of one is a fixed distance from the same row of another.
        nint toShift = (nint)(space.Gradient(shift).Data - values.Data);
        nint toContrast = (nint)(space.Gradient(contrast).Data - values.Data);
        float** rows = stackalloc float*[reversed.Most];
        float* shares = stackalloc float[reversed.Most];
        bool add = AddsTo(x);
        int nodes = neighbours.Nodes;
        for (int row = first, node = first % nodes; row < end; row++, node = NextNode(node, nodes))
        {
            var others = reversed.Of(node);
            for (int n = 0; n < others.Length; n++)
            {
                rows[n] = values.Row(row - node + others[n]);
                shares[n] = 1f / neighbours.Count(others[n]);
            }
            V ownShare = V.Broadcast(neighbours.Count(node) > 0 ? -1 : 0);
            V two = V.Broadcast(2);
            float* own = values.Row(row), d = shifts.Row(row), to = dx.Row(row);
            for (nint c = 0; c < values.Columns; c += V.Count)
            {
                V centre = V.Load(own + c);
                V linear = ownShare * V.Load(own + c + toShift);
                V quadratic = ownShare * V.Load(own + c + toContrast) * V.Load(d + c);
                for (nint n = 0; n < others.Length; n++)
                {
                    float* other = rows[n] + c;
                    V share = V.Broadcast(shares[n]);
                    linear = V.Fma(share, V.Load(other + toShift), linear);
                    quadratic = V.Fma(share * V.Load(other + toContrast), centre - V.Load(other), quadratic);
                }
                V total = V.Fma(two, quadratic, linear);
                V.Store(add ? total + V.Load(to + c) : total, to + c);
            }
        }
    }

    // After a frame's last node comes the next frame's first.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static int NextNode(int node, int nodes) => node + 1 < nodes ? node + 1 : 0;
}
