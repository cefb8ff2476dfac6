using System.Text.RegularExpressions;

namespace Eso.Formats;

/// <summary>
/// Cuts up the line of headings of a COMSOL export. A heading such as "T (K) @ h=5, q=2" holds spaces and commas, and
/// is not quoted.
/// </summary>
internal static partial class ComsolHeadings
{
    /// <summary>Null unless there is one for each column.</summary>
    public static List<string>? Split(string line, char separator, int columns)
    {
        if (separator != ' ' && Separated(line, separator) is var separated && separated.Count == columns)
            return separated;

        // Headings are padded to their columns, but a long one leaves a single space.
        List<string> padded = [.. Padding().Split(line.Trim())];
        int lastWords = WordsOfLastValue(padded[^1]);
        List<string> headings = [.. padded.SelectMany(text => OneSolutionEach(text, lastWords))];
        if (headings.Count < columns)
            headings = [.. WithoutLeadingColumns(headings[0], columns - headings.Count), .. headings.Skip(1)];
        if (headings.Count != columns && !line.Contains('@'))
            headings = [.. padded.SelectMany(OneUnitEach)];
        return headings.Count == columns ? headings : null;
    }

    /// <summary>The pieces between separators that lie outside brackets and quotes.</summary>
    public static IEnumerable<string> Pieces(string text, Func<char, bool> separates)
    {
        int start = 0, depth = 0;
        bool isQuoted = false;
        for (int at = 0; at < text.Length; at++)
        {
            isQuoted ^= text[at] == '"';
            depth = Math.Max(0, depth + text[at] switch { '(' or '[' => 1, ')' or ']' => -1, _ => 0 });
            if (depth > 0 || isQuoted || !separates(text[at]))
                continue;
            yield return text[start..at];
            start = at + 1;
        }
        yield return text[start..];
    }

    private static List<string> Separated(string line, char separator)
    {
        List<List<string>> headings = [];
        foreach (string piece in Pieces(line.TrimEnd(separator, ' '), letter => letter == separator))
        {
            // A further parameter, or the place of a probe: "Temperature (K), Point: 3".
            bool continues = headings is [.., [var first, ..]] && !piece.Contains('@')
                && (first.Contains('@') ? piece.Contains('=') : piece is [' ', ..] && piece.Contains(": "));
            if (continues)
                headings[^1].Add(piece);
            else
                headings.Add([piece]);
        }

        // A spreadsheet cuts a heading at its commas, and saves the pieces with its own separator.
        return headings.ConvertAll(pieces => string.Join(',', pieces).Trim().Trim('"'));
    }

    private static string[] Words(string text) => [.. Pieces(text, char.IsWhiteSpace).Where(word => word != "")];

    // The line's end shows whether a unit follows the last value, as in "q=2 W".
    private static int WordsOfLastValue(string text) =>
        Words(text).Reverse().TakeWhile(word => !word.AsSpan().ContainsAny('=', '@')).Count();

    private static IEnumerable<string> OneSolutionEach(string text, int lastWords)
    {
        string[] words = Words(text);
        int[] marks = [.. words.Index().Where(word => word.Item == "@").Select(word => word.Index)];
        int start = 0;
        foreach (var (mark, next) in marks.Zip(marks.Skip(1)))
        {
            int value = Math.Max(mark, Array.FindLastIndex(words, next - 1, next - mark, word => word.Contains('=')));
            int end = Math.Min(value + 1 + lastWords, next);
            yield return string.Join(' ', words[start..end]);
            start = end;
        }
        yield return string.Join(' ', words[start..]);
    }

    // Coordinates that no padding sets off from the first expression.
    private static IEnumerable<string> WithoutLeadingColumns(string text, int count)
    {
        string[] parts = OneUnitEach(text);
        bool areCoordinates = count < parts.Length && parts.Take(count).All(TableCoordinates.IsComsolName);
        return areCoordinates ? [.. parts[..count], string.Join(' ', parts[count..])] : [text];
    }

    private static string[] OneUnitEach(string text)
    {
        List<string> headings = [];
        foreach (string word in Words(text))
        {
            if (word[0] == '(' && headings is [.., [.., not ')']])
                headings[^1] += " " + word;
            else
                headings.Add(word);
        }
        return [.. headings];
    }

    [GeneratedRegex(@"\s{2,}|\t")]
    private static partial Regex Padding();
}
