using Eso.Formats;

namespace Eso.Data.Sweeps;

/// <summary>What one of the user's sources means for the rows of a table of runs.</summary>
internal abstract class RunBinding
{
    /// <summary>A line on how it was read, once every row has been checked; or null.</summary>
    public virtual string? Remark => null;

    /// <param name="role">Null for a mesh.</param>
    public static RunBinding Of(string text, Role? role, RunTable runs)
    {
        var table = runs.Table;
        if (role is Role.Param or Role.Target && !SourceText.NamesFile(text))
            return new ColumnBinding(table, table.Named(text), needsNumber: role == Role.Target);
        if (RunTemplate.IsOne(text))
            return new TemplateBinding(new RunTemplate(text, table), role);
        var source = Source.Parse(text);
        if (source.IsPattern)
            return new PatternBinding(source, table, role);
        return new ArrayBinding(source, table, isShared: role is null);
    }

    /// <summary>Reads a row's values, and gives a sentence on why they are of no use; null if they are.</summary>
    public abstract string? FaultAt(int row);

    /// <summary>The same, for faults that show only beside the other rows.</summary>
    /// <param name="sharesMesh">Whether no run has a mesh of its own.</param>
    public virtual string? OddityAt(int row, bool sharesMesh) => null;

    public abstract Source SourceOf(int[] rows);

    private sealed class ColumnBinding(Table table, TableColumn column, bool needsNumber) : RunBinding
    {
        private readonly bool needsNumber = needsNumber || column.IsNumeric();

        public override string? FaultAt(int row) => column.FaultAt(row, needsNumber) is { } fault ? $"{fault}." : null;

        public override Source SourceOf(int[] rows)
        {
            var selection = new TableSelection(column.Name, table, [column], rows) { IsPicked = true, IsColumn = true };
            return new ColumnSource(selection);
        }
    }

    /// <summary>One array for all runs. It is shared by them, unless it has a sample for each row.</summary>
    private sealed class ArrayBinding : RunBinding
    {
        private readonly FileSource source;
        private readonly Table table;
        private readonly TableSelection? other;

        // For each row, its sample or the other table's row; −1 if it has none. Null for what is shared.
        private readonly int[]? places;

        public ArrayBinding(FileSource source, Table table, bool isShared)
        {
            (this.source, this.table) = (source, table);
            if (isShared || source.HasMesh)
                return;
            other = TableSelection.Of(source);
            var ours = RunNames.Of(table.Label());
            places = ours is null ? null : RunNames.Of(source, ours.Heading)?.PlacesOf(ours);
            if (places is not null)
                return;
            int axis = SelectedSource.SampleAxis(source);
            int? samples = other?.Rows.Length ?? (axis < 0 ? null : source.ReadShape().ElementAtOrDefault(axis));
            if (samples != table.Rows)
                return;
            places = other?.Rows ?? [.. Enumerable.Range(0, table.Rows)];

            // A sweep in one table is its own table of runs.
            IsByPosition = other is not null || Path.GetFullPath(source.FirstFile) != Path.GetFullPath(table.Path);
        }

        // An array is more often in the order of the runs' names than in that of a shuffled table.
        public override string? Remark => IsByPosition
            ? $"{(IsShuffled ? Note.Warning : "")}{source} does not name the runs, so its samples are taken to be in "
                + $"the order of the rows of {table.Path}.{(IsShuffled ? " Those are not sorted: check this." : "")}"
            : null;

        private bool IsShuffled =>
            table.Label() is { Cells: var names } && !FileNumbers.InOrder(names, name => name).SequenceEqual(names);

        private bool IsByPosition { get; }

        public override string? FaultAt(int row) => places?[row] < 0 ? $"{source.FirstFile} has no row for it." : null;

        public override Source SourceOf(int[] rows)
        {
            if (places is null)
                return source;
            int[] own = Array.ConvertAll(rows, row => places[row]);
            bool isColumns = other is not null && (other.IsColumn || other.HasHeadings || !IsByPosition);
            return isColumns ? new ColumnSource(other! with { Rows = own }) : new SelectedSource(source, own);
        }
    }
}
