using System.Diagnostics;

namespace Eso.Tests.Cli;

/// <summary>
/// The tool in a process of its own, for what cannot happen inside the tests': signals, and limits on memory.
/// </summary>
internal sealed class EsoProcess : IDisposable
{
    private readonly Process process;
    private readonly Task<string> output, error;

    public EsoProcess(IEnumerable<string> args, params (string Name, string Value)[] environment)
        : this([], args, environment)
    {
    }

    /// <param name="launcher">The words before the tool's own, such as mpirun's.</param>
    public EsoProcess(string[] launcher, IEnumerable<string> args, params (string Name, string Value)[] environment)
    {
        string[] words = [.. launcher, "dotnet", typeof(Eso.Cli.Tool).Assembly.Location, .. args];
        var start = new ProcessStartInfo(words[0], words[1..])
        {
            RedirectStandardOutput = true,
            RedirectStandardError = true,
        };
        foreach (var (name, value) in environment)
            start.Environment[name] = value;
        process = Process.Start(start);
        (output, error) = (process.StandardOutput.ReadToEndAsync(), process.StandardError.ReadToEndAsync());
    }

    /// <summary>On Linux.</summary>
    public int[] Children => [.. Directory.GetDirectories($"/proc/{process.Id}/task")
        .SelectMany(task => File.ReadAllText($"{task}/children").Split(' ', StringSplitOptions.RemoveEmptyEntries))
        .Select(int.Parse)];

    public void WaitFor(string path)
    {
        while (!File.Exists(path))
            Assert.False(process.WaitForExit(2), "The run ended before it wrote the file.");
    }

    public void Signal(string name)
    {
        using var kill = Process.Start("sh", ["-c", $"kill -s {name} {process.Id}"]);
        kill.WaitForExit();
    }

    public void Kill() => process.Kill();

    public EsoCall End()
    {
        Assert.True(process.WaitForExit(TimeSpan.FromMinutes(3)), "The run does not end.");
        return new EsoCall(process.ExitCode, output.Result, error.Result);
    }

    public void Dispose()
    {
        process.Kill(entireProcessTree: true);
        process.Dispose();
    }
}
