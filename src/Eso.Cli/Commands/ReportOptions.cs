using System.CommandLine;
using Eso.Workflows;

namespace Eso.Cli.Commands;

/// <summary>The options of a command that trains, and so writes a report unless told not to.</summary>
internal sealed class ReportOptions
{
    private readonly Option<string?> path = new("--report") { HelpName = "FILE.html" };
    private readonly Option<bool> skip = new("--no-report") { Description = "Write no report." };

    public ReportOptions(Command command, string usualPlace = "MODEL.html, beside the model")
    {
        path.Description = $"Where to write the report (default: {usualPlace}).";
        command.Add(path);
        command.Add(skip);
    }

    public static IEnumerable<string> Words(ParseResult call) => call.Tokens.Select(token => token.Value);

    public ReportRequest? Read(ParseResult call) =>
        !call.GetValue(skip) ? new(call.GetValue(path), Words(call))
        : call.GetValue(path) is null ? null
        : throw new InputException("Both --report and --no-report are given. Give one of them.");
}
