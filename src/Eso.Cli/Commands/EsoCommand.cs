using System.CommandLine;
using Eso.Settings;

namespace Eso.Cli.Commands;

/// <summary>A command whose options are, for the most part, some of the run settings.</summary>
internal abstract class EsoCommand(string name, string summary) : Command(name, summary)
{
    private readonly List<(Setting Setting, Option Option)> settings = [];

    public abstract Result Run(ParseResult call, Terminal terminal);

    protected void AddSettings(params IEnumerable<string> names)
    {
        foreach (var setting in names.Select(Setting.Named))
        {
            var help = setting.Help;
            string flag = $"--{setting.Name}";
            Option option = setting.IsFlag ? new Option<bool>(flag) : new Option<string[]>(flag)
            {
                HelpName = setting.Choices.Length > 0 ? string.Join('|', setting.Choices) : help.Placeholder,
                Arity = ArgumentArity.OneOrMore,
                AllowMultipleArgumentsPerToken = setting.IsList,
            };
            option.Description = help.Text;
            settings.Add((setting, option));
            Add(option);
        }
    }

    protected Argument<string> AddArgument(string argumentName, string description)
    {
        var argument = new Argument<string>(argumentName) { Description = description };
        Add(argument);
        return argument;
    }

    protected Option<T> AddOption<T>(string flag, string placeholder, string description, bool required = false)
    {
        var option = new Option<T>(flag) { HelpName = placeholder, Description = description, Required = required };
        Add(option);
        return option;
    }

    /// <summary>The settings on the command line, laid over <paramref name="start"/>.</summary>
    protected RunSettings Settings(ParseResult call, RunSettings? start = null)
    {
        var result = start ?? new RunSettings();
        foreach (var (setting, option) in settings)
        {
            if (call.GetResult(option) is not { Implicit: false } given)
                continue;
            // A bare flag has no tokens.
            string[] words = given.Tokens.Count == 0 ? ["true"] : [.. given.Tokens.Select(token => token.Value)];
            result = setting.With(result, words);
        }
        return result;
    }
}
