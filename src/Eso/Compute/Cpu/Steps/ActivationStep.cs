using System.Runtime.CompilerServices;
using Eso.Compute.Cpu.Kernels;

namespace Eso.Compute.Cpu.Steps;

/// <summary>y = f(x); dx = dy · f′(x). Training remembers the slope, which comes almost free, in place of x.</summary>
internal sealed unsafe class ActivationStep<V, F> : RowStep
    where V : struct, ISimd<V>
    where F : struct, IActivation<V>
{
    // The floats between two requests to the lookahead.
    private const int Stretch = 128;

    private readonly CpuTensor x, y;
    private readonly CpuTensor? slope;

    public ActivationStep(Plan plan, CpuTensor x)
    {
        this.x = x;
        y = new CpuTensor(x.Rows, x.Channels);
        slope = plan.Trains ? new CpuTensor(x.Rows, x.Channels, needsGradient: false) : null;
        Inputs = [x];
        Outputs = slope is null ? [y] : [y, slope];
    }

    public override IEnumerable<CpuTensor> Remembered => slope is null ? [] : [slope];

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override void Forward(in Tile tile)
    {
        float* from = tile.Value(x).Data, to = tile.Value(y).Data;
        float* slopes = slope is null ? null : tile.Value(slope).Data;
        var (length, gap, all) = Stretches(tile.Count);
        for (nint first = 0; first < all; first += gap)
        {
            tile.Ahead->Advance();
            nint end = Math.Min(all, first + length);
            for (nint c = first; slopes == null && c < end; c += V.Count)
                V.Store(F.Value(V.Load(from + c)), to + c);
            for (nint c = first; slopes != null && c < end; c += V.Count)
            {
                V.Store(F.Value(V.Load(from + c), out V derivative), to + c);
                V.Store(derivative, slopes + c);
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override void Backward(in Tile tile)
    {
        float* slopes = tile.Value(slope!).Data, dy = tile.Gradient(y).Data, dx = tile.Gradient(x).Data;
        bool add = AddsTo(x);
        var (length, gap, all) = Stretches(tile.Count);
        for (nint first = 0; first < all; first += gap)
        {
            nint end = Math.Min(all, first + length);
            for (nint c = first; c < end; c += V.Count)
            {
                V d = V.Load(dy + c) * V.Load(slopes + c);
                V.Store(add ? d + V.Load(dx + c) : d, dx + c);
            }
        }
    }

    // Rows without a gap between them are taken as one long row.
    private (nint Length, nint Gap, nint All) Stretches(int rows) => x.Stride == Rows<V>.Padded(x.Channels)
        ? (Stretch, Stretch, rows * x.Stride)
        : (x.Channels, x.Stride, rows * x.Stride);
}
