namespace Eso.Formats;

/// <summary>
/// A table of text or a workbook's sheet, as numbers. The whole is the unnamed variable [rows, columns], and a column
/// with a name is one of [rows].
/// </summary>
internal sealed class CsvFile : ArrayFile
{
    public CsvFile(string path, Stream stream) : base(path, stream)
    {
        var reader = TableReader.Open(path, stream);
        if (reader.NoNumbers is { } refusal)
            throw refusal;
        var layout = reader.Layout;
        var cells = new TableCells(path, reader);

        // pandas and R write the rows' labels first, in a column with no name.
        int first = layout.Names is ["", _, ..] ? 1 : 0;
        string stem = Path.GetFileNameWithoutExtension(path);
        DefaultName = layout.Names.Contains(stem) ? Path.GetFileName(path) : stem;
        int[] all = [.. Enumerable.Range(0, layout.Columns).Skip(first)];
        AddPart(DefaultName, [cells.Rows, all.Length], all);
        foreach (var (column, name) in layout.Names.Index().Where(named => named.Item != ""))
            AddPart(name, [cells.Rows], [column]);

        void AddPart(string name, int[] shape, int[] columns)
        {
            if (cells.FaultIn(columns) is { } fault)
                Skip(name, fault);
            else
                Add(cells.Variable(name, shape, rowAxis: 0, columns));
        }
    }
}
