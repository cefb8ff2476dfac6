using System.CommandLine;
using System.Text.Json.Nodes;
using Eso.Problems;

namespace Eso.Cli.Commands;

internal sealed class PresetCommand : EsoCommand
{
    private readonly Argument<string> name;

    public PresetCommand()
        : base("preset", "Print a benchmark's run file, to start your own from; or list the presets.")
    {
        name = AddArgument("NAME", "The preset.");
        name.Arity = ArgumentArity.ZeroOrOne;
    }

    public override Result Run(ParseResult call, Terminal terminal)
    {
        if (call.GetValue(name) is { } chosen)
        {
            string toml = Presets.Text(chosen);
            return new Result(new JsonObject { ["name"] = chosen, ["toml"] = toml }, toml.TrimEnd().Split('\n'));
        }
        // A preset's first line is a comment that describes it.
        static string Summary(string preset) => Presets.Text(preset).Split('\n')[0]["# ".Length..];
        var names = new JsonArray([.. Presets.Names.Select(preset => JsonValue.Create(preset))]);
        string[][] rows = [.. Presets.Names.Select(preset => new[] { preset, Summary(preset) })];
        return new Result(new JsonObject { ["presets"] = names }, [.. Wording.Table(rows)]);
    }
}
