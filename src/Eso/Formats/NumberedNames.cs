using System.Globalization;
using System.Text.RegularExpressions;

namespace Eso.Formats;

/// <summary>
/// The numbers in names. One name cannot tell whether 1.10 is a decimal or two counters, nor whether a hyphen is a
/// sign, so each place is judged by all the names that differ only in their numbers.
/// </summary>
internal static partial class NumberedNames
{
    public static List<string> InOrder(IEnumerable<string> names)
    {
        List<string> sorted = [.. names.Order(Comparer<string>.Create(CompareNaturally))];

        // Each family of names is sorted by value within the positions that it has.
        foreach (var family in sorted.Index().ToLookup(name => Form(name.Item)))
        {
            string[] own = [.. family.Select(name => name.Item)];
            var places = Places(own);
            var byValue = Comparer<int>.Create((a, b) =>
                places.Select(place => place.Compare(a, b)).FirstOrDefault(order => order != 0));
            foreach (var (position, name) in family.Zip(Enumerable.Range(0, own.Length).Order(byValue)))
                sorted[position.Index] = own[name];
        }
        return sorted;
    }

    /// <summary>Each name's value of the one number that varies, which a name may repeat; or null.</summary>
    public static double[]? Varying(IReadOnlyList<string> names)
    {
        if (names.DistinctBy(Form).Count() != 1)
            return null;
        double[][] varying =
            [.. Places(names).SelectMany(place => place.Numbers()).Where(values => values.Distinct().Count() > 1)];
        return varying is [var first, ..] && varying.All(other => other.SequenceEqual(first)) ? first : null;
    }

    private static string Form(string name) => Number().Replace(name, "\0");

    private static Place[] Places(IReadOnlyList<string> names)
    {
        Match[][] found = [.. names.Select(name => Number().Matches(name).ToArray())];
        return [.. found[0].Select((first, i) => new Place(
            [.. found.Select(own => own[i].Value)], before: first.Index == 0 ? '/' : names[0][first.Index - 1]))];
    }

    private static double Parse(string text) => double.Parse(text, CultureInfo.InvariantCulture);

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

    // An exponent with no sign must not be a piece of a hexadecimal name.
    [GeneratedRegex(
        @"[-+]?[0-9]+(?:(?:\.[0-9]+){2,}|(?:\.[0-9]+)?(?:[eE](?:[-+][0-9]{1,3}(?![0-9])|[0-9]{1,2}(?![0-9a-f])))?)")]
    private static partial Regex Number();

    [GeneratedRegex("[0-9]+")]
    private static partial Regex Digits();

    /// <summary>What each name of a family has in one place.</summary>
    private sealed class Place
    {
        private readonly string[] texts;

        // Null where the texts are whole numbers with marks between them.
        private readonly double[]? values;

        public Place(string[] found, char before)
        {
            // A hyphen that every name has only joins, as in run-2, unless something else does that already.
            bool joins = found.All(text => text[0] == '-') && !"_-= /\\".Contains(before);
            texts = joins ? Array.ConvertAll(found, text => text[1..]) : found;
            values = AreCounters(texts) ? null : Array.ConvertAll(texts, Parse);
        }

        public int Compare(int a, int b) => values is not null && values[a] != values[b]
            ? values[a].CompareTo(values[b])
            : CompareNaturally(texts[a], texts[b]);

        public double[][] Numbers()
        {
            if (values is not null)
                return [values];
            double[][] parts = [.. texts.Select(text => Digits().Matches(text).Select(d => Parse(d.Value)).ToArray())];
            double[] Part(int i) => Array.ConvertAll(parts, own => own.ElementAtOrDefault(i));
            return [.. Enumerable.Range(0, parts.Max(own => own.Length)).Select(Part)];
        }

        private static bool AreCounters(string[] texts)
        {
            if (texts.Any(text => text.AsSpan().Count('.') > 1 || !double.IsFinite(Parse(text))))
                return true;

            // No program writes one value in two ways, as 1.1 and 1.10.
            string[] marked = [.. texts.Where(text => text.AsSpan().ContainsAny(".eE")).Distinct()];
            if (marked.Where(text => text is not [.., '.', '0']).CountBy(Parse).Any(value => value.Value > 1))
                return true;

            // A program gives all decimals one width, or drops their last zeros. A counter has no zero in front.
            if (marked.Any(text => text.AsSpan().ContainsAny('e', 'E')))
                return false;
            var fractions = marked.Select(text => text.Split('.')).ToLookup(parts => parts[0], parts => parts[1]);
            var uneven = fractions.Where(own => own.DistinctBy(digits => digits.Length).Count() > 1);
            return uneven.Any(own => own.Any(digits => digits is [_, .., '0']))
                && !fractions.Any(own => own.Any(digits => digits is ['0', _, ..]));
        }
    }
}
