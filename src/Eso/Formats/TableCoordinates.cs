using System.Text.RegularExpressions;

namespace Eso.Formats;

/// <summary>Finds the columns of a table that give its rows' positions.</summary>
internal static partial class TableCoordinates
{
    /// <summary>0, 1 or 2 for a heading that names x, y or z; otherwise −1.</summary>
    public static int AxisOf(string heading) => Coordinate().Match(heading) is { Success: true } match
        ? "xyz012".IndexOf(char.ToLowerInvariant(match.Groups["axis"].Value[0])) % 3
        : -1;

    public static bool IsComsolName(string heading) => ComsolName().IsMatch(heading);

    /// <summary>The headings of x, y and z, each null if there is none.</summary>
    public static string?[] Among(IEnumerable<string> headings) =>
        [.. Enumerable.Range(0, 3).Select(axis => headings.FirstOrDefault(heading => AxisOf(heading) == axis))];

    /// <summary>The same for COMSOL, whose coordinates come first under any names, such as r and z.</summary>
    public static string?[] OfComsol(TableLayout layout)
    {
        int count = layout.Names.Count - layout.Comsol?.Expressions is >= 1 and <= 3 and int told
            && !layout.Names.Take(told).Any(heading => heading.Contains('@'))
            ? told
            : layout.Names.Take(3).TakeWhile(IsComsolName).Count();
        var leading = layout.Names[..count];
        string?[] named = Among(leading);
        return named.Count(name => name is not null) == count
            ? named
            : [.. Enumerable.Range(0, 3).Select(axis => leading.ElementAtOrDefault(axis))];
    }

    public static bool AreFluents(List<string> headings) =>
        headings is ["nodenumber" or "cellnumber", "x-coordinate", "y-coordinate", ..];

    // x, X (m), x-coordinate, coord_x, Points:0 and the like.
    [GeneratedRegex(
        @"^(?:(?:coord(?:inate)?s?|pos(?:ition)?|points?)[-_:. ]?(?<axis>[xyz012])|(?<axis>[xyz])"
        + @"(?:[-_ ]?(?:coord(?:inate)?|pos(?:ition)?|location))?)\s*(?:\(.*\)|\[.*\])?$",
        RegexOptions.IgnoreCase)]
    private static partial Regex Coordinate();

    // The spatial, material, geometry and mesh frames, and cut planes and lines.
    [GeneratedRegex(@"^(?:[xyzrXYZR][gm]?|c(?:pl|ln)[0-9]+[xy])(?: \([^()]*\))?$")]
    private static partial Regex ComsolName();
}
