namespace Eso.Formats;

/// <param name="Name">Its heading, with any unit; empty if it has none.</param>
/// <param name="Cells">Trimmed, and without their quotes.</param>
/// <param name="Numbers">Each cell's value: NaN for a missing or failed one, and null for text.</param>
internal sealed record TableColumn(string Name, string[] Cells, double?[] Numbers);

/// <summary>A table of text or a workbook's sheet, whose columns may hold numbers or text.</summary>
internal sealed record Table(string Path, IReadOnlyList<TableColumn> Columns)
{
    private const int MostCells = 16_000_000;

    private static readonly string[] Extensions = [".csv", ".tsv", ".txt", ".dat", ".xlsx"];
    private static readonly string[] Summaries = ["total", "totals", "sum", "mean", "average"];

    public int Rows => Columns[0].Cells.Length;

    public static bool HasKnownExtension(string path) =>
        Extensions.Contains(System.IO.Path.GetExtension(path), StringComparer.OrdinalIgnoreCase);

    public static Table Read(string path) => InputFile.Guard(path, () =>
    {
        using var stream = InputFile.Open(path);
        var reader = TableReader.Open(path, stream);
        var layout = reader.Layout;
        List<TableRow> rows = [];
        foreach (var row in reader.Rows(ofRuns: true))
        {
            if ((rows.Count + 1L) * layout.Columns > MostCells)
                throw new InputException($"{path} has more than the {MostCells} cells of a table of runs. Split it.");
            if (layout.Names.Count > 0 && !row.HasNumbers && layout.Names.SequenceEqual(row.Cells.Take(layout.Columns)))
                throw new InputException($"{path}: {reader.Line} {row.Number} repeats the header. Remove it.");
            rows.Add(row);
        }
        if (layout.Doubt is { } doubt)
            throw new InputException($"{path}: {doubt}");
        if (rows.Count == 0 || layout.Columns == 0)
            throw new InputException($"{path} has no rows below its header. Add a row for each run.");
        if (rows.Count > 2 && rows[^1].HasNumbers && Summaries.Contains(rows[^1][0].ToLowerInvariant()))
        {
            throw new InputException(
                $"{path}: {reader.Line} {rows[^1].Number} starts with '{rows[^1][0]}', and seems to sum up the runs. "
                + "Remove it, or rename that run.");
        }

        var numbers = new CsvNumbers();
        double? Value(TableRow row, int column)
        {
            string cell = row[column];
            double? value = numbers.Read(cell, row.Number);
            if (value is not null || !CsvNumbers.IsMisspelt(cell))
                return value;
            throw new InputException(
                $"{path}: {reader.Line} {row.Number} has '{cell}' in column {column + 1}, {CsvNumbers.Fault(cell)}. "
                + "Write each number plainly, as in -1234.5.");
        }
        TableColumn Column(int column) => WithFailuresMissing(new(
            layout.Names.ElementAtOrDefault(column) ?? "",
            [.. rows.Select(row => row[column])],
            [.. rows.Select(row => Value(row, column))]));
        TableColumn[] columns = [.. Enumerable.Range(0, layout.Columns).Select(Column)];
        numbers.CheckMarks(path, reader.Separator);
        return new Table(path, columns);
    });

    // Among numbers, "failed" stands for a missing one. Among words, it is a status.
    private static TableColumn WithFailuresMissing(TableColumn column)
    {
        bool hasNumbers = column.Numbers.Any(number => number is { } value && !double.IsNaN(value));
        foreach (var (row, cell) in column.Cells.Index())
        {
            if (CsvNumbers.IsError(cell) || (hasNumbers && CsvNumbers.SaysFailed(cell)))
                column.Numbers[row] = double.NaN;
        }
        return column;
    }
}
