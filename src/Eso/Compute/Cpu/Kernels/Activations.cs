using System.Runtime.CompilerServices;
using static System.Runtime.CompilerServices.MethodImplOptions;

namespace Eso.Compute.Cpu.Kernels;

internal interface IActivation<V>
    where V : struct, ISimd<V>
{
    static abstract V Value(V x);

    static abstract V Value(V x, out V slope);
}

/// <summary>Exponentials are taken to base 2: e^x = 2^(x · log₂e).</summary>
internal static class Exponential
{
    public const float Log2E = 1.44269504f;

    /// <summary>A logit that gets no noticeable share of a softmax, for the lanes that only pad a row.</summary>
    public const float MaskedLogit = -1e30f;
}

internal static class Exponential<V>
    where V : struct, ISimd<V>
{
    // 1.5 · 2^23. Adding it rounds x to the integer n, and leaves n in the mantissa's low bits.
    private const float Rounder = 12582912f;

    /// <summary>
    /// 2^x for x ≤ 0, to 2e-7 of its value. It stops falling at 2^-40, which no sum with 1 notices, so that
    /// later products never become subnormal and slow.
    /// </summary>
    [MethodImpl(AggressiveInlining)]
    public static V Exp2(V x)
    {
        V clamped = V.Max(V.Broadcast(-40), x);
        V shifted = clamped + V.Broadcast(Rounder);
        V f = clamped - (shifted - V.Broadcast(Rounder));
        // A minimax polynomial for 2^f on [-1/2, 1/2].
        V p = V.Fma(V.Broadcast(1.3264727e-3f), f, V.Broadcast(9.6715129e-3f));
        p = V.Fma(p, f, V.Broadcast(5.5507336e-2f));
        p = V.Fma(p, f, V.Broadcast(2.4022242e-1f));
        p = V.Fma(p, f, V.Broadcast(6.9314698e-1f));
        return V.AddToExponent(V.Fma(p, f, V.Broadcast(1)), shifted);
    }
}

/// <summary>
/// x Φ(x), with the normal distribution's tail from Abramowitz and Stegun's formula 26.2.17 (error under 1e-7).
/// </summary>
internal readonly struct Gelu<V> : IActivation<V>
    where V : struct, ISimd<V>
{
    private const float Peak = 0.39894228f; // 1 / √(2π)

    [MethodImpl(AggressiveInlining)]
    public static V Value(V x) => x * Distribution(x, Bell(x));

    [MethodImpl(AggressiveInlining)]
    public static V Value(V x, out V slope)
    {
        V bell = Bell(x);
        V distribution = Distribution(x, bell);
        slope = V.Fma(x * V.Broadcast(Peak), bell, distribution);
        return x * distribution;
    }

    // exp(-x² / 2)
    [MethodImpl(AggressiveInlining)]
    private static V Bell(V x) => Exponential<V>.Exp2(x * x * V.Broadcast(-Exponential.Log2E / 2));

    [MethodImpl(AggressiveInlining)]
    private static V Distribution(V x, V bell)
    {
        V one = V.Broadcast(1);
        V t = one / V.Fma(V.Abs(x), V.Broadcast(0.2316419f), one);
        V p = V.Fma(V.Broadcast(1.330274429f * Peak), t, V.Broadcast(-1.821255978f * Peak));
        p = V.Fma(p, t, V.Broadcast(1.781477937f * Peak));
        p = V.Fma(p, t, V.Broadcast(-0.356563782f * Peak));
        p = V.Fma(p, t, V.Broadcast(0.319381530f * Peak));
        V tail = p * (t * bell);
        return V.WhereNegative(x, tail, one - tail);
    }
}

/// <summary>x σ(x).</summary>
internal readonly struct Silu<V> : IActivation<V>
    where V : struct, ISimd<V>
{
    [MethodImpl(AggressiveInlining)]
    public static V Value(V x) => x * Sigmoid(x);

    [MethodImpl(AggressiveInlining)]
    public static V Value(V x, out V slope)
    {
        V sigmoid = Sigmoid(x);
        slope = V.Fma(x * sigmoid, V.Broadcast(1) - sigmoid, sigmoid);
        return x * sigmoid;
    }

    [MethodImpl(AggressiveInlining)]
    private static V Sigmoid(V x)
    {
        V one = V.Broadcast(1);
        V decay = Exponential<V>.Exp2(V.Abs(x) * V.Broadcast(-Exponential.Log2E)); // exp(−|x|)
        return V.WhereNegative(x, decay, one) / (one + decay);
    }
}
