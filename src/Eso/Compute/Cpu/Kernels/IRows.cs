using System.Runtime.CompilerServices;
using static System.Runtime.CompilerServices.MethodImplOptions;

namespace Eso.Compute.Cpu.Kernels;

/// <summary>Rows of channels, wherever they lie.</summary>
internal unsafe interface IRows
{
    float* this[nint i] { get; }
}

[method: MethodImpl(AggressiveInlining)]
internal readonly unsafe struct EvenRows(float* first, nint stride) : IRows
{
    public float* this[nint i] { [MethodImpl(AggressiveInlining)] get => first + i * stride; }
}

/// <summary>The rows of listed nodes. Node −1 is the row <paramref name="outside"/>.</summary>
[method: MethodImpl(AggressiveInlining)]
internal readonly unsafe struct NodeRows(float* first, nint stride, int* nodes, float* outside) : IRows
{
    private readonly nint toOutside = (nint)outside - (nint)(first - stride);

    public float* this[nint i]
    {
        // By a mask, as a branch would often be mispredicted.
        [MethodImpl(AggressiveInlining)]
        get => (float*)((nint)(first + nodes[i] * stride) + (nodes[i] >> 31 & toOutside));
    }
}
