using System.CommandLine;
using Eso.Problems;
using Eso.Settings;

namespace Eso.Cli.Commands;

/// <summary>The ways to give a command that trains its settings from a run file or a preset.</summary>
internal sealed class RunFileOptions
{
    private readonly Argument<string?> file = new("RUN.toml")
    {
        Description = "A run file. Options on the line override it.",
        Arity = ArgumentArity.ZeroOrOne,
    };

    private readonly Option<string?> preset = new("--preset")
    {
        HelpName = "NAME",
        Description = "One of the paper's benchmarks; `eso preset` lists them. Options on the line override it.",
    };

    private readonly Option<string?> data = new("--data")
    {
        HelpName = "DIR",
        Description = "The folder that holds the files of a preset or a run file.",
    };

    public RunFileOptions(Command command)
    {
        command.Add(file);
        command.Add(preset);
        command.Add(data);
    }

    public string? File(ParseResult call) => call.GetValue(file);

    /// <summary>The options on the line, over those of the run file or the preset.</summary>
    public RunSettings Under(RunSettings line, ParseResult call)
    {
        var (path, name, folder) = (File(call), call.GetValue(preset), call.GetValue(data));
        if (path is not null && name is not null)
            throw new InputException($"Both the run file {path} and --preset {name} are given. Give one of them.");
        if (path is not null)
            return RunFile.Open(path, folder).Under(line);
        if (name is not null)
        {
            var preset = new RunFile($"preset {name}", Presets.Text(name), folder ?? "");
            return preset.Under(line with { Out = line.Out ?? $"{name}.eso" });
        }
        if (folder is not null)
        {
            throw new InputException(
                "--data is for a preset or a run file. Give one, or write the folder in each source.");
        }
        return line;
    }
}
