using System.Globalization;

namespace Eso.Tests.Formats;

/// <summary>
/// Seeded cases for the binary formats. ESO_FUZZ=N makes N times as many, and the first ones stay the same.
/// </summary>
internal static class BinaryFuzz
{
    private static readonly int Factor =
        int.Parse(Environment.GetEnvironmentVariable("ESO_FUZZ") ?? "1", CultureInfo.InvariantCulture);

    private static readonly long[] Extremes =
        [0, 1, -1, 0x7f, 0x80, 0xffff, 1 << 24, int.MaxValue, 1L << 31, 1L << 40, long.MaxValue, long.MinValue];

    /// <summary>Gives each case a generator of its own, and names the seed of one that fails.</summary>
    public static void Run(int cases, Action<Random> check)
    {
        Assert.True(cases * Factor > 0, "ESO_FUZZ must be a positive number.");
        for (int seed = 0; seed < cases * Factor; seed++)
        {
            if (Record.Exception(() => check(new Random(seed))) is { } failure)
                Assert.Fail($"Seed {seed}: {failure}");
        }
    }

    public static T Pick<T>(this Random random, params T[] choices) => choices[random.Next(choices.Length)];

    public static int[] Shape(this Random random, int leastRank = 0, int leastLength = 0) =>
        [.. Enumerable.Range(0, random.Next(leastRank, 5)).Select(_ => random.Next(leastLength, 6))];

    /// <summary>
    /// One to three changes: a bit, a byte, an extreme number, an address inside the file, or a copied run.
    /// </summary>
    public static byte[] Mutate(this Random random, byte[] whole)
    {
        byte[] bytes = [.. whole];
        for (int left = random.Next(1, 4); left > 0; left--)
        {
            // Much of an HDF5 file is unused, and zero.
            int at = random.Next(bytes.Length);
            bool AmidZeros() => !bytes.AsSpan(Math.Max(0, at - 4), Math.Min(at + 1, 5)).ContainsAnyExcept((byte)0);
            for (int tries = 0; tries < 8 && AmidZeros(); tries++)
                at = random.Next(bytes.Length);
            byte[] patch = random.Next(5) switch
            {
                0 => [(byte)(bytes[at] ^ 1 << random.Next(8))],
                1 => [(byte)random.Next(256)],
                2 => BitConverter.GetBytes(random.Pick(Extremes))[..random.Pick(1, 2, 4, 8)],
                3 => BitConverter.GetBytes(random.Next(bytes.Length) & ~7),
                _ => [.. whole.Skip(random.Next(bytes.Length)).Take(random.Next(1, 17))],
            };
            patch.AsSpan(0, Math.Min(patch.Length, bytes.Length - at)).CopyTo(bytes.AsSpan(at));
        }
        return bytes;
    }
}
