namespace Eso;

internal static class UserCache
{
    /// <summary>The user's own folder for what eso can make again; null if there is no home. It may not exist yet.</summary>
    public static string? Folder =>
        Environment.GetEnvironmentVariable("XDG_CACHE_HOME") is { } given && Path.IsPathRooted(given) ? Path.Combine(given, "eso")
        : OperatingSystem.IsWindows() ? Within(Environment.SpecialFolder.LocalApplicationData, "eso")
        : Within(Environment.SpecialFolder.UserProfile, Path.Combine(".cache", "eso"));

    private static string? Within(Environment.SpecialFolder special, string path) =>
        Environment.GetFolderPath(special) is { Length: > 0 } root ? Path.Combine(root, path) : null;
}
