using System.Globalization;
using System.Text.RegularExpressions;

namespace Eso.Formats;

/// <summary>What the comments above a COMSOL export say: "% Nodes: 1024", or "% Nodes,1024" in a .csv.</summary>
/// <param name="IsTable">Whether its rows are evaluations, and not points.</param>
/// <param name="HasSections">Whether it is in the sectionwise or the grid format, and not a spreadsheet.</param>
internal sealed partial record ComsolPreamble(int? Nodes, int? Expressions, bool IsTable, bool HasSections)
{
    /// <summary>Null if the comments are not COMSOL's.</summary>
    public static ComsolPreamble? Of(IReadOnlyList<string> comments)
    {
        var entries = comments.Select(text => Entry().Match(text)).Where(match => match.Success)
            .ToLookup(match => match.Groups["key"].Value, match => match.Groups["value"].Value);
        bool isNamed = entries["Version"].Any(version => version.Contains("COMSOL", StringComparison.Ordinal));
        if (!isNamed && !(entries.Contains("Dimension") && entries.Contains("Expressions")))
            return null;
        int? Count(string key) =>
            int.TryParse(entries[key].FirstOrDefault(), CultureInfo.InvariantCulture, out int count) ? count : null;
        bool hasSections = comments.Any(text => text.Trim() is "Coordinates" or "Grid");
        return new(Count("Nodes"), Count("Expressions"), entries.Contains("Table"), hasSections);
    }

    public static bool IsEntry(string comment) => Entry().IsMatch(comment);

    [GeneratedRegex(
        @"^\s*(?<key>Model|Version|Date|Dimension|Nodes|Elements|Expressions|Description|Length unit|Table)"
        + @"[:,;|\t]\s*(?<value>[^,;|\t]*)")]
    private static partial Regex Entry();
}
