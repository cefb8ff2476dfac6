using System.Text.RegularExpressions;

namespace Eso.Formats;

/// <summary>A parameter's value in a heading. Unit is empty if it has none.</summary>
internal sealed record SweepSetting(string Name, string Value, string Unit)
{
    /// <summary>Null for text.</summary>
    public double? Number { get; } = CsvNumbers.Parse(Value);
}

/// <summary>A heading such as "T (K) @ 3: h=5 mm, q=2": an expression, and the solution that it is taken in.</summary>
/// <param name="Expression">With its unit.</param>
/// <param name="Label">What the solution is called besides its settings; empty as a rule.</param>
internal sealed partial record SweepHeading(string Expression, string Label, SweepSetting[] Settings)
{
    /// <summary>Null if it names no solution.</summary>
    public static SweepHeading? Parse(string heading)
    {
        if (heading.Split('@', 2, StringSplitOptions.TrimEntries) is not [[_, ..] expression, [_, ..] solution])
            return null;
        string[] parts = NextSetting().Split(Index().Replace(solution, ""));
        string label = string.Join(", ", parts.Where(part => !part.Contains('=')));
        return new(expression, label, [.. parts.Where(part => part.Contains('=')).Select(Setting)]);
    }

    /// <summary>"abs(u) (m/s)" is "abs(u)" and "m/s". A unit is set off by a space.</summary>
    public static (string Name, string Unit) WithUnit(string text) =>
        ComsolHeadings.Pieces(text, char.IsWhiteSpace).ToList() is [_, .., ['(' or '[', .. var unit, ')' or ']']]
            ? (text[..^(unit.Length + 2)].TrimEnd(), unit)
            : (text, "");

    private static SweepSetting Setting(string text)
    {
        string[] sides = text.Split('=', 2, StringSplitOptions.TrimEntries);
        var (name, unit) = WithUnit(sides[0]);
        return Quantity().Match(sides[1]) is { Success: true } match && ComplexText.Parts(sides[1]) is null
            ? new(name, match.Groups["number"].Value, match.Groups["unit"].Value)
            : new(name, sides[1], unit);
    }

    // The solution's number.
    [GeneratedRegex(@"^[0-9]+:\s*(?=.*=)")]
    private static partial Regex Index();

    [GeneratedRegex(@"\s*[,;]\s*(?=[^,;=]+=)")]
    private static partial Regex NextSetting();

    // 5[mm], 5 (mm), 5mm and 5 1/s.
    [GeneratedRegex(
        @"^(?<number>(?>[-+]?(?:[0-9]+(?:[.,][0-9]*)?|\.[0-9]+)(?:[eE][-+]?[0-9]+)?))"
        + @"(?:\s*\[(?<unit>.+)\]|\s*\((?<unit>[^()]+)\)|\s+(?<unit>\S+)|(?<unit>[\p{L}%°]\S*))$")]
    private static partial Regex Quantity();
}
