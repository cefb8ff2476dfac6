using System.Globalization;
using System.Text.RegularExpressions;

namespace Eso.Data.Sweeps;

/// <summary>The numbers in files' names, such as 7 in run_007 and 1e-05 in nu_1e-05.vtu.</summary>
internal static partial class FileNumbers
{
    /// <summary>An unsigned number, as a regular expression.</summary>
    public const string Pattern = @"[0-9]+(?:\.[0-9]+)?(?:[eE][-+]?[0-9]+)?";

    public static double[] In(string path) => [.. Number().Matches(path).Select(match => Parse(match.Value))];

    public static double Parse(string text) => double.Parse(text, CultureInfo.InvariantCulture);

    /// <summary>In lower case and without zero padding, so that Run_007 is run_7.</summary>
    public static string Plain(string text) => Padding().Replace(text, "").ToLowerInvariant().Replace('\\', '/');

    /// <summary>By the values of their numbers, and then by their letters.</summary>
    public static IEnumerable<T> InOrder<T>(IEnumerable<T> items, Func<T, string> name) => items
        .OrderBy(item => Number().Replace(name(item), "0"), StringComparer.Ordinal)
        .ThenBy(item => In(name(item)), Comparer<double[]>.Create((a, b) => a.SequenceCompareTo(b)))
        .ThenBy(name, StringComparer.Ordinal);

    [GeneratedRegex(Pattern)]
    private static partial Regex Number();

    [GeneratedRegex(@"(?<![0-9.])0+(?=[0-9])")]
    private static partial Regex Padding();
}
