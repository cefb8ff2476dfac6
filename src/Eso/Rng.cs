using System.Numerics;

namespace Eso;

/// <summary>
/// Random numbers that stay the same across .NET versions: Blackman and Vigna's xoshiro256**, seeded by SplitMix64.
/// Each (seed, stream…) names a sequence of its own, so parallel work can draw per item instead of per thread.
/// </summary>
internal sealed class Rng
{
    private ulong _s0, _s1, _s2, _s3;

    public Rng(long seed, params ReadOnlySpan<long> stream) => Restart(seed, stream);

    public void Restart(long seed, params ReadOnlySpan<long> stream)
    {
        // Hashing between the words keeps (1, 2) apart from (2, 1), and (1) from (1, 0).
        var key = (ulong)seed;
        foreach (var word in stream)
            key = SplitMix64(ref key) ^ (ulong)word;
        (_s0, _s1, _s2, _s3) = (SplitMix64(ref key), SplitMix64(ref key), SplitMix64(ref key), SplitMix64(ref key));
    }

    /// <summary>Uniform in [0, 1), with 53 random bits.</summary>
    public double NextDouble() => (NextBits() >> 11) * (1.0 / (1UL << 53));

    /// <summary>Standard normal, by Marsaglia's polar method.</summary>
    public double NextGaussian()
    {
        while (true)
        {
            double x = 2 * NextDouble() - 1, y = 2 * NextDouble() - 1, square = x * x + y * y;
            if (square is > 0 and < 1)
                return x * Math.Sqrt(-2 * Math.Log(square) / square);
        }
    }

    /// <summary>Uniform in 0 … exclusiveMax − 1, with a bias below 2⁻³².</summary>
    public int Next(int exclusiveMax)
    {
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(exclusiveMax);
        return (int)Math.BigMul(NextBits(), (ulong)exclusiveMax, out _);
    }

    /// <summary>Fisher–Yates: every order is equally likely.</summary>
    public void Shuffle<T>(Span<T> items)
    {
        for (var i = items.Length - 1; i > 0; i--)
        {
            var j = Next(i + 1);
            (items[i], items[j]) = (items[j], items[i]);
        }
    }

    private ulong NextBits()
    {
        ulong result = BitOperations.RotateLeft(_s1 * 5, 7) * 9, shifted = _s1 << 17;
        _s2 ^= _s0;
        _s3 ^= _s1;
        _s1 ^= _s2;
        _s0 ^= _s3;
        _s2 ^= shifted;
        _s3 = BitOperations.RotateLeft(_s3, 45);
        return result;
    }

    private static ulong SplitMix64(ref ulong state)
    {
        var z = state += 0x9E3779B97F4A7C15;
        z = (z ^ (z >> 30)) * 0xBF58476D1CE4E5B9;
        z = (z ^ (z >> 27)) * 0x94D049BB133111EB;
        return z ^ (z >> 31);
    }
}
