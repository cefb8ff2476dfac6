using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using static System.Runtime.CompilerServices.MethodImplOptions;

namespace Eso.Compute.Cpu.Kernels;

[method: MethodImpl(AggressiveInlining)]
internal unsafe struct Simd128(Vector128<float> lanes) : ISimd<Simd128>
{
    private Vector128<float> lanes = lanes;

    public static int Count => 4;

    [MethodImpl(AggressiveInlining)]
    public static Simd128 Broadcast(float x) => new(Vector128.Create(x));

    [MethodImpl(AggressiveInlining)]
    public static Simd128 Load(float* source) => new(Vector128.Load(source));

    [MethodImpl(AggressiveInlining)]
    public static void Store(Simd128 x, float* destination) => x.lanes.Store(destination);

    [MethodImpl(AggressiveInlining)]
    public static Simd128 operator +(Simd128 a, Simd128 b) => new(a.lanes + b.lanes);

    [MethodImpl(AggressiveInlining)]
    public static Simd128 operator -(Simd128 a, Simd128 b) => new(a.lanes - b.lanes);

    [MethodImpl(AggressiveInlining)]
    public static Simd128 operator *(Simd128 a, Simd128 b) => new(a.lanes * b.lanes);

    [MethodImpl(AggressiveInlining)]
    public static Simd128 operator /(Simd128 a, Simd128 b) => new(a.lanes / b.lanes);

    [MethodImpl(AggressiveInlining)]
    public static Simd128 Fma(Simd128 a, Simd128 b, Simd128 c) =>
        new(Vector128.MultiplyAddEstimate(a.lanes, b.lanes, c.lanes));

    [MethodImpl(AggressiveInlining)]
    public static void AddProduct(ref Simd128 sum, Simd128 a, Simd128 b) =>
        sum.lanes = Vector128.MultiplyAddEstimate(a.lanes, b.lanes, sum.lanes);

    [MethodImpl(AggressiveInlining)]
    public static void AddFrom(ref Simd128 sum, float* source) => sum.lanes += Vector128.Load(source);

    [MethodImpl(AggressiveInlining)]
    public static Simd128 Max(Simd128 a, Simd128 b) => new(Vector128.MaxNative(a.lanes, b.lanes));

    [MethodImpl(AggressiveInlining)]
    public static Simd128 Abs(Simd128 x) => new(Vector128.Abs(x.lanes));

    [MethodImpl(AggressiveInlining)]
    public static Simd128 WhereNegative(Simd128 x, Simd128 a, Simd128 b) =>
        new(Vector128.ConditionalSelect(Vector128.LessThan(x.lanes, Vector128<float>.Zero), a.lanes, b.lanes));

    [MethodImpl(AggressiveInlining)]
    public static Simd128 AddToExponent(Simd128 x, Simd128 n) =>
        new((x.lanes.AsInt32() + (n.lanes.AsInt32() << 23)).AsSingle());

    [MethodImpl(AggressiveInlining)]
    public static float Sum(Simd128 x)
    {
        var pairs = x.lanes + Vector128.Shuffle(x.lanes, Vector128.Create(2, 3, 0, 1));
        return (pairs + Vector128.Shuffle(pairs, Vector128.Create(1, 0, 3, 2))).ToScalar();
    }

    [MethodImpl(AggressiveInlining)]
    public static float Largest(Simd128 x)
    {
        var pairs = Vector128.MaxNative(x.lanes, Vector128.Shuffle(x.lanes, Vector128.Create(2, 3, 0, 1)));
        return Vector128.MaxNative(pairs, Vector128.Shuffle(pairs, Vector128.Create(1, 0, 3, 2))).ToScalar();
    }
}
