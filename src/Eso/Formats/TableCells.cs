using System.Runtime.InteropServices;

namespace Eso.Formats;

/// <summary>The cells of a table as numbers, real or complex, and variables that are made of its columns.</summary>
internal sealed class TableCells
{
    private const int MostQuoted = 40;

    private const int LargeBytes = 1 << 20;

    // One command opens a sweep many times, for each of its fields, parameters and nodes.
    private static Tuple<(string Path, long Length, DateTime Written), TableCells>? lastSweep;

    private readonly string path;
    private readonly int width;

    // Row by row. The imaginary parts end after the last that the table has.
    private readonly List<double> real = [], imaginary = [];
    private readonly string?[] faults;
    private readonly bool[] isComplex;

    private TableCells(string path, TableReader reader)
    {
        (this.path, Layout, width) = (path, reader.Layout, reader.Layout.Columns);
        faults = new string?[width];
        isComplex = new bool[width];
        var numbers = new CsvNumbers();

        // A list that doubles needs room for three times its values.
        long most = Math.Min(Array.MaxLength, GC.GetGCMemoryInfo().TotalAvailableMemoryBytes / (3 * sizeof(double)));
        foreach (var row in reader.Rows(ofRuns: false))
        {
            if ((long)real.Count + imaginary.Count > most - width)
            {
                throw new InputException(
                    $"{path} has more than the {most} cells that a table may have on this machine. Save it as .npy.");
            }
            for (int column = 0; column < width; column++)
            {
                string cell = row[column];
                double? value = numbers.Read(cell, row.Number) ?? TakeImaginary(numbers, cell, row.Number);
                if (value is null && faults[column] is null)
                {
                    string quoted = cell[..Math.Min(cell.Length, MostQuoted)];
                    faults[column] =
                        $"{reader.Line} {row.Number} has '{quoted}' in column {column + 1}, {CsvNumbers.Fault(cell)}";
                }
                real.Add(value ?? double.NaN);
            }
        }
        numbers.CheckMarks(path, reader.Separator);
    }

    public TableLayout Layout { get; }

    public int Rows => real.Count / width;

    public static TableCells Read(string path, Stream stream)
    {
        var version = (path, stream.Length, File.GetLastWriteTimeUtc(path));
        if (lastSweep is var (known, kept) && known == version)
            return kept;
        var reader = TableReader.Open(path, stream);
        var cells = reader.NoNumbers is { } refusal ? throw refusal : new TableCells(path, reader);
        if (stream.Length >= LargeBytes && SweepLayout.Of(cells.Layout) is not null)
            lastSweep = new(version, cells);
        return cells;
    }

    /// <summary>A clause on a cell of these columns that is no number; null if there is none.</summary>
    public string? FaultIn(IEnumerable<int> columns) =>
        columns.Select(column => faults[column]).FirstOrDefault(fault => fault is not null);

    public bool AreEqual(int a, int b) => FaultIn([a, b]) is null && !isComplex[a] && !isComplex[b]
        && Enumerable.Range(0, Rows).All(row => real[row * width + a] == real[row * width + b]);

    /// <summary>
    /// One axis of the shape runs down the rows, and the others through the columns, in row-major order. If one of
    /// these has a complex cell, the shape gains a last axis, and any axes a "channel".
    /// </summary>
    public ArrayVariable Variable(string name, int[] shape, int rowAxis, int[] columns, string[]? axes = null)
    {
        Part Of(List<double> cells) => new(path, name, shape, cells, width, rowAxis, columns) { Axes = axes };
        if (!columns.Any(column => isComplex[column]))
            return Of(real);
        return new ComplexVariable(path, Of(real), Of(imaginary), ComplexVariable.Complex128)
        {
            Axes = axes is null ? null : [.. axes, "channel"],
        };
    }

    /// <summary>Keeps the imaginary part of the next cell and gives the real one; null if it is not complex.</summary>
    private double? TakeImaginary(CsvNumbers numbers, string cell, int line)
    {
        if (numbers.ReadComplex(cell, line) is not var (x, y))
            return null;
        isComplex[real.Count % width] = true;
        imaginary.AddRange(Enumerable.Repeat(0.0, real.Count - imaginary.Count));
        imaginary.Add(y);
        return x;
    }

    private sealed class Part(
        string path, string name, int[] shape, List<double> table, int width, int rowAxis, int[] columns)
        : ArrayVariable(path, name, shape, ElementType.Float64.Name)
    {
        protected override void Gather(IReadOnlyList<AxisRange> selection, IRunSink sink)
        {
            long[] columnStrides = Shapes.Strides([.. Shape.Select((length, axis) => axis == rowAxis ? 1 : length)]);
            long[] targetStrides = Shapes.Strides([.. selection.Select(range => range.Count)]);
            IEnumerable<(long Column, long Target)> chosen = [(0, 0)];
            foreach (int axis in Enumerable.Range(0, Shape.Length).Where(axis => axis != rowAxis))
            {
                chosen = chosen.SelectMany(at => Enumerable.Range(0, selection[axis].Count).Select(i =>
                    (at.Column + selection[axis][i] * columnStrides[axis], at.Target + i * targetStrides[axis])));
            }

            var down = selection[rowAxis];
            var cells = CollectionsMarshal.AsSpan(table);
            double[] values = new double[down.Count];
            foreach (var (column, target) in chosen)
            {
                for (int i = 0; i < values.Length; i++)
                {
                    int at = down[i] * width + columns[column];
                    values[i] = at < cells.Length ? cells[at] : 0;
                }
                sink.Take(values, 1, values.Length, target, targetStrides[rowAxis]);
            }
        }
    }
}
