namespace Eso.Formats;

/// <summary>The rows of a table of text or of a workbook, for both <see cref="Table"/> and CsvFile.</summary>
internal abstract class TableReader
{
    public abstract TableLayout Layout { get; }

    /// <summary>What the file's user calls a row.</summary>
    public abstract string Line { get; }

    /// <summary>It decides which decimal mark is the usual one.</summary>
    public abstract char Separator { get; }

    /// <summary>Why the table is no array, if it has no numbers.</summary>
    public InputException? NoNumbers { get; protected init; }

    public static TableReader Open(string path, Stream stream) =>
        IsWorkbook(path) ? new XlsxReader(path, stream) : new CsvReader(path, stream);

    public static bool IsWorkbook(string path) =>
        Path.GetExtension(path).Equals(".xlsx", StringComparison.OrdinalIgnoreCase);

    /// <summary>Streams the data. No row has anything beyond the layout's columns.</summary>
    /// <param name="ofRuns">Whether text is data too, and a row may leave out its empty last cells.</param>
    public abstract IEnumerable<TableRow> Rows(bool ofRuns);
}
