using System.Diagnostics;
using System.Runtime.InteropServices;

namespace Eso.Cli.Benchmarks;

internal static class Self
{
    /// <summary>How to start this tool again, on the same runtime and with all three streams redirected.</summary>
    public static ProcessStartInfo StartInfo(params IEnumerable<string> args)
    {
        // The runtime lies in ROOT/shared/Microsoft.NETCore.App/VERSION, and its host in ROOT.
        string program = OperatingSystem.IsWindows() ? "dotnet.exe" : "dotnet";
        string host = Path.Combine(RuntimeEnvironment.GetRuntimeDirectory(), "../../..", program);
        return new ProcessStartInfo(Path.GetFullPath(host), [typeof(Self).Assembly.Location, .. args])
        {
            RedirectStandardInput = true,
            RedirectStandardOutput = true,
            RedirectStandardError = true,
        };
    }
}
