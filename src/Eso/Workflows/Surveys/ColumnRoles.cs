using System.Numerics.Tensors;
using System.Text.RegularExpressions;
using Eso.Data;
using Eso.Data.Sweeps;
using Eso.Formats;

namespace Eso.Workflows.Surveys;

/// <summary>A guess at what the columns of a table of runs are for.</summary>
/// <param name="Good">The status of a run that succeeded.</param>
/// <param name="Ignored">Names, constants, notes and the solver's own statistics.</param>
internal sealed partial record ColumnRoles(
    TableColumn[] Parameters, TableColumn[] Results, TableColumn? Status, string? Good, TableColumn[] Ignored)
{
    /// <summary>
    /// A column is a result if a plane through the others leaves less than this share of its variance.
    /// </summary>
    private const double Unexplained = 0.3;

    /// <param name="hasFiles">Whether the runs have files of results. If not, some column must be one.</param>
    public static ColumnRoles Of(Table table, bool hasFiles)
    {
        TableColumn[] named = [.. table.Columns.Where(column => column.Name != "")];
        var status = named.FirstOrDefault(column => !column.IsNumeric() && column.Cells.Any(Success().IsMatch)
            && (StatusHeading().IsMatch(column.Name) || !column.Cells.Any(YesOrNo().IsMatch)));
        var successes = status?.Cells.Where(cell => Success().IsMatch(cell));
        string? good = successes?.CountBy(cell => cell).MaxBy(one => one.Value).Key;
        bool HasSucceeded(int row) => status is null || Success().IsMatch(status.Cells[row]);
        var succeeded = Enumerable.Range(0, table.Rows).ToLookup(HasSucceeded);
        int[] rows = [.. succeeded[true]];

        bool IsOfUse(TableColumn column) => column != status && !column.IsRunNumber()
            && !(column.IsCount() && column.Ascends() && column == named[0])
            && !Statistic().IsMatch(Heading.WithoutUnit(column.Name))
            && rows.Select(row => column.Cells[row]).Where(cell => cell != "").Distinct().Count() is > 1 and int values
            && (column.IsNumeric() || (2 * values <= rows.Length && rows.All(row => column.Cells[row] != "")));
        TableColumn[] used = [.. named.Where(IsOfUse)];
        TableColumn[] numbers = [.. used.Where(Columns.IsNumeric)];

        // A failed run has its parameters, and no results.
        bool LacksInFailedRun(TableColumn column) =>
            succeeded[false].Any(row => column.FaultAt(row, needsNumber: true) is not null);
        var results = numbers.Where(LacksInFailedRun).ToList();
        if (results.Count == 0 || results.Count == numbers.Length)
            results = [.. Explained(numbers, rows)];
        if (results.Count == 0 && !hasFiles && used.Length > 1 && numbers.Length > 0)
            results = [numbers[^1]];
        TableColumn[] ignored = [.. named.Except(used).Where(column => column != status)];
        return new([.. used.Except(results)], [.. numbers.Intersect(results)], status, good, ignored);
    }

    // Parameters are chosen apart from each other, and results follow from them. Results mostly come last.
    private static IEnumerable<TableColumn> Explained(TableColumn[] columns, int[] rows)
    {
        rows = [.. rows.Where(row => columns.All(column => column.FaultAt(row, needsNumber: true) is null))];
        static bool SoundsLikeResult(TableColumn column) => ResultHeading().IsMatch(column.Name);
        List<double[]> axes = [Unit([.. rows.Select(_ => 1.0)])];
        foreach (var column in columns.OrderBy(SoundsLikeResult))
        {
            double[] values = [.. rows.Select(row => column.Numbers[row]!.Value)];
            double[] ranks = Unit(Residual([.. values.Select(x => (double)values.Count(y => y < x))], axes[..1]));
            double[] rest = Residual(ranks, axes);
            // The share is adjusted for what so many axes would explain by chance.
            double share = TensorPrimitives.SumOfSquares<double>(rest) * (rows.Length - 1) / (rows.Length - axes.Count);
            bool canJudge = axes.Count > 1 && rows.Length >= axes.Count + 5;
            if (canJudge && share < (SoundsLikeResult(column) ? 2 * Unexplained : Unexplained))
                yield return column;
            else if (!canJudge && axes.Count > 1 && SoundsLikeResult(column))
                yield return column;
            else
                axes.Add(Unit(rest));
        }
    }

    private static double[] Residual(double[] values, List<double[]> axes)
    {
        double[] rest = [.. values];
        foreach (double[] axis in axes)
            TensorPrimitives.MultiplyAdd(axis, -TensorPrimitives.Dot<double>(axis, rest), rest, rest);
        return rest;
    }

    private static double[] Unit(double[] values)
    {
        double length = Math.Max(1e-12, TensorPrimitives.Norm<double>(values));
        return Array.ConvertAll(values, value => value / length);
    }

    [GeneratedRegex(
        "^(converged|ok|done|success(ful)?|succeeded|completed?|finished|pass(ed)?|valid|true|yes)$",
        RegexOptions.IgnoreCase)]
    private static partial Regex Success();

    [GeneratedRegex("^(true|false|yes|no)$", RegexOptions.IgnoreCase)]
    private static partial Regex YesOrNo();

    [GeneratedRegex("^(status|state|outcome|converged|ok|success(ful)?|valid|done|finished)$", RegexOptions.IgnoreCase)]
    private static partial Regex StatusHeading();

    [GeneratedRegex(
        "^(seconds|iterations?|iters?|(wall|cpu|run|solve|clock|elapsed)[-_ ]?(time|clock|seconds)([-_ ]s)?|elapsed"
        + "|(n|num)?[-_ ]?(nodes|cells|elements)|(final[-_ ])?residuals?|exit[-_ ]?code)$", RegexOptions.IgnoreCase)]
    private static partial Regex Statistic();

    [GeneratedRegex(
        "(?<![a-z])(max|min|peak|mean|avg|drop|drag|lift|c[dl]|stress|mises|deflection|displacement|efficiency|loss"
        + "|result|output)(?![a-z])", RegexOptions.IgnoreCase)]
    private static partial Regex ResultHeading();
}
