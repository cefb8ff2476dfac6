using System.Runtime.CompilerServices;
using Eso.Compute;
using Eso.Predictors;
using Eso.Settings;
using Eso.Torch;

namespace Eso.Cli;

internal static class Backends
{
    /// <param name="localRank">This process's number among those that a launcher put on its machine.</param>
    public static Machine Choose(RunSettings settings, Action<string> note, int localRank = 0)
    {
        var machine = Machine.Default with { Threads = settings.Threads ?? 0, Batch = settings.Batch };
        if (settings.Backend == Backend.Torch)
            return machine with { Backend = OpenTorch(settings, note, localRank) };
        return settings is { Device: null or "cpu", Libtorch: null } ? machine : throw new InputException(
            "--device and --libtorch are for the torch back end. Add --backend torch.");
    }

    /// <summary>In training, --batch counts the samples of an update, and does not limit predictions.</summary>
    public static Machine ForTraining(RunSettings settings, Action<string> note, int localRank = 0) =>
        Choose(settings, note, localRank) with { Batch = null };

    public static string? LibtorchFolder(RunSettings settings)
    {
        string? fromEnvironment = Environment.GetEnvironmentVariable("ESO_LIBTORCH");
        return settings.Libtorch ?? (string.IsNullOrEmpty(fromEnvironment) ? null : fromEnvironment);
    }

    // A method of its own, so that a run on the cpu back end loads none of these assemblies.
    [MethodImpl(MethodImplOptions.NoInlining)]
    [System.Diagnostics.CodeAnalysis.SuppressMessage(
        "Performance", "CA1859", Justification = "Callers must not name the type.")]
    private static IBackend OpenTorch(RunSettings settings, Action<string> note, int localRank) =>
        new TorchBackend(settings.Device ?? "cpu", LibtorchFolder(settings), note, localRank);
}
