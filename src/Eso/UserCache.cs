namespace Eso;

internal static class UserCache
{
    /// <summary>
    /// The user's own folder for what eso can make again; null if there is no home. It may not exist yet.
    /// </summary>
    public static string? Folder
    {
        get
        {
            string? given = Environment.GetEnvironmentVariable("XDG_CACHE_HOME");
            if (Path.IsPathRooted(given))
                return Path.Combine(given, "eso");
            return OperatingSystem.IsWindows()
                ? Within(Environment.SpecialFolder.LocalApplicationData, "eso")
                : Within(Environment.SpecialFolder.UserProfile, Path.Combine(".cache", "eso"));
        }
    }

    private static string? Within(Environment.SpecialFolder special, string path) =>
        Environment.GetFolderPath(special) is { Length: > 0 } root ? Path.Combine(root, path) : null;
}
