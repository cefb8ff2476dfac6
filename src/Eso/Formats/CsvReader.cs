using System.Text.RegularExpressions;

namespace Eso.Formats;

/// <summary>A table of text, whose layout is judged by its first lines.</summary>
internal sealed partial class CsvReader : TableReader
{
    private const int SampleCharacters = 1 << 20;

    private readonly string path;
    private readonly Stream stream;

    public CsvReader(string path, Stream stream)
    {
        (this.path, this.stream) = (path, stream);
        var (sample, comments) = Sample(CsvLines.Read(path, stream));
        if (sample.Count == 0)
            throw new InputException($"{path} is empty but for blank lines and comments. Save it again.");
        Separator = CsvSeparator.Choose(sample.ConvertAll(line => line.Text));
        var rows = sample.ConvertAll(RowOrHeader);
        bool lostItsMark = rows is [var top, var next, ..] && top.Filled > next.Filled
            && sample[0].Text.Contains(" @ ", StringComparison.Ordinal)
            && ComsolHeadings.Split(sample[0].Text, Separator, next.Filled) is not null;
        if (lostItsMark)
        {
            comments = [.. comments.Append(sample[0]).OrderBy(line => line.Number)];
            (sample, rows) = (sample[1..], rows[1..]);
        }
        Layout = WithRowLabels(TableLayout.Find(rows, Separator == ' ', Line), sample);
        if (rows.Any(row => row.HasNumbers))
            CheckAmbiguity(rows.FindAll(row => row.Number >= Layout.FirstLine));
        else
            NoNumbers = LackOfNumbers(sample);
        bool hasHeader = Layout.Names.Count > 0;
        if (!hasHeader)
            Layout = WithoutHeader(comments, rows);
        Layout = AsComsolExport(comments.FindAll(line => line.Number < Layout.FirstLine), hasHeader);
    }

    public override TableLayout Layout { get; }

    public override string Line => "line";

    public override char Separator { get; }

    public override IEnumerable<TableRow> Rows(bool ofRuns)
    {
        bool endsItsLastLine = TextFile.EndsItsLastLine(stream);
        foreach (var (line, isLast) in MarkingLast(CsvLines.Read(path, stream)))
        {
            if (line.IsComment)
                continue;
            var row = new TableRow(line.Number, CsvLines.Split(line.Text, Separator));
            if (ofRuns)
                CheckQuotes(line, row);
            if (line.Number < Layout.FirstLine)
                continue;
            bool endsEarly = row.Cells.Count < Layout.Columns;
            if (endsEarly && isLast && !endsItsLastLine)
                throw InputFile.CutShort(path, Misfit(row));

            // Between spaces, any cell could be the missing one, unless a word such as "failed" explains it.
            bool mayEndEarly = ofRuns && (Separator != ' ' || row.Cells.Any(CsvNumbers.SaysFailed));
            if (row.Filled > Layout.Columns || (endsEarly && !mayEndEarly))
                throw new InputException($"{path}: {Misfit(row)}. {Remedy(line)}");
            yield return row;
        }
    }

    private static IEnumerable<(CsvLine Line, bool IsLast)> MarkingLast(IEnumerable<CsvLine> lines)
    {
        using var next = lines.GetEnumerator();
        for (bool more = next.MoveNext(); more;)
        {
            var line = next.Current;
            more = next.MoveNext();
            yield return (line, !more);
        }
    }

    private static (List<CsvLine> Rows, List<CsvLine> Comments) Sample(IEnumerable<CsvLine> lines)
    {
        List<CsvLine> rows = [], comments = [];
        long characters = 0;
        foreach (var line in lines)
        {
            (line.IsComment ? comments : rows).Add(line);
            characters += line.Text.Length;
            if (rows.Count >= TableLayout.SampleRows || (characters > SampleCharacters && rows.Count >= 8))
                break;
        }
        return (rows, comments);
    }

    private TableRow RowOrHeader(CsvLine line)
    {
        var row = new TableRow(line.Number, CsvLines.Split(line.Text, Separator));
        if (Separator != ' ' || row.IsUnits)
            return row;

        // A unit stays with its heading, though a space comes before it.
        var cells = SpacedHeading().Matches(line.Text).Select(match => CsvLines.Split(match.Value, '\n')[0]);
        var header = new TableRow(line.Number, [.. cells]);
        return header.HasNumbers || header.Cells.Count >= row.Cells.Count ? row : header;
    }

    // R's write.table quotes the rows' labels, and leaves their column out of the header.
    private static TableLayout WithRowLabels(TableLayout layout, List<CsvLine> sample)
    {
        if (layout.Header is not { } header || header.Filled != layout.Columns - 1)
            return layout;
        var lines = sample.FindAll(line => line.Number >= header.Number);
        if (!lines.All(line => line.Text.StartsWith('"')) || lines[1].Text.EndsWith('"'))
            return layout;
        List<string> names = ["", .. header.Cells[..header.Filled]];
        return layout with { Names = names, Header = new(header.Number, names) };
    }

    // numpy.savetxt and many solvers write the header as a comment.
    private TableLayout WithoutHeader(List<CsvLine> comments, List<TableRow> rows)
    {
        var above = comments.FindLast(line => line.Number < Layout.FirstLine);
        if (above.Text is not null && RowOrHeader(above) is var comment && comment.Filled == Layout.Columns)
        {
            string? doubt = rows[0].HasUsualHeading && Layout.Header is null ? Layout.Doubt : null;
            return Layout with { Names = comment.Cells[..Layout.Columns], Doubt = doubt };
        }
        if (Layout.Header is not { } header || !rows.Any(row => row.Number >= Layout.FirstLine && row.HasWords))
            return Layout;
        return Layout with
        {
            Doubt = $"{Mismatch(header)}. Put quotes round each cell that has a space; "
                + "if that line is a title, put # before it.",
        };
    }

    private TableLayout AsComsolExport(List<CsvLine> comments, bool hasHeader)
    {
        var layout = Layout with { Comsol = ComsolPreamble.Of(comments.ConvertAll(line => line.Text)) };
        if (hasHeader || comments is not [.., { Text: var last }])
            return layout with { MayBeSweep = layout.Comsol is { IsTable: false } };
        bool namesSolutions = last.Contains(" @ ", StringComparison.Ordinal);
        if (layout.Comsol is null && !namesSolutions)
            return layout;
        if (ComsolPreamble.IsEntry(last) || layout.Comsol is { HasSections: true })
            return layout with { Names = [] };
        var names = ComsolHeadings.Split(last, Separator, layout.Columns);
        if (names is not null && (namesSolutions || layout.Names.Count == 0))
            layout = layout with { Names = names };

        // Without the preamble, only coordinates tell a row for each node from a row for each run.
        bool hasNodes = layout.Comsol is { IsTable: false } || names is [var x, ..] && TableCoordinates.IsComsolName(x);
        return layout with
        {
            MayBeSweep = hasNodes && names is not null,
            Unread = layout.Names.Count > 0 ? null : comments[^1].Number,
        };
    }

    private InputException LackOfNumbers(List<CsvLine> sample)
    {
        string where = sample.Count < TableLayout.SampleRows ? "" : $" in its first {TableLayout.SampleRows} lines";
        return new($"{path} has no rows of numbers{where}. " + (TextFile.Lookalike(sample[^1].Text) is { } mark
            ? $"Line {sample[^1].Number} has {mark}; replace it with a plain character."
            : "Check that it is the file you meant."));
    }

    private void CheckAmbiguity(List<TableRow> data)
    {
        var (header, columns) = (Layout.Header, Layout.Columns);
        if (Separator == ',' && columns == 2 && header?.Filled != 2
            && data.All(row => SplitAtItsComma().IsMatch(string.Join(',', row.Cells)))
            && (header is not null || data.Any(row => row.Cells is [_, ['0', _, ..]])))
        {
            throw new InputException(
                $"{path}: line {data[0].Number} could be two numbers, or one with a decimal comma. " +
                "Use decimal points, or name both columns in a header.");
        }
        if (Separator != ' ' && header is { Filled: > 1 } && header.Filled != columns)
        {
            throw new InputException(
                $"{path}: {Mismatch(header)}. " +
                "Check the separators and decimal marks; if that line is a title, put # before it.");
        }
        if (header is null && columns > 2 && data is [var top, var next, ..] && TableLayout.CountsFromZero(top.Cells)
            && next.Cells.All(cell => cell.Contains('.')))
        {
            throw new InputException(
                $"{path}: line {top.Number} counts 0, 1, 2, … and could be data or the header that pandas writes. " +
                "Put # before a header; in data, write the 0 as 0.0.");
        }
    }

    // The rest of such a cell would pass for a short row.
    private void CheckQuotes(CsvLine line, TableRow row)
    {
        if (line.Text.AsSpan().Count('"') % 2 == 1 && row.Cells.Any(cell => cell.StartsWith('"')))
        {
            throw new InputException(
                $"{path}: line {line.Number} opens a quote and does not close it. "
                + "Remove the line break from that cell, or save the table as .xlsx.");
        }
    }

    private string Mismatch(TableRow header) =>
        $"line {header.Number} names {header.Filled} columns, but line {Layout.FirstLine} has {Layout.Columns}";

    private string Misfit(TableRow row) =>
        $"line {row.Number} has {row.Cells.Count} cells, and the table has {Layout.Columns} columns";

    private string Remedy(CsvLine line) => TextFile.Lookalike(line.Text) switch
    {
        _ when Layout.Comsol is { HasSections: true } => "Export it from COMSOL in the data format Spreadsheet.",
        { } mark => $"It has {mark}; replace that with a plain character.",
        _ when Separator == ' ' =>
            "Write NaN for an empty cell and quote a cell that has a space, or put # before a line that is not data.",
        _ => "Mend that line, or put # before it if it is not data.",
    };

    [GeneratedRegex("^[-+]?[0-9]+(,[0-9]+([eEdD][-+]?[0-9]+)?)?,*$")]
    private static partial Regex SplitAtItsComma();

    [GeneratedRegex("""("[^"]*")+|[^\s(\[]+\s*(\([^\[\]]{0,30}?\)|\[[^\]]{0,30}\])(?!\S)|\S+""")]
    private static partial Regex SpacedHeading();
}
