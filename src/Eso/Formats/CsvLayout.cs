namespace Eso.Formats;

/// <summary>How a text table is laid out, judged by its first lines. The data start at FirstLine; Names is empty with no header.</summary>
internal sealed record CsvLayout(char Separator, int FirstLine, int Columns, List<string> Names)
{
    private const int SampleLines = 400, SampleCharacters = 1 << 20;

    public static CsvLayout Detect(string path, IEnumerable<CsvLine> lines)
    {
        var (sample, comments) = Sample(lines);
        char separator = "\t;|, ".MaxBy(candidate => sample.Sum(line => ShareOfNumbers(CsvLines.Split(line.Text, candidate))));
        if (!sample.Any(line => ShareOfNumbers(CsvLines.Split(line.Text, separator)) > 0) || IsOneColumn(sample))
            separator = ',';
        var rows = sample.ConvertAll(line => new Row(line.Number, CsvLines.Split(line.Text, separator)));

        // A typical row has its numbers where most rows do. Rows of its width just above it are data too, if faulty.
        var typical = rows.Where(row => row.Cells.Any(LooksNumeric)).Reverse().GroupBy(row => row.Pattern).MaxBy(group => group.Count())
            ?? throw new InputException($"{path} has no rows of numbers. Check that it is the file you meant.");
        int width = typical.First().Cells.Count, first = rows.IndexOf(typical.Last());
        while (first > 0 && rows[first - 1].IsData(width))
            first--;
        if (first + 1 < rows.Count && rows[first].Cells is ["", _, _, ..] labelled && CountsFromZero(labelled[1..])
            && rows[first + 1].Cells[0] != "")
            first++;

        int columns = typical.Max(row => row.Filled);
        var header = first > 0 ? rows[first - 1] : null;
        if (first > 1 && header!.HoldsUnits && rows[first - 2].Filled == columns)
            header = rows[first - 2];
        if (header is not null && header.Filled > columns && header.Filled <= width)
            columns = header.Filled;
        CheckAmbiguity(path, separator, columns, header, rows[first..]);

        // numpy.savetxt and many solvers write the header as a comment.
        var names = header?.Filled == columns ? header.Cells
            : comments.FindLast(line => line.Number < rows[first].Number).Text is { } comment ? CsvLines.Split(comment, separator) : [];
        return new(separator, rows[first].Number, columns, new Row(0, names).Filled == columns ? names[..columns] : []);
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

    private static void CheckAmbiguity(string path, char separator, int columns, Row? header, List<Row> data)
    {
        static bool Digits(string cell) => cell.Length > 0 && cell.All(char.IsAsciiDigit);
        if (separator == ',' && columns == 2 && header?.Filled != 2
            && data.All(row => Digits(row.Cells[0].TrimStart('-')) && (row.Cells is [_] || Digits(row.Cells[1])))
            && (header is not null || data.Any(row => row.Cells is [_, ['0', _, ..]])))
        {
            throw new InputException(
                $"{path}: line {data[0].Number} could be two whole numbers, or one with a decimal comma. " +
                "Use decimal points, or name both columns in a header.");
        }
        if (separator != ' ' && header is { Filled: > 1 } && header.Filled != columns)
        {
            throw new InputException(
                $"{path}: line {header.Number} names {header.Filled} columns, but line {data[0].Number} has {columns}. " +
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
        2 * sample.Count(line => !line.Text.Contains(',') && CsvNumbers.Parse(line.Text.Trim()) is not null) > sample.Count;

    private static bool CountsFromZero(List<string> cells) => cells.Index().All(cell => cell.Item == $"{cell.Index}");

    private static double ShareOfNumbers(List<string> cells) =>
        cells.Count < 2 ? 0 : (double)cells.Count(cell => cell != "" && CsvNumbers.Parse(cell) is not null) / Math.Max(1, NotEmpty(cells));

    private static int NotEmpty(List<string> cells) => cells.Count(cell => cell != "");

    // A mistyped number, such as 1.2.3, must not pass for a name.
    private static bool LooksNumeric(string cell) =>
        (cell != "" && CsvNumbers.Parse(cell) is not null) || (cell.Any(char.IsAsciiDigit) && !cell.Any(char.IsLetter));

    private sealed record Row(int Number, List<string> Cells)
    {
        /// <summary>The cells up to the last that is not empty.</summary>
        public int Filled => Cells.FindLastIndex(cell => cell != "") + 1;

        public string Pattern => string.Concat(Cells.Select(cell => cell == "" || LooksNumeric(cell) ? '0' : 'a'));

        public bool HoldsUnits =>
            Cells.Any(cell => cell is "-" or ['[' or '(', ..]) || Cells.Take(Filled).Distinct().Count() < Filled;

        public bool IsData(int width) => Cells.Any(LooksNumeric) && (Cells.Count == width || !Pattern.Contains('a'));
    }
}
