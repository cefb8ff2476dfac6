using System.Runtime.CompilerServices;
using Eso.Compute.Cpu.Kernels;

namespace Eso.Compute.Cpu.Steps;

/// <summary>
/// D_i = w_i Σ_j (x_j − x_i) and Q_i = w_i Σ_j (x_j − x_i)², over node i's neighbours j, with w_i one over their
/// number. Two vectors of channels share each walk over the neighbours, where the stride has room for them.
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

    public override IEnumerable<CpuTensor> Remembered => [x, shift];

    // How far the second vector lies from the first. Where there is no room for it, it is the first once more.
    private nint Second => x.Channels > V.Count && Rows<V>.Padded(x.Channels) % (2 * V.Count) == 0 ? V.Count : 0;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override void Forward(in Tile tile)
    {
        var domain = tile.Space.DomainOf(Rows);
        Matrix values = tile.Space.Value(x);
        nint stride = values.Stride, second = Second, channels = values.Columns;
        int nodes = domain.Nodes, node = tile.First % nodes;
        float* own = values.Row(tile.First), d = tile.Value(shift).Data, q = tile.Value(contrast).Data;
        fixed (int* starts = domain.Neighbours.Start, index = domain.Neighbours.Index)
        fixed (float* shares = domain.NeighbourShares)
        {
            for (int left = tile.Count; left > 0; left--, own += stride, d += stride, q += stride)
            {
                V share = V.Broadcast(shares[node]);
                int* end = index + starts[node + 1];
                for (nint c = 0; c < channels; c += V.Count + second)
                {
                    V centre = V.Load(own + c), centre2 = V.Load(own + c + second);
                    V sum = default, squares = default, sum2 = default, squares2 = default;
                    float* column = own + c - node * stride, column2 = column + second;
                    for (int* other = index + starts[node]; other < end; other++)
                    {
                        nint offset = *other * stride;
                        V difference = V.Load(column + offset) - centre;
                        V difference2 = V.Load(column2 + offset) - centre2;
                        sum += difference;
                        sum2 += difference2;
                        V.AddProduct(ref squares, difference, difference);
                        V.AddProduct(ref squares2, difference2, difference2);
                    }
                    V.Store(sum * share, d + c);
                    V.Store(sum2 * share, d + c + second);
                    V.Store(squares * share, q + c);
                    V.Store(squares2 * share, q + c + second);
                }
                node = NextNode(node, nodes);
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
        var domain = space.DomainOf(Rows);
        Matrix values = space.Value(x);
        nint stride = values.Stride, second = Second, channels = values.Columns;
        // All these tensors have one stride, so a row of one is a fixed distance from the same row of another.
        nint toShift = (nint)(space.Gradient(shift).Data - values.Data);
        nint toContrast = (nint)(space.Gradient(contrast).Data - values.Data);
        bool add = AddsTo(x);
        int nodes = domain.Nodes, node = tile.First % nodes;
        float* own = values.Row(tile.First), d = tile.Value(shift).Data, to = tile.Gradient(x).Data;
        fixed (int* starts = domain.ReversedNeighbours.Start, index = domain.ReversedNeighbours.Index)
        fixed (float* shares = domain.NeighbourShares)
        {
            for (int left = tile.Count; left > 0; left--, own += stride, d += stride, to += stride)
            {
                V ownShare = V.Broadcast(shares[node] > 0 ? -1 : 0);
                int* end = index + starts[node + 1];
                for (nint c = 0; c < channels; c += V.Count + second)
                {
                    float* here = own + c, here2 = here + second, column = here - node * stride;
                    V centre = V.Load(here), centre2 = V.Load(here2);
                    V linear = ownShare * V.Load(here + toShift), linear2 = ownShare * V.Load(here2 + toShift);
                    V quadratic = ownShare * V.Load(here + toContrast) * V.Load(d + c);
                    V quadratic2 = ownShare * V.Load(here2 + toContrast) * V.Load(d + c + second);
                    for (int* other = index + starts[node]; other < end; other++)
                    {
                        float* row = column + *other * stride, row2 = row + second;
                        V share = V.Broadcast(shares[*other]);
                        V.AddProduct(ref linear, share, V.Load(row + toShift));
                        V.AddProduct(ref linear2, share, V.Load(row2 + toShift));
                        V.AddProduct(ref quadratic, share * V.Load(row + toContrast), centre - V.Load(row));
                        V.AddProduct(ref quadratic2, share * V.Load(row2 + toContrast), centre2 - V.Load(row2));
                    }
                    V total = quadratic + quadratic + linear, total2 = quadratic2 + quadratic2 + linear2;
                    if (add)
                    {
                        total += V.Load(to + c);
                        total2 += V.Load(to + c + second);
                    }
                    V.Store(total, to + c);
                    V.Store(total2, to + c + second);
                }
                node = NextNode(node, nodes);
            }
        }
    }

    // After a frame's last node comes the next frame's first.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static int NextNode(int node, int nodes) => node + 1 < nodes ? node + 1 : 0;
}
