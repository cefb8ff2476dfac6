using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using static System.Runtime.CompilerServices.MethodImplOptions;

namespace Eso.Compute.Cpu.Kernels;

[method: MethodImpl(AggressiveInlining)]
internal unsafe struct Simd512(Vector512<float> lanes) : ISimd<Simd512>
{
    private Vector512<float> lanes = lanes;

    public static int Count => 16;

    [MethodImpl(AggressiveInlining)]
    public static Simd512 Broadcast(float x) => new(Vector512.Create(x));

    [MethodImpl(AggressiveInlining)]
    public static Simd512 Load(float* source) => new(Vector512.Load(source));

    [MethodImpl(AggressiveInlining)]
    public static void Store(Simd512 x, float* destination) => x.lanes.Store(destination);

    [MethodImpl(AggressiveInlining)]
    public static Simd512 operator +(Simd512 a, Simd512 b) => new(a.lanes + b.lanes);

    [MethodImpl(AggressiveInlining)]
    public static Simd512 operator -(Simd512 a, Simd512 b) => new(a.lanes - b.lanes);

    [MethodImpl(AggressiveInlining)]
    public static Simd512 operator *(Simd512 a, Simd512 b) => new(a.lanes * b.lanes);

    [MethodImpl(AggressiveInlining)]
    public static Simd512 operator /(Simd512 a, Simd512 b) => new(a.lanes / b.lanes);

    [MethodImpl(AggressiveInlining)]
    public static Simd512 Fma(Simd512 a, Simd512 b, Simd512 c) =>
        new(Vector512.MultiplyAddEstimate(a.lanes, b.lanes, c.lanes));

    [MethodImpl(AggressiveInlining)]
    public static void AddProduct(ref Simd512 sum, Simd512 a, Simd512 b) =>
        sum.lanes = Vector512.MultiplyAddEstimate(a.lanes, b.lanes, sum.lanes);

    [MethodImpl(AggressiveInlining)]
    public static void AddFrom(ref Simd512 sum, float* source) => sum.lanes += Vector512.Load(source);

    [MethodImpl(AggressiveInlining)]
    public static Simd512 Max(Simd512 a, Simd512 b) => new(Vector512.MaxNative(a.lanes, b.lanes));

    [MethodImpl(AggressiveInlining)]
    public static Simd512 Abs(Simd512 x) => new(Vector512.Abs(x.lanes));

    [MethodImpl(AggressiveInlining)]
    public static Simd512 WhereNegative(Simd512 x, Simd512 a, Simd512 b) =>
        new(Vector512.ConditionalSelect(Vector512.LessThan(x.lanes, Vector512<float>.Zero), a.lanes, b.lanes));

    [MethodImpl(AggressiveInlining)]
    public static Simd512 AddToExponent(Simd512 x, Simd512 n) =>
        new((x.lanes.AsInt32() + (n.lanes.AsInt32() << 23)).AsSingle());

    [MethodImpl(AggressiveInlining)]
    public static float Sum(Simd512 x) => Simd256.Sum(new(x.lanes.GetLower() + x.lanes.GetUpper()));

    [MethodImpl(AggressiveInlining)]
    public static float Largest(Simd512 x) =>
        Simd256.Largest(new(Vector256.MaxNative(x.lanes.GetLower(), x.lanes.GetUpper())));
}
