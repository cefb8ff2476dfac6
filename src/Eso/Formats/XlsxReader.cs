namespace Eso.Formats;

/// <summary>The table on the first visible sheet of a workbook that holds one.</summary>
internal sealed class XlsxReader : TableReader
{
    private readonly List<TableRow> rows;

    public XlsxReader(string path, Stream stream)
    {
        rows = new XlsxWorkbook(path, stream).VisibleSheets().FirstOrDefault(HoldsTable)
            ?? throw new InputException(
                $"{path} has no visible sheet with a table. Put a header, such as 'run', above the rows of data.");

        // A table need not start in column A, even if its title does.
        var body = rows.SkipWhile(row => row.Cells.Count(cell => cell != "") < 2).DefaultIfEmpty(rows[^1]).ToList();
        int margin = body.Min(row => row.Cells.FindIndex(cell => cell != ""));
        int width = rows.Max(row => row.Filled) - margin;
        TableRow Aligned(TableRow row) => new(row.Number, [.. Enumerable.Range(margin, width).Select(i => row[i])]);
        rows = [.. rows.Select(Aligned).Where(row => row.Filled > 0)];

        var sample = rows[..Math.Min(rows.Count, TableLayout.SampleRows)];
        var layout = TableLayout.Find(sample, spaced: false, Line);
        rows.RemoveAll(row => row.Number < layout.FirstLine);
        if (!sample.Any(row => row.HasNumbers))
            NoNumbers = new($"{path} has no rows of numbers. Check that it is the file you meant.");

        // Each cell has its address, so a note beside the table is just a column with no heading.
        int columns = rows.Select(row => row.Filled).Append(layout.Columns).Max();
        var header = layout.Names.Count > 0 || layout.Header is { Filled: > 1 } ? layout.Header : null;
        var wider = sample.Find(row => row.Number < layout.Header?.Number && row.Filled > layout.Header.Filled);
        string? doubt = layout.Names.Count > 0 || wider is null ? layout.Doubt
            : $"row {wider.Number} or row {layout.Header!.Number} could be the header. "
                + "Remove a title, and write NaN for each number that a run lacks.";
        Layout = layout with { Columns = columns, Names = header?.Cells[..columns] ?? [], Doubt = doubt };
    }

    public override TableLayout Layout { get; }

    public override string Line => "row";

    public override char Separator => '\t';

    public override IEnumerable<TableRow> Rows(bool ofRuns) => rows;

    // A cover sheet has prose, and perhaps a date.
    private static bool HoldsTable(List<TableRow> sheet)
    {
        int numeric = sheet.Count(row => row.Cells.Any(cell => cell != "" && CsvNumbers.Parse(cell) is not null));
        int wide = sheet.Count(row => row.Cells.Count(cell => cell != "") > 1);
        return numeric > 1 || (numeric == 1 && wide > 1) || sheet.SkipLast(1).Any(row => row.HasUsualHeading);
    }
}
