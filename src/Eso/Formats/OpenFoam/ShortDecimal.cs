using System.Buffers.Text;
using System.Runtime.CompilerServices;

namespace Eso.Formats.OpenFoam;

/// <summary>
/// Parses the numbers that solvers mostly write. Up to 15 digits and a power of ten up to 22 are both exact as
/// doubles, so their product or quotient is rounded correctly (Clinger, 1990).
/// </summary>
internal static class ShortDecimal
{
    private const int MostDigits = 15;

    private static ReadOnlySpan<double> Powers =>
    [
        1e0, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11,
        1e12, 1e13, 1e14, 1e15, 1e16, 1e17, 1e18, 1e19, 1e20, 1e21, 1e22,
    ];

    /// <summary>Reads the number that the text starts with, in the slow way if it is long.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static bool TryParse(ReadOnlySpan<byte> text, out double value, out int length)
    {
        bool isNegative = text is [(byte)'-', ..];
        int at = isNegative ? 1 : 0;
        long mantissa = 0, exponent = 0;
        int digits = AddDigits(text, ref at, ref mantissa), decimals = 0;
        if (at < text.Length && text[at] == '.')
        {
            at++;
            decimals = AddDigits(text, ref at, ref mantissa);
        }
        bool isShort = digits > 0 && digits + decimals <= MostDigits;
        if (text[at..] is [(byte)'e' or (byte)'E', ..] and var rest)
        {
            at += rest is [_, (byte)'-' or (byte)'+', ..] ? 2 : 1;
            isShort &= AddDigits(text, ref at, ref exponent) is > 0 and <= 3;
            exponent = rest is [_, (byte)'-', ..] ? -exponent : exponent;
        }
        exponent -= decimals;
        if (!isShort || Math.Abs(exponent) >= Powers.Length)
            return Utf8Parser.TryParse(text, out value, out length);
        value = exponent < 0 ? mantissa / Powers[(int)-exponent] : mantissa * Powers[(int)exponent];
        (value, length) = (isNegative ? -value : value, at);
        return true;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static int AddDigits(ReadOnlySpan<byte> text, ref int at, ref long number)
    {
        int start = at;
        for (; at < text.Length && char.IsAsciiDigit((char)text[at]); at++)
            number = 10 * number + text[at] - '0';
        return at - start;
    }
}
