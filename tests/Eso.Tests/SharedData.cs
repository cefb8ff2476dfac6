namespace Eso.Tests;

/// <summary>
/// Public data and golden cases that are not part of the repository: in $ESO_SHARED, or in "shared" beside the clone.
/// </summary>
internal static class SharedData
{
    private static readonly string Root = Environment.GetEnvironmentVariable("ESO_SHARED") ?? BesideTheClone();

    public static bool Exists => Directory.Exists(Root);

    /// <summary>The file's full path. Skips the calling [SkippableFact] where the folder is absent.</summary>
    public static string File(string relativePath)
    {
        Skip.IfNot(Exists, $"The reference data is not at {Root}; set ESO_SHARED to its folder.");
        return Path.GetFullPath(Path.Combine(Root, relativePath));
    }

    private static string BesideTheClone()
    {
        var folder = new DirectoryInfo(AppContext.BaseDirectory);
        while (folder.Parent is not null && !System.IO.File.Exists(Path.Combine(folder.FullName, "Eso.slnx")))
            folder = folder.Parent;
        return Path.GetFullPath(Path.Combine(folder.FullName, "..", "shared"));
    }
}
