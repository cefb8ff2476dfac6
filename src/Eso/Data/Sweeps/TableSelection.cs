using Eso.Formats;

namespace Eso.Data.Sweeps;

/// <summary>Some columns and rows of a table that has a row for each run.</summary>
/// <param name="Text">What the user calls it.</param>
internal sealed record TableSelection(string Text, Table Table, TableColumn[] Chosen, int[] Rows)
{
    /// <summary>Whether the user picked each column, and did not merely give a table that has it.</summary>
    public bool IsPicked { get; init; }

    /// <summary>Whether it is one column, [rows], and not [rows, columns].</summary>
    public bool IsColumn { get; init; }

    public bool HasHeadings =>
        Chosen.All(column => column.Name != "") && Chosen.DistinctBy(column => column.Name).Count() == Chosen.Length;

    /// <summary>Null unless the source is a table whose rows are taken as samples.</summary>
    public static TableSelection? Of(Source source)
    {
        if (source is ColumnSource columns)
            return columns.Selection;
        if (source is not FileSource { IsPattern: false, Parts: var text } || !Table.HasKnownExtension(text.File)
            || text.Axes is not (null or [Axis.Sample] or [Axis.Sample, Axis.Channel]))
        {
            return null;
        }
        var sweep = text.Name is null ? null : SweepLayout.Of(text.File);
        if (sweep is not null && sweep.Fields.Any(field => text.Name == field.Name || text.Name == field.Expression))
            return null;
        // A sweep in one table has its runs in its headings.
        var table = sweep?.Runs(text.File) ?? (sweep is null ? Table.Read(text.File) : null);
        if (table is null)
            return null;
        // pandas and R write the rows' labels first, in a column with no name.
        bool hasLabels = table.Columns is [{ Name: "" }, { Name: not "" }, ..];
        TableColumn[] all = [.. table.Columns.Skip(hasLabels ? 1 : 0)];
        var named = sweep?.Parameters.FirstOrDefault(parameter => parameter.Name == text.Name).Column
            ?? (text.Name is null ? null : table.Find(text.Name));
        if (text.Name is not null && named is null)
            return null;
        var (ranges, kept) = text.Resolve(named is null ? [table.Rows, all.Length] : [table.Rows]);
        if (kept is not [0, ..] || ranges.Any(range => range.Count == 0))
            return null;
        static IEnumerable<int> Along(AxisRange range) => Enumerable.Range(0, range.Count).Select(i => range[i]);
        TableColumn[] chosen = named is null ? [.. Along(ranges[1]).Select(i => all[i])] : [named];
        return new TableSelection(source.Text, table, chosen, [.. Along(ranges[0])])
        {
            IsPicked = kept.Length == 1,
            IsColumn = kept.Length == 1,
        };
    }

    /// <summary>Each column as a parameter that has no range yet.</summary>
    public RunParameter[] Parameters() => [.. Chosen.Select(ParameterOf)];

    public double NumberAt(TableColumn column, int row) => column.FaultAt(row, needsNumber: true) is { } fault
        ? throw new InputException(
            $"{Table.Path}, {Table.NameOfRow(row)}: {fault}. Mend it, or give the table with --runs, "
            + "which leaves such runs out.")
        : column.Numbers[row]!.Value;

    /// <summary>A row's channels of a parameter.</summary>
    public IEnumerable<double> ChannelsAt(RunParameter parameter, TableColumn column, int row)
    {
        if (parameter.IsLabel)
            return new double[parameter.Channels];
        if (parameter.Categories is not { } known)
            return [NumberAt(column, row)];
        string cell = column.Cells[row];
        int index = Array.IndexOf(known, cell);
        if (index < 0)
            index = Array.FindIndex(known, category => category.Equals(cell, StringComparison.OrdinalIgnoreCase));
        return index >= 0 ? known.Select((_, i) => i == index ? 1.0 : 0) : throw new InputException(
            $"{Table.Path}: {parameter.Name} cannot be '{cell}', which no training run had. "
            + Spelling.Suggest(cell, known));
    }

    private RunParameter ParameterOf(TableColumn column, int place)
    {
        var parameter = new RunParameter(column.Name) { HasHeading = true };
        if (!HasHeadings)
            parameter = new RunParameter($"{Path.GetFileNameWithoutExtension(Table.Path)}_{place}");
        if (column.IsNumeric())
        {
            bool counts = !IsPicked && Chosen.Length > 1 && column.IsCount() && column.Ascends();
            return parameter with { IsLabel = column.IsRunNumber() || counts };
        }
        if (column.HasUnitsInCells())
        {
            throw new InputException(
                $"{Table.Path}: {column.Name} has units in its cells, as in '{column.Cells[Rows[0]]}'. "
                + "Give plain numbers of one unit, and put that in the heading, as in 'length (mm)'.");
        }
        if (column.NamesRuns())
            return parameter with { IsLabel = true, Categories = [] };
        var cells = Rows.Select(row => column.Cells[row]);
        return parameter with { Categories = [.. cells.Distinct().Order(StringComparer.Ordinal)] };
    }
}
