namespace Eso.Formats;

/// <param name="Name">Its heading, with any unit; empty if it has none.</param>
/// <param name="Cells">Trimmed, and without their quotes.</param>
/// <param name="Numbers">Each cell's value: NaN for a missing one, and null for text.</param>
internal sealed record TableColumn(string Name, string[] Cells, double?[] Numbers);

/// <summary>A table of text or a workbook's sheet, whose columns may hold numbers or text.</summary>
internal sealed record Table(string Path, IReadOnlyList<TableColumn> Columns)
{
    private static readonly string[] Extensions = [".csv", ".tsv", ".txt", ".dat", ".xlsx"];

    public int Rows => Columns[0].Cells.Length;

    public static bool HasKnownExtension(string path) =>
        Extensions.Contains(System.IO.Path.GetExtension(path), StringComparer.OrdinalIgnoreCase);

    public static Table Read(string path) => InputFile.Guard(path, () =>
    {
        using var stream = InputFile.Open(path);
        var layout = CsvLayout.Detect(path, CsvLines.Read(path, stream));
        var lines = CsvLines.Read(path, stream).Where(line => !line.IsComment && line.Number >= layout.FirstLine);
        var rows = lines.Select(line => CsvLines.Split(line.Text, layout.Separator)).ToList();
        TableColumn Column(int column)
        {
            string[] cells = [.. rows.Select(row => row.ElementAtOrDefault(column) ?? "")];
            return new(layout.Names.ElementAtOrDefault(column) ?? "", cells, Array.ConvertAll(cells, CsvNumbers.Parse));
        }
        return new Table(path, [.. Enumerable.Range(0, layout.Columns).Select(Column)]);
    });
}
