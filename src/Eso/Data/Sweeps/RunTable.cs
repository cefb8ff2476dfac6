using System.IO.Hashing;
using System.Text;
using Eso.Formats;

namespace Eso.Data.Sweeps;

/// <summary>The rows of a table of runs that are wanted, with their names.</summary>
internal sealed class RunTable
{
    private readonly string[]? names;

    /// <param name="where">Conditions COLUMN=VALUE. Those on one column are alternatives.</param>
    /// <param name="inPaths">The columns that the runs' paths hold.</param>
    public RunTable(Table table, string[] where, IEnumerable<TableColumn> inPaths, Action<string> note)
    {
        Table = table;
        var all = Enumerable.Range(0, table.Rows);
        TableColumn[] naming = [.. inPaths.Distinct()];
        string NameFrom(int row) => string.Join('_', naming.Select(column => column.Cells[row]));
        names = naming.Length > 0 ? [.. all.Select(NameFrom)] : table.Label()?.Cells;
        if (names?.Distinct().Count() < table.Rows)
            names = table.Label()?.Cells ?? names;

        var conditions = where.Select(Condition).ToLookup(condition => condition.Column, condition => condition.Value);
        bool IsWanted(int row) => conditions.All(values => values.Any(value => Is(values.Key, row, value)));
        Rows = [.. all.Where(IsWanted)];
        if (Rows.Length == 0 && conditions.Count > 0)
        {
            var column = conditions.First().Key;
            throw new InputException(
                $"No row of {table.Path} has {string.Join(" and ", where)}. "
                + $"Its {column.Name} is {Wording.Listed([.. column.Cells.Distinct()])}.");
        }
        string[] unwanted = [.. all.Except(Rows).Select(NameOf)];
        if (unwanted.Length > 0)
            note($"--where keeps {Rows.Length} of the {table.Rows} rows, and passes over {Wording.Listed(unwanted)}.");
    }

    public Table Table { get; }

    /// <summary>In the table's order.</summary>
    public int[] Rows { get; }

    public bool HasNames => names is not null;

    public string NameOf(int row) => names?[row] is { Length: > 0 } name ? name : $"row {row + 1}";

    /// <summary>An order that no shuffling of the rows or the columns changes: by name, or else by content.</summary>
    public int[] InOwnOrder(IEnumerable<int> rows)
    {
        var columns = Table.Columns.Where(column => column.Name != "").OrderBy(c => c.Name, StringComparer.Ordinal);
        ulong Content(int row) =>
            XxHash3.HashToUInt64(Encoding.UTF8.GetBytes(string.Join('\n', columns.Select(c => c.Cells[row]))));
        var byContent = rows.OrderBy(Content);
        return [.. names is null ? byContent : FileNumbers.InOrder(byContent, NameOf)];
    }

    private static bool Is(TableColumn column, int row, string value) =>
        column.Cells[row].Equals(value, StringComparison.OrdinalIgnoreCase)
        || (column.Numbers[row] is { } number && number == CsvNumbers.Parse(value));

    private (TableColumn Column, string Value) Condition(string text) => text.Split('=', 2) is [var name, var value]
        ? (Table.Named(name.Trim()), value.Trim())
        : throw new InputException($"--where cannot be '{text}'. Write COLUMN=VALUE, as in status=converged.");
}
