using System.Text;
using System.Text.Json;
using Eso.Cli.Pictures;
using Eso.Data;
using Eso.Formats;
using Eso.Models;
using Eso.Settings;

namespace Eso.Cli.Reports;

/// <summary>One self-contained page on how well a model does on some samples.</summary>
/// <param name="Command">The words of the call, after "eso".</param>
/// <param name="Notes">What the command said on its way: how it read the sources, and its warnings.</param>
/// <param name="Curves">Null unless the model has just been trained.</param>
internal sealed record Report(
    string Title, string Summary, IEnumerable<string> Command, IReadOnlyList<string> Notes, Model Model, Dataset Data, Errors Errors,
    Baseline? Baseline, TrainingCurves? Curves = null)
{
    /// <summary>Refuses, before any work, a page that could not be written.</summary>
    public static void Check(string path, IEnumerable<string> inputs)
    {
        if (!path.EndsWith(".html", StringComparison.OrdinalIgnoreCase))
            throw new InputException($"{path}: a report is an HTML file. End the name with .html.");
        AtomicFile.CheckWritable(path, inputs);
    }

    public static string Counted(long count, string noun) => $"{count} {noun}{(count == 1 ? "" : "s")}";

    public void Save(string path, Machine machine)
    {
        string noun = Curves is null ? "sample" : "test sample";
        Html body = $"""
            <p class="note">{Summary} Written by eso {typeof(Report).Assembly.GetName().Version!.ToString(3)}
            on {DateTime.UtcNow:yyyy-MM-dd HH:mm} UTC.</p>
            {Verdict.Of(Errors, Baseline, noun)}
            {Warnings()}
            <div class="charts">
            {(Curves is null ? Html.None : Charts.Training(Curves, Baseline))}
            {(Errors is { Mean: not null, OfSteps.Length: > 1 } ? Charts.Steps(Errors, Baseline) : Html.None)}
            {Charts.Distribution(Errors, new Ranking(Errors))}
            {Charts.Deciles(SensitivityDeciles.Of(Model, Data, Errors, machine))}
            </div>
            {(Errors.Mean is null ? Html.None : (Html)$"<h2>Samples</h2>{Gallery.Of(Model, Data, Errors, machine, noun)}")}
            <h2>The run</h2>
            {Run()}
            """;
        byte[] page = Encoding.UTF8.GetBytes(Page.Around(Title, body).ToString());
        AtomicFile.Write(path, stream => stream.Write(page));
    }

    private static bool IsWarning(string note) => note.StartsWith("warning: ", StringComparison.Ordinal);

    // As a POSIX shell needs it.
    private static string Quoted(string word) =>
        word.Length > 0 && word.All(letter => char.IsAsciiLetterOrDigit(letter) || "-_./:,@=+".Contains(letter))
            ? word
            : $"'{word.Replace("'", @"'\''")}'";

    private Html Warnings() => Notes.Any(IsWarning)
        ? $"""<ul class="card" id="warnings">{Html.Each(Notes.Where(IsWarning), note => $"<li>{note}</li>")}</ul>"""
        : Html.None;

    private Html Run()
    {
        static string Text(JsonElement value) => value.ValueKind switch
        {
            JsonValueKind.Array => string.Join(' ', value.EnumerateArray().Select(Text)),
            JsonValueKind.String => value.GetString()!,
            _ => value.GetRawText(),
        };
        var settings = JsonElement.Parse(SettingsJson.Text(writer => SettingsJson.Write(writer, Model.Settings))).EnumerateObject();
        return $"""
            <section class="card">
            <h3>Command</h3><pre id="command">eso {string.Join(' ', Command.Select(Quoted))}</pre>
            <h3>What was read</h3><ul id="sources">{Html.Each(Notes.Where(note => !IsWarning(note)), note => $"<li>{note}</li>")}</ul>
            <h3>The model's settings</h3>
            <dl id="settings">{Html.Each(settings, setting => $"<div><dt>{setting.Name}</dt><dd>{Text(setting.Value)}</dd></div>")}</dl>
            </section>
            """;
    }
}
