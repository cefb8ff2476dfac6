using System.Text.RegularExpressions;

namespace Eso.Tests.Cli;

public class HelpTests
{
    [Fact]
    public void Every_command_has_examples_that_use_its_own_options()
    {
        string list = EsoCall.Run("--help").Succeeded().Output.Split("Commands:")[1].Split("Examples:")[0];
        var entries = Regex.Matches(list, "^  ([a-z]+)", RegexOptions.Multiline);
        string[] commands = [.. entries.Select(match => match.Groups[1].Value)];
        Assert.Equal(12, commands.Length);
        int found = 0;
        Assert.All(commands, command =>
        {
            string[] parts = EsoCall.Run(command, "--help").Succeeded().Output.Split("Examples:");
            Assert.Contains($"eso {command}", parts[1]);
            var flags = Regex.Matches(parts[1], "--[a-z-]+");
            Assert.All(flags, flag => Assert.Contains($"  {flag.Value} ", parts[0]));
            found += flags.Count;
        });
        Assert.NotEqual(0, found);
    }
}
