namespace Eso;

/// <summary>Refuses work that cannot fit in memory, before the system ends it halfway.</summary>
internal static class MemoryLimit
{
    /// <summary>The machine's memory, or what a container or DOTNET_GCHeapHardLimit allows.</summary>
    private static readonly long Available = GC.GetGCMemoryInfo().TotalAvailableMemoryBytes;

    /// <param name="bytes">Beyond what the process holds already.</param>
    public static void Check(double bytes, string work, string remedy)
    {
        double all = bytes + GC.GetTotalMemory(forceFullCollection: false);
        // Garbage is collected only where it could decide.
        if (all > Available)
            all = bytes + GC.GetTotalMemory(forceFullCollection: true);
        if (all > Available)
        {
            throw new InputException(
                $"{work} needs about {Text(all)} of memory, and there are {Text(Available)}. {remedy}");
        }
    }

    private static string Text(double bytes) =>
        bytes < 1e9 ? $"{bytes / 1e6:0} MB" : FormattableString.Invariant($"{bytes / 1e9:0.0} GB");
}
