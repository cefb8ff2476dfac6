using System.Runtime.CompilerServices;
using static System.Runtime.CompilerServices.MethodImplOptions;

namespace Eso.Compute.Cpu.Kernels;

/// <summary>What a matrix product needs of a row of floats that lives in registers.</summary>
internal unsafe interface ILanes<TSelf>
    where TSelf : struct, ILanes<TSelf>
{
    static abstract int Count { get; }

    static abstract TSelf Broadcast(float x);

    static abstract TSelf Load(float* source);

    static abstract void Store(TSelf x, float* destination);

    /// <summary>sum += a · b. In place, which keeps the compiler from moving sums between registers.</summary>
    static abstract void AddProduct(ref TSelf sum, TSelf a, TSelf b);

    static abstract void AddFrom(ref TSelf sum, float* source);
}

/// <summary>One vector register. The runtime's own width-generic interface is internal, hence this one.</summary>
internal interface ISimd<TSelf> : ILanes<TSelf>
    where TSelf : struct, ISimd<TSelf>
{
    /// <summary>a · b + c, rounded once where the processor can.</summary>
    static abstract TSelf Fma(TSelf a, TSelf b, TSelf c);

    static abstract TSelf operator +(TSelf a, TSelf b);

    static abstract TSelf operator -(TSelf a, TSelf b);

    static abstract TSelf operator *(TSelf a, TSelf b);

    static abstract TSelf operator /(TSelf a, TSelf b);

    static abstract TSelf Max(TSelf a, TSelf b);

    static abstract TSelf Abs(TSelf x);

    /// <summary>x &lt; 0 ? a : b.</summary>
    static abstract TSelf WhereNegative(TSelf x, TSelf a, TSelf b);

    /// <summary>x · 2^n, for the integer n held in the low bits of <paramref name="n"/>'s mantissa.</summary>
    static abstract TSelf AddToExponent(TSelf x, TSelf n);

    static abstract float Sum(TSelf x);

    static abstract float Largest(TSelf x);
}

/// <summary>Two registers side by side, so that one matrix tile serves every tile width.</summary>
[method: MethodImpl(AggressiveInlining)]
internal unsafe struct Twice<T>(T low, T high) : ILanes<Twice<T>>
    where T : struct, ILanes<T>
{
    private T low = low, high = high;

    public static int Count
    {
        [MethodImpl(AggressiveInlining)]
        get => 2 * T.Count;
    }

    [MethodImpl(AggressiveInlining)]
    public static Twice<T> Broadcast(float x)
    {
        T half = T.Broadcast(x);
        return new(half, half);
    }

    [MethodImpl(AggressiveInlining)]
    public static Twice<T> Load(float* source) => new(T.Load(source), T.Load(source + T.Count));

    [MethodImpl(AggressiveInlining)]
    public static void Store(Twice<T> x, float* destination)
    {
        T.Store(x.low, destination);
        T.Store(x.high, destination + T.Count);
    }

    [MethodImpl(AggressiveInlining)]
    public static void AddProduct(ref Twice<T> sum, Twice<T> a, Twice<T> b)
    {
        T.AddProduct(ref sum.low, a.low, b.low);
        T.AddProduct(ref sum.high, a.high, b.high);
    }

    [MethodImpl(AggressiveInlining)]
    public static void AddFrom(ref Twice<T> sum, float* source)
    {
        T.AddFrom(ref sum.low, source);
        T.AddFrom(ref sum.high, source + T.Count);
    }
}

/// <summary>One float, for the columns that fill no vector.</summary>
[method: MethodImpl(AggressiveInlining)]
internal readonly unsafe struct OneLane(float lane) : ILanes<OneLane>
{
    private readonly float lane = lane;

    public static int Count => 1;

    [MethodImpl(AggressiveInlining)]
    public static OneLane Broadcast(float x) => new(x);

    [MethodImpl(AggressiveInlining)]
    public static OneLane Load(float* source) => new(*source);

    [MethodImpl(AggressiveInlining)]
    public static void Store(OneLane x, float* destination) => *destination = x.lane;

    [MethodImpl(AggressiveInlining)]
    public static void AddProduct(ref OneLane sum, OneLane a, OneLane b) =>
        sum = new(float.MultiplyAddEstimate(a.lane, b.lane, sum.lane));

    [MethodImpl(AggressiveInlining)]
    public static void AddFrom(ref OneLane sum, float* source) => sum = new(sum.lane + *source);
}
