using System.Globalization;
using System.Text.Json;

namespace Eso;

/// <summary>Numbers and users' text as people read them, in messages, tables and pages.</summary>
internal static class Wording
{
    /// <summary>Three digits, as in 8.25e-2.</summary>
    public static string Figure(double? value) => value?.ToString("0.00e0", CultureInfo.InvariantCulture) ?? "none";

    /// <summary>A name in code as the command line spells it: ParField is par-field.</summary>
    public static string Kebab(string name) => JsonNamingPolicy.KebabCaseLower.ConvertName(name);

    public static string Percent(double share) =>
        share is > 0 and < 1e-6 ? "under 0.0001%" : Digits(100 * share) + "%";

    /// <summary>About two of them.</summary>
    public static string Digits(double value)
    {
        string format = value switch { >= 9.95 and < 1e5 => "0", >= 1 and < 10 => "0.0", _ => "G2" };
        return value.ToString(format, CultureInfo.InvariantCulture);
    }

    public static string Counted(long count, string noun) => $"{count} {noun}{(count == 1 ? "" : "s")}";

    /// <summary>The first few items, and how many more there are.</summary>
    public static string Listed(IReadOnlyList<string> items, int most = 10)
    {
        string first = string.Join(", ", items.Take(most));
        return items.Count > most ? $"{first} and {items.Count - most} more" : first;
    }

    /// <summary>With control codes, and the marks that reorder text, spelt out.</summary>
    public static string Printable(string text) => string.Concat(text.Select(letter => letter switch
    {
        _ when char.IsControl(letter) => $"\\x{(int)letter:x2}",
        (>= '\u202a' and <= '\u202e') or (>= '\u2066' and <= '\u2069') => $"\\u{(int)letter:x4}",
        _ => $"{letter}",
    }));

    /// <summary>Lines with the cells in aligned columns.</summary>
    public static IEnumerable<string> Table(IReadOnlyList<string[]> rows)
    {
        string Padded(string cell, int column) => cell.PadRight(rows.Max(row => row[column].Length));
        return rows.Select(row => string.Join("  ", row.Select(Padded)).TrimEnd());
    }
}
