using System.Globalization;
using System.Text.Json.Nodes;
using Eso.Evaluation;
using Eso.Formats;

namespace Eso.Workflows.Studies;

/// <summary>
/// A study's results as text, Markdown, JSON and CSV. The CSV files hold only numbers and the study's own keys.
/// </summary>
internal static class StudyTables
{
    public static void Save(StudyResults results, StudyFolder folder)
    {
        AtomicFile.Write(folder.Runs, Csv(results.Runs.Select(run => RunCells(results, run))));
        AtomicFile.Write(folder.Summary, Csv(results.Summaries.Select(summary => SummaryCells(results, summary))));
        AtomicFile.Write(folder.Deciles, Csv(results.Runs.Select(DecileCells)));
        AtomicFile.Write(folder.Markdown, Markdown(results));
        AtomicFile.Write(folder.Plot, StudyPlot.Of(results).Document(results.Kind.Title).ToString());
    }

    /// <summary>The table for people, with its heading first.</summary>
    public static string[][] Cells(StudyResults results)
    {
        static string Cost(double? value, string format) =>
            value?.ToString(format, CultureInfo.InvariantCulture) ?? "none";
        string Grid(TestSet test) => $"{test.Domain.Grid}{(test.Stride == results.Design.Stride ? " (trained)" : "")}";
        List<(string Heading, Func<Summary, string> Cell)> columns = [(results.Kind.RowTitle, s => s.Row.Name)];
        if (results.HasResolutions)
            columns.Add(("grid", s => Grid(s.Test)));
        columns.Add(("error", s => Wording.Figure(s.Mean)));
        columns.Add(("deviation", s => Wording.Figure(s.Deviation)));
        columns.Add(("runs", s => $"{s.Runs.Length}"));
        if (results.Summaries.Any(summary => summary.Diverged > 0))
            columns.Add(("diverged", s => $"{s.Diverged}"));
        columns.Add(("weights", s => $"{s.Weights}"));
        columns.Add(("seconds", s => Cost(s.Seconds, "0.0")));
        columns.Add(("epochs", s => Cost(s.Epochs, "0.#")));
        return
        [
            [.. columns.Select(column => column.Heading)],
            .. results.Summaries.Select(summary => columns.Select(column => column.Cell(summary)).ToArray()),
        ];
    }

    public static IEnumerable<string> Lines(StudyResults results) =>
        [results.Caption, .. Wording.Table(Cells(results)), .. LeftOut(results)];

    public static JsonObject Json(StudyResults results)
    {
        JsonObject Row(Summary summary)
        {
            var row = SummaryCells(results, summary);
            row["name"] = summary.Row.Name;
            bool isTrainingDomain = summary.Test.Stride == results.Design.Stride;
            row["decile_errors"] = isTrainingDomain ? JsonValues.Numbers(summary.Deciles) : null;
            return row;
        }
        JsonObject Run(RunRecord record)
        {
            var run = RunCells(results, record);
            run["decile_errors"] = JsonValues.Numbers(record.Deciles);
            return run;
        }
        var reasons = results.Design.LeftOut.Select(row => KeyValuePair.Create(row.Name, (JsonNode?)row.Reason));
        return new()
        {
            ["study"] = results.Kind.Name,
            ["rows"] = new JsonArray([.. results.Summaries.Select(Row)]),
            ["runs"] = new JsonArray([.. results.Runs.Select(Run)]),
            ["left_out"] = new JsonObject(reasons),
        };
    }

    private static IEnumerable<string> LeftOut(StudyResults results) =>
        results.Design.LeftOut.Select(row => $"{row.Name} is left out: {row.Reason}");

    private static JsonObject RunCells(StudyResults results, RunRecord run)
    {
        var cells = new JsonObject
        {
            ["row"] = run.Row,
            ["seed"] = run.Seed,
            ["diverged"] = run.Diverged,
            ["relative_l2"] = run.ErrorAt(results.Design.Stride),
            ["parameters"] = run.Weights,
            ["seconds"] = run.Seconds,
            ["epochs"] = run.Epochs,
        };
        foreach (var test in results.HasResolutions ? results.Design.Tests : [])
            cells[$"relative_l2_stride_{test.Stride}"] = run.ErrorAt(test.Stride);
        return cells;
    }

    private static JsonObject SummaryCells(StudyResults results, Summary summary)
    {
        var cells = new JsonObject
        {
            ["row"] = summary.Row.Key,
            ["mean"] = JsonValues.Number(summary.Mean),
            ["deviation"] = JsonValues.Number(summary.Deviation),
            ["runs"] = summary.Runs.Length,
            ["diverged"] = summary.Diverged,
            ["parameters"] = summary.Weights,
            ["seconds"] = summary.Seconds,
            ["epochs"] = summary.Epochs,
        };
        if (results.HasResolutions)
        {
            cells.Insert(1, "stride", summary.Test.Stride);
            cells.Insert(2, "grid", $"{summary.Test.Domain.Grid}");
        }
        return cells;
    }

    private static JsonObject DecileCells(RunRecord run)
    {
        var cells = new JsonObject { ["row"] = run.Row, ["seed"] = run.Seed };
        for (int decile = 0; decile < SensitivityDeciles.Count; decile++)
            cells[$"decile_{decile + 1}"] = run.Deciles?[decile];
        return cells;
    }

    private static string Csv(IEnumerable<JsonObject> rows)
    {
        string heading = string.Join(',', rows.First().Select(cell => cell.Key));
        var lines = rows.Select(row => string.Join(',', row.Select(cell => cell.Value?.ToString())));
        return string.Join('\n', lines.Prepend(heading)) + "\n";
    }

    private static string Markdown(StudyResults results)
    {
        static string Row(IEnumerable<string> cells) => $"| {string.Join(" | ", cells)} |";
        static string Literal(char letter) => @"\`*_[]<>&~$@:".Contains(letter) ? $"\\{letter}" : $"{letter}";
        static string Escaped(string text) => string.Concat(Wording.Printable(text).Select(Literal));
        string[][] cells = Cells(results);
        // In an indented block nothing is markup.
        string[] lines =
        [
            $"# {results.Kind.Title}", "", $"    {Wording.Printable(results.Origin.Line)}", "", results.Caption, "",
            Row(cells[0]),
            Row(cells[0].Select((_, column) => column == 0 ? "---" : "--:")),
            .. cells[1..].Select(Row), "",
            .. LeftOut(results).Select(line => Escaped(line) + "\n"),
            "![The error of each row, with its spread](errors.svg)", "",
        ];
        return string.Join('\n', lines);
    }
}
