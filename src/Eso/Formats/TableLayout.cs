namespace Eso.Formats;

/// <summary>Where a table's header and data are, judged by its first rows. Names is empty with no header.</summary>
internal sealed record TableLayout(int FirstLine, int Columns, List<string> Names)
{
    public const int SampleRows = 400;
    private const int ExampleRows = 16;

    /// <summary>The row of text above the data. It gives the names only if it has one for each column.</summary>
    public TableRow? Header { get; init; }

    /// <summary>A fault and its remedy, if the numbers are plain but a run or a heading may be misplaced.</summary>
    public string? Doubt { get; init; }

    public ComsolPreamble? Comsol { get; init; }

    /// <summary>Whether its headings are written as COMSOL's are, so that an @ in one names a solution.</summary>
    public bool MayBeSweep { get; init; }

    /// <summary>The line of such headings, if they could not be matched with the columns.</summary>
    public int? Unread { get; init; }

    /// <param name="spaced">Whether spaces separate the cells, so that a title has many and none is empty.</param>
    /// <param name="line">What the file's user calls a row.</param>
    public static TableLayout Find(List<TableRow> rows, bool spaced, string line)
    {
        rows = WithoutPreamble(rows);
        if (!rows.Any(row => row.HasNumbers))
            return OfWords(rows, line);

        // A typical row has its numbers where most rows do.
        var typical = rows.Where(row => row.HasNumbers)
            .Reverse()
            .GroupBy(row => row.Pattern)
            .MaxBy(group => group.Count())!
            .ToList();
        int columns = typical.Max(row => row.Filled);
        int first = FirstDataRow(rows, typical, spaced);
        var data = rows[first..];
        int at = HeaderRow(rows, first, columns);
        if (at < 0)
            return new(data[0].Number, columns, []) { Doubt = DoubtWithoutHeader(data, line) };

        // The last columns may be empty in most rows, or in all.
        var header = rows[at];
        bool reached = data.Any(row => row.Cells.Count >= header.Filled && (!spaced || row.Filled == header.Filled));
        if (header.Filled > columns && (reached || (!spaced && typical[0].HasWords)))
            columns = header.Filled;
        var names = header.Filled == columns ? header.Cells[..columns] : [];
        return new(data[0].Number, columns, names) { Header = header, Doubt = DoubtOfHeader(rows, at, first, line) };
    }

    public static bool CountsFromZero(List<string> cells) => cells.Index().All(cell => cell.Item == $"{cell.Index}");

    // Notes such as "Revision, 2" have numbers, but are narrower than the header below them.
    private static List<TableRow> WithoutPreamble(List<TableRow> rows)
    {
        for (int at = 0; at < rows.Count - 1; at++)
        {
            int width = rows[at].Filled;
            if (!rows[at].MayBeHeader || rows.Skip(at + 1).Any(row => row.Filled > width))
                continue;
            bool followsData = rows.Take(at).Any(row => row.HasNumbers && (row.Filled == width || !row.HasWords));
            bool heads = rows.Skip(at + 1).Any(row => row.Filled == width) || rows[at].HasUsualHeading;
            bool followsHeader = rows.Take(at).Any(row => row.MayBeHeader && row.Filled > 1);
            if (followsData || (followsHeader && !rows[at].HasUsualHeading && IsBesideRuns(rows, at)))
                break;
            if (heads)
                return rows[at..];
        }
        return rows;
    }

    // A failed run with a long remark is wide and has no numbers, as a header is.
    private static bool IsBesideRuns(List<TableRow> rows, int at) =>
        rows[at - 1].HasNumbers && rows[at - 1].Number + 1 == rows[at].Number;

    // Rows just above the typical ones are data too if they are faulty, or failed runs with no number.
    private static int FirstDataRow(List<TableRow> rows, List<TableRow> typical, bool spaced)
    {
        int columns = typical.Max(row => row.Filled);
        var examples = typical.TakeLast(ExampleRows);
        bool Fits(TableRow row) => spaced ? row.Filled == columns : row.Filled >= columns;
        int topHeader = rows.FindIndex(row => row.MayBeHeader && Fits(row));
        bool IsData(int at)
        {
            var row = rows[at];
            if (row.IsData(typical[0].Cells.Count))
                return true;
            if (row.IsUnits)
                return false;
            if (topHeader < 0 || topHeader >= at)
                return Fits(row) && examples.Any(row.IsInSeriesWith) && row.LacksResultsOf(typical[0]);
            return (row.HasNumbers && row.Filled <= rows[topHeader].Filled)
                || row.LacksResultsOf(typical[0])
                || examples.Any(other => row.IsInSeriesWith(other) || row.SharesWordWith(other));
        }
        int first = rows.IndexOf(typical[^1]);
        while (first > 0 && IsData(first - 1))
            first--;

        // pandas heads unnamed columns with 0, 1, 2, …, after an empty cell above the rows' labels.
        bool numbersColumns = rows[first].Cells is ["", _, _, ..] labelled && CountsFromZero(labelled[1..]);
        return numbersColumns && first + 1 < rows.Count && rows[first + 1][0] != "" ? first + 1 : first;
    }

    private static int HeaderRow(List<TableRow> rows, int first, int columns)
    {
        if (first < 2 || rows[first - 2].Filled < columns || rows[first - 1].HasUsualHeading)
            return first - 1;
        var (upper, lower) = (rows[first - 2], rows[first - 1]);

        // Symbols such as "m" and "K" may themselves be the headings, under a title.
        bool adjacent = upper.Number + 1 == lower.Number;
        bool isUnits = lower.IsUnits && adjacent && (upper.Filled == columns || upper.HasUsualHeading);
        return isUnits || (lower.MayBeUnits && upper.Filled == columns) ? first - 2 : first - 1;
    }

    private static string? DoubtOfHeader(List<TableRow> rows, int at, int first, string line)
    {
        var header = rows[at];
        if (at < first - 1)
        {
            return rows[at + 1].IsUnits ? null
                : $"{line} {rows[at + 1].Number} could hold units or a run. Put each unit in brackets, as in [mm]; "
                    + "in a run, write NaN for each missing number.";
        }
        if (rows.Take(at).FirstOrDefault(row => row.HasNumbers && row.Filled == header.Filled) is { } run
            && !header.HasUsualHeading)
        {
            return $"{line} {run.Number} has numbers, but lies above the header in {line} {header.Number}. "
                + "Remove it, or move the header to the top.";
        }
        bool Rivals(TableRow row) => row.HasUsualHeading || row.Number + 1 == header.Number;
        var rival = rows.Take(at).LastOrDefault(row => row.Filled == header.Filled && Rivals(row));
        return rival is null || (header.HasUsualHeading && !rival.HasUsualHeading) ? null
            : $"{line} {rival.Number} or {line} {header.Number} could be the header. Remove a title, put units in "
                + "brackets, as in [mm], and write NaN for each number that a run lacks.";
    }

    // Headings may be numbers, so words in the first row must be like those below them.
    private static string? DoubtWithoutHeader(List<TableRow> data, string line)
    {
        var top = data[0];
        bool isRun = !top.HasWords || data.Skip(1).Any(row => top.IsInSeriesWith(row) || top.SharesWordWith(row));
        var suspect = isRun ? data.Find(row => row.HasUsualHeading && !row.HasNumbers) : top;
        return suspect is null ? null
            : $"{line} {suspect.Number} could be the header or a run. "
                + "Start the table with a header in which no heading is a bare number.";
    }

    // With no numbers, only the words tell a header from a run.
    private static TableLayout OfWords(List<TableRow> rows, string line)
    {
        int columns = rows.Max(row => row.Filled);
        int at = rows.FindIndex(row => row.HasUsualHeading);
        var top = rows[0];
        bool startsWithRun = rows.Skip(1).Any(row => top.IsInSeriesWith(row) || top.SharesWordWith(row));
        if (startsWithRun && at < 0)
            return new(top.Number, columns, []);

        // A title has spaces, and a run's name seldom does.
        bool MayBeRun(TableRow row) => row.Filled == columns && !row.Cells.Any(cell => cell.Contains(' '));
        if (at < 0 || startsWithRun || rows.Take(at).Any(MayBeRun))
        {
            string doubt = $"{line} {top.Number} could be the header or a run, as the table has no numbers. "
                + "Start it with a header, and give the column of names the heading 'run'.";
            return new(top.Number, columns, []) { Doubt = doubt };
        }
        var header = rows[at];
        return new(header.Number + 1, header.Filled, header.Cells[..header.Filled]) { Header = header };
    }
}
