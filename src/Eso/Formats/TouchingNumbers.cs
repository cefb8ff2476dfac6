using System.Text.RegularExpressions;

namespace Eso.Formats;

/// <summary>
/// In output of fixed width, a number that fills its field touches the one before: 0.1000E+01-0.2000E+01.
/// </summary>
internal static partial class TouchingNumbers
{
    // Fortran drops the letter from an exponent of three digits.
    private const string Exponent = @"[eEdD][-+][0-9]{2}(?:[0-9](?![0-9.]))?|[-+][0-9]{3}(?![0-9.eEdD])";

    /// <summary>The line with a space between such numbers, if only spaces separate its cells.</summary>
    public static string Parted(string line) =>
        line.AsSpan().ContainsAny(",;|\t\"") || !MayTouch(line) ? line : Word().Replace(line, Parted);

    // A sign after a digit, or two points in a word.
    private static bool MayTouch(string line)
    {
        bool hasPoint = false;
        for (int i = 1; i < line.Length; i++)
        {
            if ((line[i] is '-' or '+' && char.IsAsciiDigit(line[i - 1])) || (line[i] == '.' && hasPoint))
                return true;
            hasPoint = line[i] == '.' || (hasPoint && line[i] != ' ');
        }
        return false;
    }

    // With no exponent and few decimals, as in 0.5-1.0, it may be a range.
    private static string Parted(Match word)
    {
        string[] numbers = [.. word.Groups["number"].Captures.Select(capture => capture.Value)];
        static bool IsLong(string number) => number.IndexOf('.') is >= 0 and int point && number.Length - point > 3;
        return word.Groups["exponent"].Success || numbers.All(IsLong) ? string.Join(' ', numbers) : word.Value;
    }

    [GeneratedRegex(
        @"(?<!\S)(?<number>-?[0-9]+(?=-))?"
        + $@"(?<number>(?>[-+]?[0-9]*\.[0-9]+(?:(?<exponent>{Exponent})|(?![^-\s]))))+(?!\S)")]
    private static partial Regex Word();
}
