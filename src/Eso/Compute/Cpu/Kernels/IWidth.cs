using System.Runtime.CompilerServices;
using static System.Runtime.CompilerServices.MethodImplOptions;

namespace Eso.Compute.Cpu.Kernels;

/// <summary>
/// The length of a kernel's rows. In rows as short as the default networks', loops cost more than their arithmetic. So
/// those lengths are constants, for which the compiler unrolls the loops and drops their tails. It does so
/// only where the loop's own condition asks for the width.
/// </summary>
internal interface IWidth
{
    static abstract int Of(int columns);
}

internal readonly struct Width16 : IWidth
{
    [MethodImpl(AggressiveInlining)]
    public static int Of(int columns) => 16;
}

internal readonly struct Width32 : IWidth
{
    [MethodImpl(AggressiveInlining)]
    public static int Of(int columns) => 32;
}

internal readonly struct AnyWidth : IWidth
{
    [MethodImpl(AggressiveInlining)]
    public static int Of(int columns) => columns;
}
