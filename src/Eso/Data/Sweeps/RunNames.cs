using Eso.Formats;

namespace Eso.Data.Sweeps;

/// <summary>The names that a file gives its own runs: a table's column, or a list beside an array.</summary>
/// <param name="Cells">For each row of the whole table, or each sample of the array.</param>
internal sealed record RunNames(string Heading, string[] Cells)
{
    public static RunNames? Of(TableColumn? column) => column is null ? null : new(column.Name, column.Cells);

    /// <param name="heading">The name of the column to prefer.</param>
    public static RunNames? Of(Source source, string? heading = null)
    {
        if (TableSelection.Of(source) is { Table: var table })
            return Of((heading is null ? null : table.Find(heading)) ?? table.Label());
        if (source is not FileSource { IsPattern: false, HasMesh: false, Parts: var text }
            || text.Slice != Slice.Everything || Table.HasKnownExtension(text.File))
        {
            return null;
        }
        int samples = source.ReadShape().ElementAtOrDefault(SelectedSource.SampleAxis(source));
        using var file = ArrayFile.Open(text.File);
        var lists =
            from variable in file.Variables
            where Shapes.Count(variable.Shape) == samples && Columns.IsIdHeading(variable.Name)
            let values = variable.Read().Values
            let cells = Array.ConvertAll(values, value => FormattableString.Invariant($"{value}"))
            select new TableColumn(variable.Name, cells, [.. values.Cast<double?>()]);
        return Of(lists.FirstOrDefault(Columns.IsRunNumber));
    }

    /// <summary>
    /// For each of the other's runs, its place here, or −1. Names match by their text, or else by their last number.
    /// Null where the two have little in common, or merely count alike from different starts.
    /// </summary>
    public int[]? PlacesOf(RunNames other)
    {
        static double Number(string cell) => FileNumbers.In(cell) is [.., var last] ? last : double.NaN;
        int[]? By<T>(Func<string, T> key)
        {
            var places = Cells.Index().ToLookup(cell => key(cell.Item), cell => cell.Index);
            int[] found = [.. other.Cells.Select(cell => places[key(cell)].ToArray() is [var only] ? only : -1)];
            return 2 * found.Count(place => place >= 0) >= Math.Min(Cells.Length, found.Length) ? found : null;
        }
        double[] gaps = [.. Cells.Zip(other.Cells, (a, b) => Number(a) - Number(b)).Distinct()];
        bool isShifted = Cells.Length == other.Cells.Length && gaps is [1 or -1];
        return isShifted ? null : By(FileNumbers.Plain) ?? By(Number);
    }
}
