using System.Globalization;
using System.Text.Json.Nodes;
using Eso.Settings;

namespace Eso.Cli;

/// <summary>What a command has to say: once for programs, and once for people.</summary>
internal sealed record Result(JsonObject Json, params IReadOnlyList<string> Lines);

/// <summary>
/// Results go to standard output; notes, progress and errors to standard error. Users' text never acts as a control code.
/// </summary>
internal sealed class Terminal(TextWriter output, TextWriter error, bool interactive)
{
    public TextWriter Output => output;

    public TextWriter Error => error;

    public bool Interactive => interactive && !Quiet;

    /// <summary>For the ranks that leave the talking to rank 0. They still tell of their own failure.</summary>
    public bool Quiet { get; set; }

    public bool Json { get; set; }

    /// <summary>Three digits, as in 8.25e-2.</summary>
    public static string Figure(double? value) => value?.ToString("0.00e0", CultureInfo.InvariantCulture) ?? "none";

    /// <summary>JSON has no NaN or infinity.</summary>
    public static JsonNode? Number(double? value) => value is double number && double.IsFinite(number) ? JsonValue.Create(number) : null;

    public static JsonArray Numbers(IEnumerable<int> values) => [.. values.Select(value => (JsonNode)JsonValue.Create(value))];

    public static JsonArray? Numbers(double[]? values) => values is null ? null : [.. values.Select(value => Number(value))];

    /// <summary>Lines with the cells in aligned columns.</summary>
    public static IEnumerable<string> Table(IReadOnlyList<string[]> rows) => rows.Select(row =>
        string.Join("  ", row.Select((cell, column) => cell.PadRight(rows.Max(other => other[column].Length)))).TrimEnd());

    /// <summary>With control codes, and the marks that reorder text, spelt out.</summary>
    public static string Printable(string text) => string.Concat(text.Select(letter =>
        char.IsControl(letter) ? $"\\x{(int)letter:x2}"
        : letter is (>= '\u202a' and <= '\u202e') or (>= '\u2066' and <= '\u2069') ? $"\\u{(int)letter:x4}"
        : $"{letter}"));

    /// <summary>A way to make notes that also keeps them.</summary>
    public Action<string> NoteInto(List<string> kept) => kept.Add + (Action<string>)Note;

    public void Note(string line) => (Quiet ? TextWriter.Null : error).WriteLine(Printable(line));

    public void Print(Result result)
    {
        if (Json && !Quiet)
        {
            WriteJson(result.Json);
            return;
        }
        foreach (string line in result.Lines)
            output.WriteLine(Printable(line));
    }

    /// <param name="details">Lines of our own, such as a stack trace.</param>
    public void Fail(string message, string? details = null)
    {
        error.WriteLine(Printable($"error: {message}"));
        foreach (string line in details?.Split(Environment.NewLine) ?? [])
            error.WriteLine(Printable(line));
        if (Json && !Quiet)
            WriteJson(new JsonObject { ["error"] = message });
    }

    private void WriteJson(JsonObject value) => output.WriteLine(SettingsJson.Text(json => value.WriteTo(json)));
}
