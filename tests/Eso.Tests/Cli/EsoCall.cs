using System.Text.Json;
using Eso.Cli;

namespace Eso.Tests.Cli;

/// <summary>One call of the tool, made in this process.</summary>
internal sealed record EsoCall(int ExitCode, string Output, string Error)
{
    /// <summary>Throws unless the whole of standard output is one JSON value.</summary>
    public JsonElement Json => JsonElement.Parse(Output);

    public static EsoCall Run(params string[] args)
    {
        using StringWriter output = new(), error = new();
        int code = Tool.Run(args, new Terminal(output, error, interactive: false));
        return new EsoCall(code, output.ToString(), error.ToString());
    }

    public double Number(string key) => Json.GetProperty(key).GetDouble();

    public double[] Numbers(string key) =>
        [.. Json.GetProperty(key).EnumerateArray().Select(number => number.GetDouble())];

    public string[] Texts(string key) => [.. Json.GetProperty(key).EnumerateArray().Select(text => text.GetString())];

    public EsoCall Succeeded()
    {
        Assert.True(ExitCode == 0, $"Exit code {ExitCode}: {Error}");
        return this;
    }

    /// <summary>
    /// Asserts exit code 2 before any training, and an error message (not just a note before it) with all these parts.
    /// </summary>
    public void Refused(params string[] parts)
    {
        Assert.True(ExitCode == 2, $"Exit code {ExitCode}: {Error}");
        Assert.DoesNotContain("%  epoch", Error);
        Assert.DoesNotContain("   at ", Error);
        string message = Error[Error.IndexOf("error: ", StringComparison.Ordinal)..];
        Assert.NotEmpty(parts);
        Assert.All(parts, part => Assert.Contains(part, message));
    }
}
