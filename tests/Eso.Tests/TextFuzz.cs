using System.Globalization;
using System.Text;

namespace Eso.Tests;

/// <summary>Seeded cases for the property tests of text, meshes and sources. ESO_FUZZ=N runs N times as many.</summary>
internal static class TextFuzz
{
    private static readonly int Factor =
        int.TryParse(Environment.GetEnvironmentVariable("ESO_FUZZ"), out int factor) && factor > 0 ? factor : 1;

    private static readonly string[] Tokens =
    [
        "0", "-1", "1.5", "2147483647", "2147483648", "4000000000000", "1e400", "nan",
        "#", "\"", "'", ",", ";", " ", "\t", "\n", "\r", "\0", "\u00a0", "[", "]", "{", "=", "\\", "<", "$", ".", "_",
    ];

    /// <summary>Gives each case a generator of its own, so that the seed in a failure's message repeats it.</summary>
    public static void Run(int cases, Action<Random> check)
    {
        for (int seed = 0; seed < cases * Factor; seed++)
        {
            try
            {
                check(new Random(seed));
            }
            catch (Exception e)
            {
                throw new InvalidOperationException($"Seed {seed} failed.", e);
            }
        }
    }

    /// <summary>The check returns whether its case had anything to assert, and at least one case must.</summary>
    public static void RunAndReach(int cases, Func<Random, bool> check)
    {
        int reached = 0;
        Run(cases, random => reached += check(random) ? 1 : 0);
        Assert.True(reached > 0, "No case reached the assertions.");
    }

    public static T Pick<T>(this Random random, params T[] choices) => choices[random.Next(choices.Length)];

    public static bool OneIn(this Random random, int odds) => random.Next(odds) == 0;

    /// <summary>A number of a few digits, which any spelling and a float32 hold exactly.</summary>
    public static double Number(this Random random) => random.Next(-9000, 9000) / (double)random.Pick(1, 2, 16);

    public static double OfAnyMagnitude(this Random random) =>
        (random.NextDouble() - 0.5) * Math.Pow(10, random.Next(-300, 300));

    public static string Spell(this Random random, double value) => random.Next(4) switch
    {
        0 => value.ToString("0.00000000E+00", CultureInfo.InvariantCulture)
            .Replace('E', random.Pick('E', 'e', 'D', 'd')),
        1 => value.ToString("0.0000", CultureInfo.InvariantCulture),
        _ => value.ToString(CultureInfo.InvariantCulture),
    };

    /// <summary>The text with some system's line ends, in some editor's encoding.</summary>
    public static byte[] Save(this Random random, string text)
    {
        var encoding = random.Pick(
            Encoding.UTF8, Encoding.Latin1, Encoding.Unicode, Encoding.BigEndianUnicode, Encoding.UTF32);
        byte[] mark = encoding.Equals(Encoding.UTF32) || random.OneIn(2) ? encoding.GetPreamble() : [];
        return [.. mark, .. encoding.GetBytes(text.Replace("\n", random.Pick("\n", "\r\n", "\r")))];
    }

    /// <summary>
    /// One to three faults: a cut, a changed byte, a stretch lost or doubled, or an extreme in place of a number.
    /// </summary>
    public static byte[] Damage(this Random random, byte[] bytes)
    {
        for (int faults = random.Pick(1, 1, 2, 3); faults > 0 && bytes.Length > 0; faults--)
        {
            int at = random.Next(bytes.Length);
            int end = Math.Min(bytes.Length, at + random.Pick(1, 2, 8, 60));
            int digit = at + Math.Max(0, bytes.AsSpan(at).IndexOfAnyInRange((byte)'0', (byte)'9'));
            byte[] token = Encoding.UTF8.GetBytes(random.Pick(Tokens));
            bytes = random.Next(7) switch
            {
                0 => bytes[..at],
                1 => [.. bytes[..at], (byte)random.Next(256), .. bytes[(at + 1)..]],
                2 => [.. bytes[..at], .. bytes[end..]],
                3 => [.. bytes[..end], .. bytes[at..]],
                4 => [.. bytes[..at], .. token, .. bytes[at..]],
                5 => [.. bytes[..at], 0xff, 0xff, 0xff, 0x7f, .. bytes.Skip(at + 4)],
                _ => [.. bytes[..digit], .. token, .. bytes[(digit + 1)..]],
            };
        }
        return bytes;
    }

    /// <summary>
    /// The result, or null after a refusal that names the file. Either way, a small file must take little memory.
    /// </summary>
    public static T? ReadOrRefuse<T>(string name, Func<T> read) where T : class
    {
        long before = GC.GetAllocatedBytesForCurrentThread();
        T? result = null;
        try
        {
            result = read();
        }
        catch (InputException e)
        {
            Assert.Contains(name, e.Message);
        }
        Assert.InRange(GC.GetAllocatedBytesForCurrentThread() - before, 0, 32 << 20);
        return result;
    }
}
