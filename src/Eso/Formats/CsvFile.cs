using System.Runtime.InteropServices;

namespace Eso.Formats;

/// <summary>
/// A table of text or a workbook's sheet, as numbers. The whole is the unnamed variable [rows, columns], and a column
/// with a name is one of [rows].
/// </summary>
internal sealed class CsvFile : ArrayFile
{
    private const int MostQuoted = 40;

    public CsvFile(string path, Stream stream) : base(path, stream)
    {
        var reader = TableReader.Open(path, stream);
        if (reader.NoNumbers is { } refusal)
            throw refusal;
        var layout = reader.Layout;
        var (values, faults) = ReadCells(path, reader);
        int rows = values.Count / layout.Columns;

        // pandas and R write the rows' labels first, in a column with no name.
        int first = layout.Names is ["", _, ..] ? 1 : 0;
        string stem = Path.GetFileNameWithoutExtension(path);
        DefaultName = layout.Names.Contains(stem) ? Path.GetFileName(path) : stem;
        string? firstFault = faults.Skip(first).FirstOrDefault(fault => fault is not null);
        AddPart(DefaultName, [rows, layout.Columns - first], first, firstFault);
        foreach (var (column, name) in layout.Names.Index().Where(named => named.Item != ""))
            AddPart(name, [rows], column, faults[column]);

        void AddPart(string name, int[] shape, int column, string? fault)
        {
            if (fault is null)
                Add(new Part(path, name, shape, values, layout.Columns, column));
            else
                Skip(name, fault);
        }
    }

    /// <summary>The cells row by row, and for each column the first cell that is no number.</summary>
    private static (List<double> Values, string?[] Faults) ReadCells(string path, TableReader reader)
    {
        var layout = reader.Layout;
        var values = new List<double>();
        var faults = new string?[layout.Columns];
        var numbers = new CsvNumbers();

        // A list that doubles needs room for three times its values.
        long most = Math.Min(Array.MaxLength, GC.GetGCMemoryInfo().TotalAvailableMemoryBytes / (3 * sizeof(double)));
        foreach (var row in reader.Rows(ofRuns: false))
        {
            if (values.Count > most - layout.Columns)
            {
                throw new InputException(
                    $"{path} has more than the {most} cells that a table may have on this machine. Save it as .npy.");
            }
            for (int column = 0; column < layout.Columns; column++)
            {
                string cell = row[column];
                double? value = numbers.Read(cell, row.Number);
                if (value is null && faults[column] is null)
                {
                    string quoted = cell[..Math.Min(cell.Length, MostQuoted)];
                    faults[column] =
                        $"{reader.Line} {row.Number} has '{quoted}' in column {column + 1}, {CsvNumbers.Fault(cell)}";
                }
                values.Add(value ?? double.NaN);
            }
        }
        numbers.CheckMarks(path, reader.Separator);
        return (values, faults);
    }

    private sealed class Part(string path, string name, int[] shape, List<double> table, int width, int firstColumn)
        : ArrayVariable(path, name, shape, ElementType.Float64.Name)
    {
        protected override void Gather(IReadOnlyList<AxisRange> selection, IRunSink sink)
        {
            var down = selection[0];
            var across = selection.Count > 1 ? selection[1] : AxisRange.All(1);

            // A row is read forwards, so a descending range fills its part of the result from the end.
            int lowest = across.Step < 0 ? across.Count - 1 : 0;
            int targetStep = across.Step < 0 ? -1 : 1;
            for (int i = 0; i < down.Count && across.Count > 0; i++)
            {
                var row = CollectionsMarshal.AsSpan(table)[(down[i] * width + firstColumn + across[lowest])..];
                sink.Take(row, Math.Abs(across.Step), across.Count, (long)i * across.Count + lowest, targetStep);
            }
        }
    }
}
