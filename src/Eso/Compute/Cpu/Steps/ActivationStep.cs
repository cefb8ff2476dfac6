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
        (this.x, y) = (x, new CpuTensor(x.Rows, x.Channels));
        Inputs = [x];
        Outputs = [y];
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override void Forward(Workspace space, int first, int count)
    {
        float* from = space.Value(x).Row(first), to = space.Value(y).Row(first);
        for (nint channels = x.Channels, stride = x.Stride; count > 0; count--, from += stride, to += stride)
        {
            for (nint c = 0; c < channels; c += V.Count)
                V.Store(F.Value(V.Load(from + c)), to + c);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override void Backward(Workspace space, int first, int count, float* sums)
    {
        float* from = space.Value(x).Row(first), dy = space.Gradient(y).Row(first), dx = space.Gradient(x).Row(first);
        bool add = AddsTo(x);
        for (nint channels = x.Channels, stride = x.Stride; count > 0; count--, from += stride, dy += stride, dx += stride)
        {
            for (nint c = 0; c < channels; c += V.Count)
            {
                V d = V.Load(dy + c) * F.Slope(V.Load(from + c));
                V.Store(add ? d + V.Load(dx + c) : d, dx + c);
            }
        }
    }
}
