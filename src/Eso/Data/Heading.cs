using System.Text.RegularExpressions;

namespace Eso.Data;

/// <summary>A column's heading, which may end in a unit, as "Load (kN)" does.</summary>
internal static partial class Heading
{
    public static string WithoutUnit(string heading) => Unit().Replace(heading, "");

    /// <summary>
    /// Which of the headings a name means: the same text, or else the only one that differs just in its letters' case
    /// or by a unit that one of the two leaves out. −1 for none.
    /// </summary>
    public static int IndexOf(string name, IReadOnlyList<string> headings, string owner)
    {
        Func<string, bool>[] tests =
        [
            heading => heading == name,
            heading => WithoutUnit(heading) == name || heading == WithoutUnit(name),
            heading => Alike(heading, name) || Alike(WithoutUnit(heading), name) || Alike(heading, WithoutUnit(name)),
        ];
        foreach (var test in tests)
        {
            var matches = headings.Index().Where(entry => entry.Item != "" && test(entry.Item));
            int[] found = [.. matches.Select(entry => entry.Index)];
            if (found.Length > 1)
            {
                string listed = string.Join(", ", found.Select(i => $"'{headings[i]}'"));
                throw new InputException(
                    $"{owner} has {found.Length} columns that '{name}' may mean: {listed}. "
                    + "Give the exact heading, or rename one.");
            }
            if (found.Length == 1)
                return found[0];
        }
        return -1;
    }

    /// <summary>Refuses a heading that is the name's but for its unit.</summary>
    public static void CheckUnit(string name, IEnumerable<string> headings, string owner)
    {
        bool IsSameQuantity(string heading) => heading != "" && Alike(WithoutUnit(heading), WithoutUnit(name));
        if (headings.FirstOrDefault(IsSameQuantity) is { } other)
        {
            throw new InputException(
                $"{owner} has '{other}', and the model was trained on '{name}'. "
                + "eso converts no units: convert the values, and give them under the trained heading.");
        }
    }

    // A letter alone keeps its case, as T and t are different things. So does a unit, as mN and MN are.
    private static bool Alike(string a, string b)
    {
        var (bareA, bareB) = (WithoutUnit(a), WithoutUnit(b));
        var comparison = bareA.Length > 1 ? StringComparison.OrdinalIgnoreCase : StringComparison.Ordinal;
        return bareA.Equals(bareB, comparison) && a[bareA.Length..].Trim() == b[bareB.Length..].Trim();
    }

    [GeneratedRegex(@"(?<=\S)\s*(\(.*\)|\[.*\])$")]
    private static partial Regex Unit();
}
