using System.Globalization;
using Eso.Data;
using Eso.Formats;
using Eso.Models;

namespace Eso.Workflows;

/// <summary>Writes predicted numbers as a table of runs, beside each run's name and parameters.</summary>
internal static class TableOutput
{
    public static bool Takes(string path, Schema schema) =>
        path.EndsWith(".csv", StringComparison.OrdinalIgnoreCase) && schema.Fields.All(field => field.IsNumber);

    public static void Write(string path, Predictions predictions)
    {
        var samples = predictions.Samples.Samples;
        List<(string Heading, Func<int, string> Cell)> columns = [];
        if (samples[0].Run is not null)
            columns.Add(("run", i => Text(samples[i].Run!)));
        foreach (var one in predictions.Schema.Parameters.Where(one => one.Parameter.IsUsed))
        {
            bool isNumber = one.Parameter.Categories is null;
            columns.Add((
                one.Parameter.Name,
                i => isNumber ? Number(samples[i].Parameters[one.Channel]) : Text(one.TextIn(samples[i]))));
        }
        foreach (var (name, values) in predictions.Numbers)
            columns.Add((name, i => Number(values[i])));

        var rows = Enumerable.Range(0, samples.Count).Select(i => columns.Select(column => column.Cell(i)));
        var lines = rows.Prepend(columns.Select(column => Text(column.Heading))).Select(row => string.Join(',', row));
        AtomicFile.Write(path, string.Join('\n', lines) + "\n");
    }

    private static string Number(double value) => value.ToString("R", CultureInfo.InvariantCulture);

    // A leading apostrophe keeps a spreadsheet from taking the text for a formula.
    private static string Text(string text)
    {
        text = Wording.Printable(text);
        if (text.TrimStart() is ['=' or '+' or '-' or '@', ..])
            text = $"'{text}";
        return text.AsSpan().ContainsAny(",;\"") ? $"\"{text.Replace("\"", "\"\"")}\"" : text;
    }
}
