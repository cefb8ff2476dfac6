using System.CommandLine;
using Eso.Cli.Commands;
using Eso.Predictors.Neural;

namespace Eso.Cli;

/// <summary>Parses a call, runs its command, and turns failures into a message and an exit code.</summary>
internal static class Tool
{
    private const int Failure = 1, BadInput = 2;

    public static int Run(string[] args, Terminal terminal)
    {
        var json = new Option<bool>("--json")
        {
            Description = "Print one JSON object, and nothing else, on standard output.",
            Recursive = true,
        };
        var root = new Command(
            "eso", "Learns a fast stand-in for a PDE solver from its past runs. To see it work: eso demo")
        {
            json, new System.CommandLine.Help.HelpOption(), new VersionOption(),
        };
        EsoCommand[] commands =
        [
            new DemoCommand(), new InspectCommand(), new TrainCommand(), new PredictCommand(),
            new EvalCommand(), new GradientCommand(), new ExportCommand(), new StudyCommand(),
            new BasisCommand(), new GenerateCommand(), new PresetCommand(), new BenchCommand(),
        ];
        foreach (var command in commands)
            root.Add(command);

        // A source may hold '@', which must not be taken for a file of arguments.
        var parsing = new ParserConfiguration { ResponseFileTokenReplacer = null };
        var call = root.Parse(args.Length == 0 ? ["--help"] : args, parsing);
        terminal.Json = args.Contains("--json");
        try
        {
            if (call.Action is not (null or System.CommandLine.Invocation.ParseErrorAction))
                return ShowHelpOrVersion(call, terminal.Output);
            try
            {
                CheckCall(call, args, root);
            }
            catch (InputException e) when (call.CommandResult.Command is TrainCommand)
            {
                TrainCommand.Withdraw(args, e.Message, terminal);
                throw;
            }
            terminal.Print(((EsoCommand)call.CommandResult.Command).Run(call, terminal));
            return 0;
        }
        catch (InputException e)
        {
            terminal.Fail(e.Message);
            return BadInput;
        }
        catch (Exception e)
        {
            bool foreseen =
                e is DivergenceException or OperationCanceledException or IOException or UnauthorizedAccessException;
            if (foreseen)
                terminal.Fail(e.Message);
            else if (e is OutOfMemoryException)
                terminal.Fail("There is not enough memory. Use fewer samples or nodes, or lower --width or --layers.");
            else
                terminal.Fail($"This is a fault in eso itself; please report it. {e.Message}", e.ToString());
            return Failure;
        }
    }

    private static int ShowHelpOrVersion(ParseResult call, TextWriter output)
    {
        int code = call.Invoke(new InvocationConfiguration { Output = output });
        if (call.Action is System.CommandLine.Help.HelpAction)
        {
            output.WriteLine("Examples:");
            foreach (string example in Examples.Of(call.CommandResult.Command.Name))
                output.WriteLine($"  eso {example}");
        }
        return code;
    }

    private static void CheckCall(ParseResult call, string[] args, Command root)
    {
        var command = call.CommandResult.Command;
        string help = $"See `eso {(command == root ? "" : command.Name + " ")}--help`.";
        // Left to the parser, a mistyped option after a list of sources would be taken for one more source.
        string[] known = [.. command.Options.Concat(root.Options).Select(option => option.Name)];
        var beforeSeparator = args.TakeWhile(arg => arg != "--");
        foreach (string flag in beforeSeparator.Where(arg => arg.StartsWith("--", StringComparison.Ordinal)))
        {
            if (command != root && !known.Contains(flag.Split('=', ':')[0]))
            {
                throw new InputException(
                    $"`eso {command.Name}` has no option {flag}. {Spelling.Suggest(flag, known)} {help}");
            }
        }
        if (command == root)
        {
            string word = call.UnmatchedTokens.Count > 0 ? call.UnmatchedTokens[0] : "";
            throw new InputException(
                $"There is no command '{word}'. {Spelling.Suggest(word, root.Subcommands.Select(c => c.Name))} {help}");
        }
        if (call.Errors.Count > 0)
            throw new InputException($"{string.Join(' ', call.Errors.Select(error => error.Message))} {help}");
    }
}
