namespace Eso.Formats.Exodus;

/// <summary>
/// Exodus stores scalars only. A vector or a tensor is several whose names differ in their last letters, such as
/// disp_x and disp_y, in any order.
/// </summary>
/// <param name="Prefix">What their names share, with any underscore at its end.</param>
/// <param name="Parts">The place of each component among the names.</param>
internal sealed record ExodusComponents(string Prefix, int[] Parts)
{
    // The first that fits is taken. Part of a tensor is not joined, but keeps its xx and xy from making a vector.
    private static readonly string[][] Endings =
    [
        .. new[]
        {
            "xx xy xz yx yy yz zx zy zz", "xx yy zz xy yz zx", "xx yy zz xy yz xz", "xx yy zz xy", "xx xy yx yy",
            "xx yy xy", "xx yy zz", "xx yy", "x y z", "x y", "r z",
        }.Select(endings => endings.Split(' ')),
    ];

    public string Name => Prefix.TrimEnd('_', ' ');

    public static List<ExodusComponents> Find(IReadOnlyList<string> names)
    {
        var free = new Dictionary<string, int>(StringComparer.OrdinalIgnoreCase);
        foreach (var (place, name) in names.Index())
            free.TryAdd(name, place);
        var taken = names.ToHashSet();
        var found = new List<ExodusComponents>();
        foreach (string[] endings in Endings)
        {
            foreach (string name in names.Where(name => name.EndsWith(endings[0], StringComparison.OrdinalIgnoreCase)))
            {
                string prefix = name[..^endings[0].Length];
                if (!endings.All(ending => free.ContainsKey(prefix + ending)))
                    continue;
                var joined = new ExodusComponents(prefix, Array.ConvertAll(endings, ending => free[prefix + ending]));
                Array.ForEach(endings, ending => free.Remove(prefix + ending));
                bool isWhole = endings[0].Length == 1 || endings.Contains("xy") && endings.Contains("zz");
                if (isWhole && joined.Name != "" && taken.Add(joined.Name))
                    found.Add(joined);
            }
        }
        return found;
    }
}
