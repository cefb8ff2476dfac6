using System.Runtime;
using Eso;
using Eso.Cli;
using Eso.Predictors.Neural;

// Most of a short run is compiling. The runtime notes what it compiled, and next time compiles that ahead on another
// core.
if (args is ["predict" or "eval" or "inspect", ..] && UserCache.Folder is { } cache)
{
    try
    {
        ProfileOptimization.SetProfileRoot(Directory.CreateDirectory(cache).FullName);
        ProfileOptimization.StartProfile($"{args[0]}.jit");
    }
    catch (Exception e) when (e is IOException or UnauthorizedAccessException)
    {
        // Without a cache the start is only slower.
    }
}

// mpirun poses as a terminal, and .NET would put that terminal's start-up codes before the JSON.
if (Launch.Current.Launcher != Launcher.None)
    Environment.SetEnvironmentVariable("TERM", "dumb");

return Tool.Run(args, new Terminal(Console.Out, Console.Error, interactive: !Console.IsErrorRedirected));
