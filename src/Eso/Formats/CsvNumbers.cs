using System.Globalization;
using System.Text.RegularExpressions;

namespace Eso.Formats;

/// <summary>
/// Reads a table's numbers, and notes their decimal marks to refuse a table in which a mark may group thousands.
/// </summary>
internal sealed partial class CsvNumbers
{
    /// <summary>#N/A, #DIV/0! and their translations, which start with a comment's mark but are cells.</summary>
    public const string SpreadsheetError = @"#\p{Lu}/\p{Lu}\b|#NV\b|#[\p{Lu}/0¡¿]+[!?]";

    private readonly Mark point = new(), comma = new();
    private bool sawWholeNumber;

    /// <summary>NaN for a missing value, and null for text.</summary>
    public static double? Parse(string cell)
    {
        if (double.TryParse(cell, NumberStyles.Float, CultureInfo.InvariantCulture, out double value))
            return value;
        return cell.ToLowerInvariant() switch
        {
            "" or "na" or "n/a" or "#n/a" or "null" when cell != "Na" => double.NaN, // Sodium names a column.
            "true" => 1,
            "false" => 0,
            [',', ..] or [.., ','] => null,
            _ => TextFile.TryParseNumber(cell.Replace(',', '.'), out value) ? value : null,
        };
    }

    /// <summary>
    /// Whether a cell is a number or stands for one. A mistyped or failed number must not pass for a name.
    /// </summary>
    public static bool LooksNumeric(string cell)
    {
        if (cell == "")
            return false;
        bool mistyped = cell.Any(char.IsDigit) && !cell.Any(char.IsLetter);
        return mistyped || Parse(cell) is not null || Failed().IsMatch(cell) || ComplexText.IsEvident(cell);
    }

    /// <summary>Whether a program wrote the cell in place of a number, as a spreadsheet does #DIV/0!.</summary>
    public static bool IsError(string cell) => Failed().IsMatch(cell);

    /// <summary>Whether the cell is what a person writes for the result of a failed run.</summary>
    public static bool SaysFailed(string cell) => FailureWord().IsMatch(cell);

    /// <summary>Whether a cell that is no number was meant as one, as (0.5), 0.5- and 1 234 are.</summary>
    public static bool IsMisspelt(string cell)
    {
        if (cell is ['(', .. var inner, ')'])
            return inner.Any(char.IsDigit) && Parse(inner) is not null;
        if (cell is [_, .., '-'])
            return Parse(cell[..^1]) is not null;
        return HasGroupedDigits(cell) || (LooksNumeric(cell) && TextFile.Lookalike(cell) is not null);
    }

    public static bool HasGroupedDigits(string cell) => Grouped().IsMatch(cell);

    /// <summary>A clause on why a cell is no number.</summary>
    public static string Fault(string cell) => (HasGroupedDigits(cell), TextFile.Lookalike(cell)) switch
    {
        (true, var mark) => $"with {mark ?? "a separator"} between its thousands",
        (_, { } mark) => $"with {mark} in it",
        _ => Failed().IsMatch(cell) ? "which a program wrote in place of a number" : "not a number",
    };

    public double? Read(string cell, int line)
    {
        if (Parse(cell) is not { } value)
            return null;
        var mark = MarkIn(cell);
        sawWholeNumber |= mark is null && double.IsFinite(value);
        if (mark is { IsDecimal: false })
        {
            mark.Example ??= $"'{cell}' in line {line}";
            mark.IsDecimal = !Thousands().IsMatch(cell);
        }
        return value;
    }

    /// <summary>Null unless the cell has an imaginary part.</summary>
    public (double Real, double Imaginary)? ReadComplex(string cell, int line) =>
        ComplexText.Parts(cell) is var (real, imaginary) && Read(real, line) is { } x && Read(imaginary, line) is { } y
            ? (x, y)
            : null;

    /// <summary>Call it after the last number.</summary>
    public void CheckMarks(string path, char separator)
    {
        const string Remedy = "Save the numbers with decimal points and no separator of thousands.";
        if (point.Example is not null && comma.Example is not null)
        {
            throw new InputException(
                $"{path} has numbers with a point ({point.Example}) and with a comma ({comma.Example}). {Remedy}");
        }

        // Semicolons go with decimal commas, and other separators with decimal points.
        if (separator == ';' && !sawWholeNumber)
            return;
        var foreign = separator == ';' ? point : comma;
        if (foreign is { Example: not null, IsDecimal: false })
        {
            throw new InputException(
                $"{path}: the mark in {foreign.Example} could be a decimal mark or group thousands. {Remedy}");
        }
    }

    private Mark? MarkIn(string cell)
    {
        if (cell.Contains('.'))
            return point;
        return cell.Contains(',') ? comma : null;
    }

    [GeneratedRegex(@"^[-+]?[1-9][0-9]{0,2}[.,][0-9]{3}$")]
    private static partial Regex Thousands();

    [GeneratedRegex(@"^[-+]?[1-9][0-9]{0,2}([\s'’.,])[0-9]{3}(\1[0-9]{3})*((?!\1)[.,][0-9]+)?$")]
    private static partial Regex Grouped();

    // A spreadsheet's errors, the stars of a Fortran field that overflowed, and older Microsoft C's 1.#INF.
    [GeneratedRegex(@"^(" + SpreadsheetError + @"|###+|\*\*\*+|Err:[0-9]+|-?1\.#[A-Z]+0*)$")]
    private static partial Regex Failed();

    [GeneratedRegex(
        "^(fail(ed|ure)?|crash(ed)?|diverged|aborted|killed|time(d )?out|not converged|[-–—?]+)$",
        RegexOptions.IgnoreCase)]
    private static partial Regex FailureWord();

    private sealed class Mark
    {
        public string? Example { get; set; }

        public bool IsDecimal { get; set; }
    }
}
