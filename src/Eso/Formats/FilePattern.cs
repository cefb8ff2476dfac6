using System.IO.Enumeration;

namespace Eso.Formats;

/// <summary>Paths with * and ? in any of their parts. Brackets are ordinary characters.</summary>
internal static class FilePattern
{
    public static bool HasWildcard(string path) =>
        path.AsSpan(Path.GetPathRoot(path.AsSpan()).Length).ContainsAny('*', '?');

    /// <summary>The names of the folders and the file along a relative path.</summary>
    public static string[] Parts(string path) =>
        path.Split(['/', Path.DirectorySeparatorChar], StringSplitOptions.RemoveEmptyEntries);

    /// <summary>The matching files in the order of their numbers: run2, run10, or u_0.025, u_0.05, u_0.1.</summary>
    public static List<string> Expand(string pattern)
    {
        string root = Path.GetPathRoot(pattern) ?? "";
        IEnumerable<string> paths = [root];
        foreach (string part in Parts(pattern[root.Length..]))
            paths = paths.SelectMany(folder => HasWildcard(part) ? Matches(folder, part) : [Path.Join(folder, part)]);
        return NumberedNames.InOrder(InputFile.Guard(pattern, () => paths.Where(File.Exists).ToList()));
    }

    /// <summary>For each file, the one number that varies among their paths; null if there is no such number.</summary>
    public static double[]? NumbersIn(IReadOnlyList<string> files) => NumberedNames.Varying(files);

    // As in a shell, a wildcard does not match a leading dot. An extension matches in any case.
    private static IEnumerable<string> Matches(string folder, string part)
    {
        string searched = folder.Length == 0 ? "." : folder;
        return (Directory.Exists(searched) ? Directory.EnumerateFileSystemEntries(searched) : [])
            .Select(entry => Path.GetFileName(entry))
            .Where(name => name[0] != '.' || part[0] == '.')
            .Where(name => Fits(part, name) || Fits(FoldExtension(part), FoldExtension(name)))
            .Select(name => Path.Join(folder, name));
    }

    // The matcher takes a backslash for an escape, but on Unix a name may hold one.
    private static bool Fits(string part, string name)
    {
        string escaped = part.Replace(@"\", @"\\", StringComparison.Ordinal);
        return FileSystemName.MatchesSimpleExpression(escaped, name, ignoreCase: OperatingSystem.IsWindows());
    }

    private static string FoldExtension(string name) =>
        Path.GetFileNameWithoutExtension(name) + Path.GetExtension(name).ToUpperInvariant();
}
