using System.Text.RegularExpressions;
using static Eso.Formats.CsvNumbers;

namespace Eso.Formats;

/// <summary>Chooses the character between a text table's cells. A space stands for any run of white space.</summary>
internal static partial class CsvSeparator
{
    // A tie goes to the earlier: commas and spaces also occur within cells.
    private const string Marks = "\t;|,";

    public static char Choose(List<string> lines)
    {
        if (IsOneColumn(lines))
            return ',';
        lines = lines.ConvertAll(WithoutQuotedText);
        char byNumbers = (Marks + ' ').MaxBy(candidate => lines.Sum(line => ShareOfNumbers(line, candidate)));
        if (IsMost(lines, line => ShareOfNumbers(line, byNumbers) == 1))
            return byNumbers;

        // Spaces would find a number in "Al 6061", so a mark that a header bears out comes first.
        char mark = Marks.MaxBy(candidate => Evidence(lines, candidate));
        if (HasHeader(lines, mark))
            return mark;
        if (byNumbers == ',' && HasHeader(lines, ' ') && lines.All(HasOnlyDecimalCommas))
            return ' ';
        if (lines.Any(line => ShareOfNumbers(line, byNumbers) > 0))
            return byNumbers;
        return IsMost(lines, line => Splits(line, ' ')) && !IsMost(lines, line => Splits(line, ',')) ? ' ' : ',';
    }

    private static bool IsMost(List<string> lines, Func<string, bool> holds) => 2 * lines.Count(holds) > lines.Count;

    private static bool Splits(string line, char separator) => CsvLines.Split(line, separator).Count > 1;

    // Else a title such as "Run 3" would decide the separator.
    private static bool IsOneColumn(List<string> lines) =>
        IsMost(lines, line => !line.Contains(',') && IsNumber(line.Trim()));

    private static string WithoutQuotedText(string line) =>
        Quoted().Replace(line, quoted => quoted.Value.Any(char.IsLetter) && !IsNumber(quoted.Value.Trim('"'))
            ? "text"
            : quoted.Value);

    private static bool HasOnlyDecimalCommas(string line) =>
        CsvLines.Split(line, ' ').All(cell => !cell.Contains(',') || IsNumber(cell));

    private static bool IsNumber(string cell) => cell != "" && (Parse(cell) is not null || ComplexText.IsEvident(cell));

    private static (int Numbers, int Lines) Evidence(List<string> lines, char mark)
    {
        var rows = lines.Select(line => CsvLines.Split(line, mark)).Where(cells => cells.Count > 1).ToList();
        return (rows.Sum(cells => cells.Count(IsNumber)), rows.Count);
    }

    private static bool HasHeader(List<string> lines, char mark)
    {
        bool IsHeader(string line) =>
            Splits(DecimalComma().Replace(line, "."), mark) && !CsvLines.Split(line, mark).Any(IsNumber);
        for (int at = 0; at < lines.Count - 1; at++)
        {
            if (IsHeader(lines[at]) && Splits(lines[at + 1], mark))
                return IsMost(lines[(at + 1)..], line => Splits(line, mark)) && IsBorneOut(lines, at, mark);
        }
        return false;
    }

    // A mark in the comments of the last few rows is no separator.
    private static bool IsBorneOut(List<string> lines, int header, char mark) =>
        Evidence(lines, mark).Numbers > 0 || lines.Take(header).Count(line => ShareOfNumbers(line, ' ') > 0) < 2;

    private static double ShareOfNumbers(string line, char separator)
    {
        var cells = CsvLines.Split(line, separator);

        // Between tabs, 1 234 is one cell and so is "Run 1": spaces must not win by cutting them up.
        bool mayGroupDigits = separator is not (',' or ' ');
        int filled = cells.Count(cell => cell != "");
        int numbers = cells.Count(cell => IsNumber(cell) || (mayGroupDigits && HasGroupedDigits(cell)));
        bool cutsUpCells = separator == ' ' && numbers < filled && line.Trim().Contains('\t');
        return cells.Count < 2 || cutsUpCells ? 0 : (double)numbers / Math.Max(1, filled);
    }

    [GeneratedRegex("\"[^\"]*\"")]
    private static partial Regex Quoted();

    [GeneratedRegex("(?<=[0-9]),(?=[0-9])")]
    private static partial Regex DecimalComma();
}
