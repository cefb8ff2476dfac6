using System.Text.Json.Nodes;
using Eso.Settings;

namespace Eso.Cli;

/// <summary>What a command has to say: once for programs, and once for people.</summary>
internal sealed record Result(JsonObject Json, params IReadOnlyList<string> Lines);

/// <summary>
/// Results go to standard output; notes, progress and errors to standard error. Users' text never acts as a control
/// code.
/// </summary>
internal sealed class Terminal(TextWriter output, TextWriter error, bool interactive)
{
    public TextWriter Output => output;

    public TextWriter Error => error;

    public bool Interactive => interactive && !Quiet;

    /// <summary>For the ranks that leave the talking to rank 0. They still tell of their own failure.</summary>
    public bool Quiet { get; set; }

    public bool Json { get; set; }

    /// <summary>Runs once a failure is told. Ranks wait here, as a launcher ends them all when one exits.</summary>
    public Action? AfterFailure { get; set; }

    public void Note(string line) => (Quiet ? TextWriter.Null : error).WriteLine(Wording.Printable(line));

    public void Print(Result result)
    {
        if (Json && !Quiet)
        {
            WriteJson(result.Json);
            return;
        }
        foreach (string line in result.Lines)
            output.WriteLine(Wording.Printable(line));
    }

    /// <param name="details">Lines of our own, such as a stack trace.</param>
    public void Fail(string message, string? details = null)
    {
        error.WriteLine(Wording.Printable($"error: {message}"));
        foreach (string line in details?.Split(Environment.NewLine) ?? [])
            error.WriteLine(Wording.Printable(line));
        if (Json && !Quiet)
            WriteJson(new JsonObject { ["error"] = message });
        AfterFailure?.Invoke();
    }

    private void WriteJson(JsonObject value) => output.WriteLine(SettingsJson.Text(json => value.WriteTo(json)));
}
