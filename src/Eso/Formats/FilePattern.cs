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

    /// <summary>The matching files in natural order: run2, run10, run100.</summary>
    public static List<string> Expand(string pattern)
    {
        string root = Path.GetPathRoot(pattern) ?? "";
        IEnumerable<string> paths = [root];
        foreach (string part in Parts(pattern[root.Length..]))
            paths = paths.SelectMany(folder => HasWildcard(part) ? Matches(folder, part) : [Path.Join(folder, part)]);
        var files = InputFile.Guard(pattern, () => paths.Where(File.Exists).ToList());
        files.Sort(CompareNaturally);
        return files;
    }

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

    /// <summary>Compares runs of digits by their value, however long they are, and all else by character.</summary>
    private static int CompareNaturally(string left, string right)
    {
        ReadOnlySpan<char> a = left, b = right;
        while (a.Length > 0 && b.Length > 0)
        {
            int order;
            if (char.IsAsciiDigit(a[0]) && char.IsAsciiDigit(b[0]))
            {
                ReadOnlySpan<char> m = TakeNumber(ref a), n = TakeNumber(ref b);
                order = m.Length != n.Length ? m.Length - n.Length : m.SequenceCompareTo(n);
            }
            else
            {
                order = a[0] - b[0];
                a = a[1..];
                b = b[1..];
            }
            if (order != 0)
                return order;
        }
        return a.Length != b.Length ? a.Length - b.Length : string.CompareOrdinal(left, right);
    }

    private static ReadOnlySpan<char> TakeNumber(scoped ref ReadOnlySpan<char> text)
    {
        int end = text.IndexOfAnyExceptInRange('0', '9');
        var digits = end < 0 ? text : text[..end];
        text = text[digits.Length..];
        return digits.TrimStart('0');
    }
}
