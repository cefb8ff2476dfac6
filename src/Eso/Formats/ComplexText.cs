using System.Text.RegularExpressions;

namespace Eso.Formats;

/// <summary>A complex number in a cell: 1.5e-3-2e-4i, NumPy's (1+2j), Julia's 1 + 2im, or 2i alone.</summary>
internal static partial class ComplexText
{
    private const string Unsigned =
        @"(?:(?:[0-9]+(?:[.,][0-9]*)?|\.[0-9]+)(?:[eEdD][-+]?[0-9]+)?|(?i:nan|inf(?:inity)?))";

    /// <summary>The texts of the two parts; null if the cell is no complex number.</summary>
    public static (string Real, string Imaginary)? Parts(string cell)
    {
        if (cell is ['(', .. var inner, ')'])
            cell = inner;
        if (cell is not [_, .., 'i' or 'j' or 'm'] || Number().Match(cell) is not { Success: true } match)
            return null;
        string real = match.Groups["real"].Success ? match.Groups["real"].Value : "0";
        return (real, (match.Groups["minus"].Success ? "-" : "") + match.Groups["imaginary"].Value);
    }

    /// <summary>Whether the cell can be nothing else. "2i" may be a name, after "2h".</summary>
    public static bool IsEvident(string cell) => Parts(cell) is not null && cell.AsSpan().ContainsAny("+-.(");

    // Older NumPy writes 1+-2j.
    [GeneratedRegex(
        $@"^(?:(?<real>[-+]?{Unsigned}) *(?=[-+]))?\+?(?<minus>-)? *(?<imaginary>{Unsigned})\*?(?:i|j|im)$")]
    private static partial Regex Number();
}
