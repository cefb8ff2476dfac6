using System.Text.RegularExpressions;
using static Eso.Formats.CsvNumbers;

namespace Eso.Formats;

/// <summary>
/// How a text table is laid out, judged by its first lines. The data start at FirstLine; Names is empty with no header.
/// </summary>
internal sealed partial record CsvLayout(char Separator, int FirstLine, int Columns, List<string> Names)
{
    private const int SampleLines = 400, SampleCharacters = 1 << 20;

    public static CsvLayout Detect(string path, IEnumerable<CsvLine> lines)
    {
        var (sample, comments) = Sample(lines);
        char separator = "\t;|, ".MaxBy(candidate => sample.Sum(line => ShareOfNumbers(line.Text, candidate)));
        if (!sample.Any(line => ShareOfNumbers(line.Text, separator) > 0) || IsOneColumn(sample))
            separator = ',';
        var rows = sample.ConvertAll(line => new Row(line.Number, CsvLines.Split(line.Text, separator)));

        // A typical row has its numbers where most rows do. Rows of its width just above it are data too, if faulty.
        var typical = rows.Where(row => row.Cells.Any(LooksNumeric))
            .Reverse()
            .GroupBy(row => row.Pattern)
            .MaxBy(group => group.Count()) ?? throw NoNumbers(path, sample);
        int width = typical.First().Cells.Count;
        int first = rows.IndexOf(typical.Last());
        while (first > 0 && rows[first - 1].IsData(width))
            first--;

        // pandas heads unnamed columns with 0, 1, 2, …, after an empty cell above the rows' labels.
        bool numbersColumns = rows[first].Cells is ["", _, _, ..] labelled && CountsFromZero(labelled[1..]);
        if (numbersColumns && first + 1 < rows.Count && rows[first + 1].Cells[0] != "")
            first++;

        int columns = typical.Max(row => row.Filled);
        var header = first > 0 ? rows[first - 1] : null;
        if (first > 1 && header!.HoldsUnits && rows[first - 2].Filled == columns)
            header = rows[first - 2];
        if (header is not null && header.Filled > columns && header.Filled <= width)
            columns = header.Filled;

        // R's write.table quotes the rows' labels, and leaves their column out of the header.
        if (header?.Filled == columns - 1 && sample[(first - 1)..].All(line => line.Text.StartsWith('"'))
            && !sample[first].Text.EndsWith('"'))
        {
            header = header with { Cells = ["", .. header.Cells] };
        }
        CheckAmbiguity(path, separator, columns, header, rows[first..]);

        // numpy.savetxt and many solvers write the header as a comment.
        int firstLine = rows[first].Number;
        List<string> names = [];
        if (header?.Filled == columns)
            names = header.Cells;
        else if (comments.FindLast(line => line.Number < firstLine).Text is { } comment)
            names = CsvLines.Split(comment, separator);
        bool namesFit = new Row(0, names).Filled == columns;
        return new(separator, firstLine, columns, namesFit ? names[..columns] : []);
    }

    private static (List<CsvLine> Rows, List<CsvLine> Comments) Sample(IEnumerable<CsvLine> lines)
    {
        List<CsvLine> rows = [], comments = [];
        long characters = 0;
        foreach (var line in lines)
        {
            (line.IsComment ? comments : rows).Add(line);
            characters += line.Text.Length;
            if (rows.Count >= SampleLines || (characters > SampleCharacters && rows.Count >= 8))
                break;
        }
        return (rows, comments);
    }

    private static InputException NoNumbers(string path, List<CsvLine> sample)
    {
        if (sample.Count == 0)
            return new($"{path} is empty but for blank lines and comments. Save it again.");
        string where = sample.Count < SampleLines ? "" : $" in its first {SampleLines} lines";
        return new($"{path} has no rows of numbers{where}. " + (TextFile.Lookalike(sample[^1].Text) is { } mark
            ? $"Line {sample[^1].Number} has {mark}; replace it with a plain character."
            : "Check that it is the file you meant."));
    }

    private static void CheckAmbiguity(string path, char separator, int columns, Row? header, List<Row> data)
    {
        if (separator == ',' && columns == 2 && header?.Filled != 2
            && data.All(row => SplitAtItsComma().IsMatch(string.Join(',', row.Cells)))
            && (header is not null || data.Any(row => row.Cells is [_, ['0', _, ..]])))
        {
            throw new InputException(
                $"{path}: line {data[0].Number} could be two numbers, or one with a decimal comma. " +
                "Use decimal points, or name both columns in a header.");
        }
        if (separator != ' ' && header is { Filled: > 1 } && header.Filled != columns)
        {
            throw new InputException(
                $"{path}: line {header.Number} names {header.Filled} columns, " +
                $"but line {data[0].Number} has {columns}. " +
                "Check the separators and decimal marks; if that line is a title, put # before it.");
        }
        if (header is null && columns > 2 && data is [var top, var next, ..] && CountsFromZero(top.Cells)
            && next.Cells.All(cell => cell.Contains('.')))
        {
            throw new InputException(
                $"{path}: line {top.Number} counts 0, 1, 2, … and could be data or the header that pandas writes. " +
                "Put # before a header; in data, write the 0 as 0.0.");
        }
    }

    // Else a title such as "Run 3" would decide the separator.
    private static bool IsOneColumn(List<CsvLine> sample) =>
        2 * sample.Count(line => !line.Text.Contains(',') && Parse(line.Text.Trim()) is not null) > sample.Count;

    private static bool CountsFromZero(List<string> cells) => cells.Index().All(cell => cell.Item == $"{cell.Index}");

    private static double ShareOfNumbers(string line, char separator)
    {
        var cells = CsvLines.Split(line, separator);

        // Between tabs, 1 234 is one cell and so is "Run 1": spaces must not win by cutting them up.
        bool mayGroupDigits = separator is not (',' or ' ');
        bool IsNumber(string cell) => Parse(cell) is not null || (mayGroupDigits && HasGroupedDigits(cell));
        int filled = cells.Count(cell => cell != "");
        int numbers = cells.Count(cell => cell != "" && IsNumber(cell));
        bool cutsUpCells = separator == ' ' && numbers < filled && line.Trim().Contains('\t');
        return cells.Count < 2 || cutsUpCells ? 0 : (double)numbers / Math.Max(1, filled);
    }

    [GeneratedRegex("^[-+]?[0-9]+(,[0-9]+([eEdD][-+]?[0-9]+)?)?,*$")]
    private static partial Regex SplitAtItsComma();

    [GeneratedRegex(@"^[-+]?[0-9]*\.[0-9]")]
    private static partial Regex StartsAsDecimal();

    private sealed record Row(int Number, List<string> Cells)
    {
        /// <summary>The cells up to the last that is not empty.</summary>
        public int Filled => Cells.FindLastIndex(cell => cell != "") + 1;

        public string Pattern => string.Concat(Cells.Select(cell => cell == "" || LooksNumeric(cell) ? '0' : 'a'));

        public bool HoldsUnits =>
            Cells.Any(cell => cell is "-" or ['[' or '(', ..]) || Cells.Take(Filled).Distinct().Count() < Filled;

        // A lone cell has no neighbours to show that it is data.
        public bool IsData(int width) => (Cells.Any(LooksNumeric) && (Cells.Count == width || !Pattern.Contains('a')))
            || (width == 1 && Cells is [var only] && (only == "" || StartsAsDecimal().IsMatch(only)));
    }
}
