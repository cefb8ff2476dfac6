namespace Eso;

/// <summary>Helps with mistyped names.</summary>
internal static class Spelling
{
    private const int MostSuggested = 3;
    private const int MostListed = 8;

    /// <summary>
    /// A sentence with the known names that are close to the wrong one or, if none is close, a short list of them.
    /// </summary>
    public static string Suggest(string wrong, IEnumerable<string> known)
    {
        string[] ranked = [.. known.Distinct().OrderBy(name => Distance(wrong, name))];
        if (ranked.Length == 0)
            return "There is nothing to choose from.";
        string listed = string.Join(", ", ranked.Take(MostListed).Select(name => $"'{name}'"));
        string more = ranked.Length > MostListed ? $" and {ranked.Length - MostListed} more" : "";
        return Nearest(wrong, ranked) ?? $"Choose from {listed}{more}.";
    }

    /// <summary>A question with the known names that are close to the wrong one; null if none is.</summary>
    public static string? Nearest(string wrong, IEnumerable<string> known)
    {
        int tolerance = (wrong.Length + 1) / 3;
        bool IsClose(string name) =>
            Distance(wrong, name) <= tolerance || name.EndsWith('/' + wrong, StringComparison.OrdinalIgnoreCase);
        string[] close = [.. known.Where(IsClose).OrderBy(name => Distance(wrong, name)).Take(MostSuggested)];
        return close.Length > 0 ? $"Did you mean {string.Join(" or ", close.Select(name => $"'{name}'"))}?" : null;
    }

    /// <summary>
    /// The fewest insertions, deletions, replacements and swaps of neighbours that turn a into b, ignoring case.
    /// </summary>
    private static int Distance(string a, string b)
    {
        (a, b) = (a.ToUpperInvariant(), b.ToUpperInvariant());
        int[] older = new int[b.Length + 1], last = [.. Enumerable.Range(0, b.Length + 1)], row = new int[b.Length + 1];
        for (int i = 1; i <= a.Length; i++)
        {
            row[0] = i;
            for (int j = 1; j <= b.Length; j++)
            {
                row[j] = Math.Min(Math.Min(last[j], row[j - 1]) + 1, last[j - 1] + (a[i - 1] == b[j - 1] ? 0 : 1));
                if (i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1])
                    row[j] = Math.Min(row[j], older[j - 2] + 1);
            }
            (older, last, row) = (last, row, older);
        }
        return last[b.Length];
    }
}
