using System.Collections;

namespace Eso.Formats.Meshes;

/// <summary>
/// The files that an index leads to, at any time. They are sought when first asked for, as that opens every time's
/// own index.
/// </summary>
internal sealed class VtkLinkedFiles(VtkIndex root) : IReadOnlyList<string>
{
    private readonly Lazy<List<string>> files = new(() => Find(root));

    public int Count => files.Value.Count;

    public string this[int index] => files.Value[index];

    public IEnumerator<string> GetEnumerator() => files.Value.GetEnumerator();

    IEnumerator IEnumerable.GetEnumerator() => GetEnumerator();

    private static List<string> Find(VtkIndex root)
    {
        List<string> found = [];
        HashSet<string> seen = [Path.GetFullPath(root.Path)];
        void Walk(VtkIndex index, int depth)
        {
            foreach (var link in index.Links.TakeWhile(_ => found.Count < FileLimits.Entries))
            {
                if (VtkLinks.Locate(index.Path, link, out _) is not { } path || !seen.Add(Path.GetFullPath(path)))
                    continue;
                found.Add(path);
                if (depth < FileLimits.Nesting && VtkIndex.IsOne(path) && TryRead(path) is { } inner)
                    Walk(inner, depth + 1);
            }
        }
        Walk(root, 0);
        return found;
    }

    // Damage is reported when that time is read.
    private static VtkIndex? TryRead(string path)
    {
        try
        {
            using var stream = InputFile.Open(path);
            return InputFile.Guard(path, () => VtkIndex.Read(path, stream));
        }
        catch (InputException)
        {
            return null;
        }
    }
}
