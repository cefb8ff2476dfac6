using System.Text.Json;
using Eso.Settings;

namespace Eso.Reporting;

/// <summary>Where a page's figures come from.</summary>
/// <param name="Command">The words of the call, after "eso".</param>
/// <param name="Notes">What the command said on its way: how it read the sources, and its warnings.</param>
internal sealed record Provenance(IEnumerable<string> Command, IReadOnlyList<string> Notes)
{
    public string Line => $"eso {string.Join(' ', Command.Select(Quoted))}";

    public Html Warnings() => Notes.Any(Note.IsWarning)
        ? $"""<ul class="card" id="warnings">{Items(Notes.Where(Note.IsWarning))}</ul>"""
        : Html.None;

    public Html Section(string heading, RunSettings shown)
    {
        static string Text(JsonElement value) => value.ValueKind switch
        {
            JsonValueKind.Array => string.Join(' ', value.EnumerateArray().Select(Text)),
            JsonValueKind.String => value.GetString()!,
            _ => value.GetRawText(),
        };
        var settings = JsonElement.Parse(SettingsJson.Text(shown)).EnumerateObject();
        var entries = Html.Each(
            settings, setting => $"<div><dt>{setting.Name}</dt><dd>{Text(setting.Value)}</dd></div>");
        return $"""
            <section class="card">
            <h3>Command</h3><pre id="command">{Line}</pre>
            <h3>What was read</h3><ul id="sources">{Items(Notes.Where(note => !Note.IsWarning(note)))}</ul>
            <h3>{heading}</h3>
            <dl id="settings">{entries}</dl>
            </section>
            """;
    }

    private static Html Items(IEnumerable<string> notes) => Html.Each(notes, note => $"<li>{note}</li>");

    // As a POSIX shell needs it.
    private static string Quoted(string word) =>
        word.Length > 0 && word.All(letter => char.IsAsciiLetterOrDigit(letter) || "-_./:,@=+".Contains(letter))
            ? word
            : $"'{word.Replace("'", @"'\''")}'";
}
