using Eso.Models;
using Eso.Settings;

namespace Eso.Cli;

internal static class Backends
{
    public static Machine Choose(RunSettings settings, Action<string> note)
    {
        var machine = Machine.Default with { Threads = settings.Threads ?? 0, Batch = settings.Batch };
        if (settings.Backend == Backend.Torch)
            throw new InputException("This build has no torch back end. Leave out --backend.");
        return settings is { Device: null or "cpu", Libtorch: null } ? machine : throw new InputException(
            "--device and --libtorch are for the torch back end. Add --backend torch.");
    }
}
