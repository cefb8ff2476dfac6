namespace Eso.Formats;

/// <summary>
/// A table of text or a workbook's sheet, as numbers. The whole is the unnamed variable [rows, columns], and a column
/// with a name is one of [rows]. A sweep lists its fields and parameters in place of its columns.
/// </summary>
internal sealed class CsvFile : NodeTable
{
    private readonly List<string> headings;
    private readonly TableCells cells;

    public CsvFile(string path, Stream stream) : base(path, stream)
    {
        cells = TableCells.Read(path, stream);
        var layout = cells.Layout;
        headings = layout.Names;
        var sweep = SweepLayout.Of(layout);
        bool isComsols = sweep is not null || layout.Comsol is { IsTable: false };
        Coordinates = isComsols ? TableCoordinates.OfComsol(layout) : TableCoordinates.Among(headings);
        IsExport = Coordinates.Any(name => name is not null) && (isComsols || TableCoordinates.AreFluents(headings));
        (IsSweep, Times) = (sweep is not null, sweep?.Times ?? []);
        if (IsExport && layout.Comsol?.Nodes is { } nodes && nodes > cells.Rows)
        {
            Shortfall = new("", $"the header says {nodes} nodes, and there are {cells.Rows} rows")
            {
                Remedy = "Export the file again or, if you removed the rows, correct the header",
            };
        }

        if (sweep is not null)
            AddSweep(sweep);
        AddWhole(layout.Columns);
        foreach (var twins in headings.Index().Where(named => named.Item != "").GroupBy(named => named.Item))
        {
            if (sweep is not null && SweepHeading.Parse(twins.Key) is not null)
                continue;

            // Fluent writes a coordinate twice if it is among the chosen quantities.
            int first = twins.First().Index;
            foreach (var (column, name) in twins.Where(one => one.Index == first || !cells.AreEqual(first, one.Index)))
                AddPart(name, [cells.Rows], [column]);
        }
        AliasWithoutUnits();
        if (layout.Unread is { } line)
            Skip("headings", $"those in line {line} cannot be matched with the {layout.Columns} columns");
    }

    protected override ArrayVariable? Unlisted(string name) =>
        IsSweep && headings.IndexOf(name) is >= 0 and int column && headings.LastIndexOf(name) == column
            && cells.FaultIn([column]) is null
            ? cells.Variable(name, [cells.Rows], rowAxis: 0, [column])
            : null;

    private void AddWhole(int columns)
    {
        // pandas and R write the rows' labels first, in a column with no name.
        int[] all = [.. Enumerable.Range(0, columns).Skip(headings is ["", _, ..] ? 1 : 0)];
        string stem = Path.GetFileNameWithoutExtension(FilePath);
        bool isTaken = headings.Contains(stem) || Listed().Contains(stem);
        DefaultName = isTaken ? Path.GetFileName(FilePath) : stem;
        AddPart(DefaultName, [cells.Rows, all.Length], all);
    }

    private void AddPart(string name, int[] shape, int[] columns)
    {
        if (cells.FaultIn(columns) is { } fault)
            Skip(name, fault);
        else
            Add(cells.Variable(name, shape, rowAxis: 0, columns));
    }

    // A lone sample or time has no axis, so that a pattern of such files stacks as any other does.
    private void AddSweep(SweepLayout sweep)
    {
        (string Name, int Length)[] outer = [("sample", sweep.Samples), ("time", sweep.Times.Length)];
        outer = Array.FindAll(outer, axis => axis.Length > 1);
        int[] shape = [.. outer.Select(axis => axis.Length), cells.Rows];
        string[] axes = [.. outer.Select(axis => axis.Name), "node"];
        long solutions = Shapes.Count(shape[..^1]);
        foreach (var (name, expression, columns) in sweep.Fields)
        {
            if (Shortfall is not null)
                Skip(Shortfall with { Name = name });
            else if (columns.Length != solutions)
                Skip(name, $"it has a column for only {columns.Length} of the {solutions} solutions");
            else if (cells.FaultIn(columns) is { } fault)
                Skip(name, fault);
            else
                Add(cells.Variable(name, shape, rowAxis: outer.Length, columns, axes));
            Alias(expression, name);
        }
        foreach (var (name, column) in sweep.Parameters)
        {
            if (column.Numbers.Contains(null))
                Skip(new(name, "its values are not numbers of one unit") { Remedy = "Give it after --param" });
            else
                AddList(name, "sample", [.. column.Numbers.Select(number => number!.Value)]);
        }
        if (sweep.TimeName is { } time)
            AddList(time, "time", sweep.Times);
    }

    private void AddList(string name, string axis, double[] values)
    {
        int[] shape = values.Length > 1 ? [values.Length] : [];
        Add(new MemoryVariable(FilePath, name, shape, ElementType.Float64.Name, () => values)
        {
            Axes = values.Length > 1 ? [axis] : [],
        });
    }

    private void AliasWithoutUnits()
    {
        foreach (var same in Listed().Distinct().GroupBy(name => SweepHeading.WithUnit(name).Name))
        {
            if (same.ToList() is [var only] && only != same.Key)
                Alias(same.Key, only);
        }
    }

    private IEnumerable<string> Listed() =>
        Variables.Select(variable => variable.Name).Concat(Skipped.Select(entry => entry.Name));
}
