using System.Text.RegularExpressions;
using Eso.Formats;

namespace Eso.Data.Sweeps;

/// <summary>What the columns of a table of runs hold.</summary>
internal static partial class Columns
{
    public static TableColumn? Find(this Table table, string name)
    {
        int index = Heading.IndexOf(name, [.. table.Columns.Select(column => column.Name)], table.Path);
        return index < 0 ? null : table.Columns[index];
    }

    public static TableColumn Named(this Table table, string name) => table.Find(name) ?? throw new InputException(
        $"{table.Path} has no column '{name}'. " + (table.Columns.Any(column => column.Name != "")
            ? Spelling.Suggest(name, table.Columns.Select(column => column.Name).Where(heading => heading != ""))
            : "Give it a header."));

    /// <summary>Whether most of the cells that are filled are numbers. The others then are faults.</summary>
    public static bool IsNumeric(this TableColumn column) =>
        column.Numbers.Count(number => number is { } value && !double.IsNaN(value))
        >= column.Numbers.Count(number => number is null);

    /// <summary>A clause on why a row has no usable value; null if it has one.</summary>
    public static string? FaultAt(this TableColumn column, int row, bool needsNumber)
    {
        string cell = column.Cells[row];
        if (cell == "")
            return $"its {column.Name} is empty";
        bool isUsable = column.Numbers[row] is { } value && double.IsFinite(value);
        return needsNumber && !isUsable ? $"its {column.Name} is '{cell}', not a finite number" : null;
    }

    public static bool IsIdHeading(string heading) => IdHeading().IsMatch(heading);

    /// <summary>Text that differs in every row.</summary>
    public static bool NamesRuns(this TableColumn column) => !column.IsNumeric() && !column.HasUnitsInCells()
        && column.Cells.Length > 1 && column.Cells.Distinct().Count() == column.Cells.Length;

    /// <summary>Whether it holds quantities such as "1.8 mm", and too many different ones for categories.</summary>
    public static bool HasUnitsInCells(this TableColumn column) =>
        !column.IsNumeric() && !IsIdHeading(column.Name)
        && 2 * column.Cells.Distinct().Count(cell => Quantity().IsMatch(cell)) > column.Cells.Length;

    /// <summary>Whole numbers that differ in every row, under a heading such as Run or ID.</summary>
    public static bool IsRunNumber(this TableColumn column) => IdHeading().IsMatch(column.Name)
        && column.Numbers.All(number => number is { } value && double.IsInteger(value))
        && column.Numbers.Distinct().Count() == column.Numbers.Length;

    /// <summary>Whether it is 1, 2, 3, … or 0, 1, 2, …, in some order.</summary>
    public static bool IsCount(this TableColumn column)
    {
        double?[] sorted = [.. column.Numbers.Order()];
        return sorted.Length > 2 && sorted[0] is 0 or 1 && sorted.Index().All(row => row.Item == sorted[0] + row.Index);
    }

    public static bool Ascends(this TableColumn column) => column.Numbers.SequenceEqual(column.Numbers.Order());

    /// <summary>The column that says which run a row is, if there is one. The columns' order has no say.</summary>
    public static TableColumn? Label(this Table table) => table.Columns
        .Where(column => column.Name != "" && (column.NamesRuns() || column.IsRunNumber()))
        .OrderByDescending(column => IdHeading().IsMatch(column.Name))
        .ThenBy(column => column.Name, StringComparer.Ordinal)
        .FirstOrDefault();

    /// <summary>What a message calls a row.</summary>
    public static string NameOfRow(this Table table, int row) => table.Label()?.Cells[row] ?? $"row {row + 1}";

    [GeneratedRegex(@"^[-+]?[0-9]+(?:[.,][0-9]+)?(?:[eE][-+]?[0-9]+)?\s*[\p{L}%°/]+(?:[/^·][^\s_]*|[²³2-3])?$")]
    private static partial Regex Quantity();

    [GeneratedRegex(
        @"^((run|case|job|sim(ulation)?|sample|design([-_ ]?point)?|trial|experiment|dp)[-_ ]?(id|no\.?|nr\.?|num(ber)?"
        + @"|index|name|#)?|id|no\.?|nr\.?|number|index|idx|name|#)$", RegexOptions.IgnoreCase)]
    private static partial Regex IdHeading();
}
