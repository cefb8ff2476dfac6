using System.Text.Json.Nodes;
using Eso.Data.Sweeps;
using Eso.Formats;
using Eso.Reporting;
using Eso.Workflows.Surveys;

namespace Eso.Cli.Commands;

/// <summary>What `eso inspect` prints of a sweep's folder.</summary>
internal static class SurveyOutput
{
    public static Result Of(FolderSurvey survey)
    {
        static JsonArray Names(TableColumn[] columns) => JsonValues.Texts(columns.Select(column => column.Name));
        var json = new JsonObject
        {
            ["table"] = survey.Table.Path,
            ["runs"] = survey.Table.Rows,
            ["parameters"] = Names(survey.Columns.Parameters),
            ["results"] = Names(survey.Columns.Results),
            ["files"] = JsonValues.Object(survey.Kinds, kind => kind.Template, kind => kind.ByRow.Count),
            ["fields"] = JsonValues.Texts(survey.Fields.Select(field => field.Name)),
            ["left_out"] = JsonValues.Texts(survey.Missing),
            ["command"] = JsonValues.Texts(survey.Command),
        };
        return new Result(json, [.. Lines(survey)]);
    }

    private static IEnumerable<string> Lines(FolderSurvey survey)
    {
        var (parameters, results, status, _, _) = survey.Columns;
        string RoleOf(TableColumn column) => column switch
        {
            _ when parameters.Contains(column) => "parameter",
            _ when results.Contains(column) => "result",
            _ when column == status => "status",
            _ => column == survey.Table.Label() ? "names the runs" : "not used",
        };
        string[] ColumnRow(TableColumn column) => [column.Name, RoleOf(column), Span(column)];
        static string[] FieldRow(ResultField field) =>
            [field.Name, Shapes.Text(field.Shape), field.IsOnCells ? "on cells" : ""];
        string[][] columns = [.. survey.Table.Columns.Select(ColumnRow)];
        yield return $"{survey.Table.Path} has {Wording.Counted(survey.Table.Rows, "run")}:";
        foreach (string line in Wording.Table(columns))
            yield return $"  {line}";
        foreach (var kind in survey.Kinds)
        {
            yield return $"{kind.ByRow.Count} runs have {kind.Template}";
            string[][] fields = [.. survey.Fields.Select(FieldRow)];
            foreach (string line in kind == survey.Results ? Wording.Table(fields) : [])
                yield return $"  {line}";
        }
        if (survey.OtherResults.Length > 0)
            yield return $"Another table has results of the same runs: {Wording.Listed(survey.OtherResults, 3)}.";
        else if (survey.Results is null)
            yield return "No column names files with fields, so the targets are the table's own numbers.";
        if (survey.Missing.Length > 0)
            yield return $"No results, and so left out: {string.Join(", ", survey.Missing)}.";
        yield return "";
        yield return "Which columns are parameters and which are results is a guess. Check it, and then train:";
        yield return new Provenance(survey.Command, []).Line;
    }

    private static string Span(TableColumn column)
    {
        double[] values = [.. column.Numbers.OfType<double>().Where(double.IsFinite)];
        return column.IsNumeric() && values.Length > 0
            ? $"{values.Min():g6} to {values.Max():g6}"
            : Wording.Listed([.. column.Cells.Distinct()], 4);
    }
}
