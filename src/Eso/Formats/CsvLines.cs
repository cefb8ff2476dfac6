using System.Text.RegularExpressions;

namespace Eso.Formats;

/// <summary>A line that is not blank. A comment's Text is without its mark.</summary>
internal readonly record struct CsvLine(int Number, string Text, bool IsComment);

/// <summary>Streams a text table's lines, and cuts them into cells.</summary>
internal static partial class CsvLines
{
    // So pandas writes a NaN in a table of one column. Dropping the line would shift every later row.
    private const string MissingValue = "\"\"";

    public static IEnumerable<CsvLine> Read(string path, Stream stream)
    {
        int number = 0;
        foreach (string line in TextFile.Lines(path, stream, "a table of text"))
        {
            number++;

            // A table that was copied from Markdown keeps its fences.
            if (line.StartsWith("```", StringComparison.Ordinal))
                continue;
            string text = line.Replace('\u2212', '-');
            if (Comment().Match(text) is { Success: true } mark)
                yield return new(number, text[mark.Length..], IsComment: true);
            else if (WithoutTrailingComment(text) is { } numbers)
                yield return new(number, TouchingNumbers.Parted(numbers), IsComment: false);
            else if (text == MissingValue || text.Any(IsContent))
                yield return new(number, TouchingNumbers.Parted(text), IsComment: false);
        }
    }

    /// <summary>
    /// The trimmed cells, without their quotes. A space as the separator stands for any run of white space.
    /// </summary>
    public static List<string> Split(string line, char separator)
    {
        bool Separates(char c) => separator == ' ' ? c is ' ' or '\t' : c == separator;
        var cells = new List<string>();
        for (int at = 0; at <= line.Length; at++)
        {
            while (at < line.Length && char.IsWhiteSpace(line[at]) && (separator == ' ' || line[at] != separator))
                at++;
            if (separator == ' ' && at == line.Length)
                break;
            int start = at;
            while (at < line.Length && line[at] == '"')
            {
                int closing = line.IndexOf('"', at + 1);
                if (closing < 0)
                    break;
                at = closing + 1;
            }
            while (at < line.Length && !Separates(line[at]))
                at++;
            string cell = line.AsSpan(start, at - start).Trim().ToString();
            if (cell is ['"', .. var inner, '"'])
                cell = inner.Replace("\"\"", "\"", StringComparison.Ordinal).Trim();
            cells.Add(cell);
        }
        return cells;
    }

    private static bool IsContent(char c) => !char.IsWhiteSpace(c) && c is not (',' or ';' or '|' or '"');

    /// <summary>Null unless the line is numbers and then a comment.</summary>
    private static string? WithoutTrailingComment(string line)
    {
        if (!line.AsSpan().ContainsAny('#', '!'))
            return null;
        var match = NumbersBeforeComment().Match(line);
        return match.Success ? match.Groups[1].Value : null;
    }

    [GeneratedRegex(@"^\s*(?!" + CsvNumbers.SpreadsheetError + @"|###+[,;\t])(#+|%+|//|!)")]
    private static partial Regex Comment();

    [GeneratedRegex(@"^([-+0-9.,;|eEdD \t]*[0-9.]) +[#!] ")]
    private static partial Regex NumbersBeforeComment();
}
