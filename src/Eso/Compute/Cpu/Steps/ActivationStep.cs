using System.Runtime.CompilerServices;
using Eso.Compute.Cpu.Kernels;

namespace Eso.Compute.Cpu.Steps;

/// <summary>y = f(x); dx = dy · f′(x).</summary>
internal sealed unsafe class ActivationStep<V, F> : RowStep
    where V : struct, ISimd<V>
    where F : struct, IActivation<V>
{
    private readonly CpuTensor x, y;

    public ActivationStep(CpuTensor x)
    {
        this.x = x;
        y = new CpuTensor(x.Rows, x.Channels);
        Inputs = [x];
        Outputs = [y];
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override void Forward(in Tile tile)
    {
        float* from = tile.Value(x).Data, to = tile.Value(y).Data;
        nint channels = x.Channels, stride = x.Stride;
        for (nint left = tile.Count; left > 0; left--, from += stride, to += stride)
        {
            tile.Ahead->Advance();
            for (nint c = 0; c < channels; c += V.Count)
                V.Store(F.Value(V.Load(from + c)), to + c);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override void Backward(in Tile tile)
    {
        float* from = tile.Value(x).Data, dy = tile.Gradient(y).Data, dx = tile.Gradient(x).Data;
        bool add = AddsTo(x);
        nint channels = x.Channels, stride = x.Stride;
        for (nint left = tile.Count; left > 0; left--, from += stride, dy += stride, dx += stride)
        {
            tile.Ahead->Advance();
            for (nint c = 0; c < channels; c += V.Count)
            {
                V d = V.Load(dy + c) * F.Slope(V.Load(from + c));
                V.Store(add ? d + V.Load(dx + c) : d, dx + c);
            }
        }
    }
}
