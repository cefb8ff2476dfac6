using System.CommandLine;
using Eso.Models;
using Eso.Settings;

namespace Eso.Cli.Commands;

/// <summary>A command whose first argument is a model file.</summary>
internal abstract class ModelCommand : EsoCommand
{
    protected static readonly string[] InputSettings =
    [
        "runs", "where", "input", "param", "coords", "series", "horizon", "mesh", "grid",
        "batch", "threads", "backend", "device", "libtorch",
    ];

    private readonly Argument<string> model;

    private readonly Option<string[]> set = new("--set")
    {
        HelpName = "NAME=VALUE",
        Description = "Parameters by name. With --runs, they hold for every row.",
        Arity = ArgumentArity.OneOrMore,
        AllowMultipleArgumentsPerToken = true,
    };

    protected ModelCommand(string name, string summary)
        : base(name, summary)
    {
        model = AddArgument("MODEL", "A file that `eso train` wrote.");
        Add(set);
    }

    protected string ModelPath(ParseResult call) => call.GetRequiredValue(model);

    protected Query QueryOf(ParseResult call)
    {
        var settings = Settings(call);
        return new Query(settings.Sources()) { Horizon = settings.Horizon, Set = call.GetValue(set) ?? [] };
    }
}
