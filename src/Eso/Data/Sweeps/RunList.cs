namespace Eso.Data.Sweeps;

/// <summary>What is known of the runs that some sources hold, in the sources' order.</summary>
/// <param name="Names">Null where nothing names them.</param>
internal sealed record RunList(string[]? Names)
{
    /// <summary>The runs of a table whose files or values are missing or unreadable.</summary>
    public string[] LeftOut { get; init; } = [];

    /// <summary>The table of --runs, and how many of its rows are samples.</summary>
    public (string Path, int Count)? Table { get; init; }

    /// <summary>Each path's parts that differ from file to file, without an extension.</summary>
    public static string[] NamesOf(IReadOnlyList<string> files)
    {
        string[][] parts = [.. files.Select(file => Formats.FilePattern.Parts(Path.ChangeExtension(file, null)))];
        bool Varies(int place) =>
            parts.Any(other => other.ElementAtOrDefault(place) != parts[0].ElementAtOrDefault(place));
        return Array.ConvertAll(parts, own => string.Join('/', own.Where((_, i) => Varies(i)).DefaultIfEmpty(own[^1])));
    }
}
