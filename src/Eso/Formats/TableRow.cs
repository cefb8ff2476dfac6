using System.Text.RegularExpressions;
using static Eso.Formats.CsvNumbers;

namespace Eso.Formats;

/// <summary>A line's or a sheet's cells, and what they look like. Number counts from 1, as an editor does.</summary>
internal sealed partial class TableRow(int number, List<string> cells)
{
    // Rows are compared in pairs, so each is looked through only once.
    private bool? hasNumbers, hasUsualHeading, mayBeHeader;

    public int Number => number;

    public List<string> Cells { get; } = cells;

    /// <summary>The cells up to the last that is not empty.</summary>
    public int Filled { get; } = cells.FindLastIndex(cell => cell != "") + 1;

    public string Pattern => string.Concat(Cells.Select(cell => IsWord(cell) ? 'a' : '0'));

    public bool HasNumbers => hasNumbers ??= Cells.Any(LooksNumeric) && !IsUnits;

    public bool HasWords => Cells.Any(IsWord);

    /// <summary>Whether a cell is a usual heading of a table of runs, such as "run" or "status".</summary>
    public bool HasUsualHeading => hasUsualHeading ??= Cells.Any(UsualHeading().IsMatch);

    public bool MayBeHeader => mayBeHeader ??= !HasNumbers && !IsUnits && (HasUsualHeading || !Cells.Any(SaysFailed));

    public bool IsUnits => Cells.All(cell => cell is "" or "-" or "1" || IsUnit(cell)) && Cells.Any(IsUnit);

    /// <summary>A weaker sign than <see cref="IsUnits"/>, for units that are not known.</summary>
    public bool MayBeUnits =>
        Cells.Any(cell => cell is "-" or ['[' or '(', ..]) || Cells.Take(Filled).Distinct().Count() < Filled;

    public string this[int column] => column < Cells.Count ? Cells[column] : "";

    public static bool IsWord(string cell) => cell != "" && !LooksNumeric(cell);

    // A lone cell has no neighbours to show that it is data.
    public bool IsData(int width) => (HasNumbers && (Cells.Count == width || !HasWords))
        || (width == 1 && Cells is [var only] && (only == "" || StartsAsDecimal().IsMatch(only)));

    /// <summary>Whether a column has names of one series in both rows, as run_7 and run_12 are.</summary>
    public bool IsInSeriesWith(TableRow other) => !HasUsualHeading && Cells.Zip(other.Cells).Any(
        pair => IsWord(pair.First) && IsWord(pair.Second) && Series(pair.First) is { } series
            && series == Series(pair.Second));

    public bool SharesWordWith(TableRow other) =>
        !HasUsualHeading && Cells.Zip(other.Cells).Any(pair => IsWord(pair.First) && pair.First == pair.Second);

    /// <summary>Whether each cell in which <paramref name="typical"/> has a number shows that it has none.</summary>
    public bool LacksResultsOf(TableRow typical) => !HasUsualHeading && typical.Cells.Index()
        .Where(cell => LooksNumeric(cell.Item))
        .All(cell => this[cell.Index] == "" || SaysFailed(this[cell.Index]));

    private static bool IsUnit(string cell) => Unit().IsMatch(cell) && !ComplexText.IsEvident(cell);

    private static string? Series(string name)
    {
        int digit = name.AsSpan().IndexOfAnyInRange('0', '9');
        return digit < 0 ? null : name[..digit];
    }

    [GeneratedRegex(@"^[-+]?[0-9]*\.[0-9]")]
    private static partial Regex StartsAsDecimal();

    [GeneratedRegex(
        "^(run|case|job|sim|simulation|design|sample|experiment|variant|folder|dir|directory|file|path|name|id|label"
        + "|status|material)s?([ _-]?(name|id|no|dir|folder))?$",
        RegexOptions.IgnoreCase)]
    private static partial Regex UsualHeading();

    // Anything in brackets, or symbols with their prefixes and powers, as in kN/mm^2.
    [GeneratedRegex(
        @"^(\[.*\]|\(.*\)|[Uu]nits?|(1/)?((?>[nµμumcdhkMG]?(Pa|Hz|mol|bar|rad|min|[mgsNJWKVAL])(?![a-z])"
        + @"|deg[CF]?|°[CF]?|%|rpm|psi|ksi|lbf?|in|ft|h)(\^?-?[2-4]|[²³])?[ */·.]?){1,4})$")]
    private static partial Regex Unit();
}
