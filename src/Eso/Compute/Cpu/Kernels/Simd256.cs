using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using static System.Runtime.CompilerServices.MethodImplOptions;

namespace Eso.Compute.Cpu.Kernels;

[method: MethodImpl(AggressiveInlining)]
internal unsafe struct Simd256(Vector256<float> lanes) : ISimd<Simd256>
{
    private Vector256<float> lanes = lanes;

    public static int Count => 8;

    [MethodImpl(AggressiveInlining)]
    public static Simd256 Broadcast(float x) => new(Vector256.Create(x));

    [MethodImpl(AggressiveInlining)]
    public static Simd256 Load(float* source) => new(Vector256.Load(source));

    [MethodImpl(AggressiveInlining)]
    public static void Store(Simd256 x, float* destination) => x.lanes.Store(destination);

    [MethodImpl(AggressiveInlining)]
    public static Simd256 operator +(Simd256 a, Simd256 b) => new(a.lanes + b.lanes);

    [MethodImpl(AggressiveInlining)]
    public static Simd256 operator -(Simd256 a, Simd256 b) => new(a.lanes - b.lanes);

    [MethodImpl(AggressiveInlining)]
    public static Simd256 operator *(Simd256 a, Simd256 b) => new(a.lanes * b.lanes);

    [MethodImpl(AggressiveInlining)]
    public static Simd256 operator /(Simd256 a, Simd256 b) => new(a.lanes / b.lanes);

    [MethodImpl(AggressiveInlining)]
    public static Simd256 Fma(Simd256 a, Simd256 b, Simd256 c) =>
        new(Vector256.MultiplyAddEstimate(a.lanes, b.lanes, c.lanes));

    [MethodImpl(AggressiveInlining)]
    public static void AddProduct(ref Simd256 sum, Simd256 a, Simd256 b) =>
        sum.lanes = Vector256.MultiplyAddEstimate(a.lanes, b.lanes, sum.lanes);

    [MethodImpl(AggressiveInlining)]
    public static void AddFrom(ref Simd256 sum, float* source) => sum.lanes += Vector256.Load(source);

    [MethodImpl(AggressiveInlining)]
    public static Simd256 Max(Simd256 a, Simd256 b) => new(Vector256.MaxNative(a.lanes, b.lanes));

    [MethodImpl(AggressiveInlining)]
    public static Simd256 Abs(Simd256 x) => new(Vector256.Abs(x.lanes));

    [MethodImpl(AggressiveInlining)]
    public static Simd256 WhereNegative(Simd256 x, Simd256 a, Simd256 b) =>
        new(Vector256.ConditionalSelect(Vector256.LessThan(x.lanes, Vector256<float>.Zero), a.lanes, b.lanes));

    [MethodImpl(AggressiveInlining)]
    public static Simd256 AddToExponent(Simd256 x, Simd256 n) =>
        new((x.lanes.AsInt32() + (n.lanes.AsInt32() << 23)).AsSingle());

    [MethodImpl(AggressiveInlining)]
    public static float Sum(Simd256 x) => Simd128.Sum(new(x.lanes.GetLower() + x.lanes.GetUpper()));

    [MethodImpl(AggressiveInlining)]
    public static float Largest(Simd256 x) =>
        Simd128.Largest(new(Vector128.MaxNative(x.lanes.GetLower(), x.lanes.GetUpper())));
}
