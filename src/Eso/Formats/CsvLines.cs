using System.Text;
using System.Text.RegularExpressions;
using System.Text.Unicode;

namespace Eso.Formats;

/// <summary>A line that is not blank. A comment's Text is without its mark.</summary>
internal readonly record struct CsvLine(int Number, string Text, bool IsComment);

/// <summary>Streams a text table's lines, and cuts them into cells.</summary>
internal static partial class CsvLines
{
    public static IEnumerable<CsvLine> Read(string path, Stream stream)
    {
        stream.Position = 0;
        var guess = (stream.ReadByte(), stream.ReadByte()) switch
        {
            ( > 0, 0) => Encoding.Unicode,
            (0, > 0) => Encoding.BigEndianUnicode,
            _ => Encoding.Latin1,
        };
        stream.Position = 0;
        using var reader = new StreamReader(stream, guess, detectEncodingFromByteOrderMarks: true, 1 << 16, leaveOpen: true);
        for (int number = 1; reader.ReadLine() is { } text; number++)
        {
            if (!Ascii.IsValid(text))
                text = (reader.CurrentEncoding.Equals(Encoding.Latin1) ? Decode(text) : text).Trim('\uFEFF').Replace('\u2212', '-');
            text = text.TrimEnd('\u001a');
            if (text.AsSpan().ContainsAnyInRange('\0', '\b'))
                throw InputFile.NotA(path, stream, "a table of text");
            if (Comment().Match(text) is { Success: true } mark)
                yield return new(number, text[mark.Length..], IsComment: true);
            else if (text.Any(c => !char.IsWhiteSpace(c) && c is not (',' or ';' or '|' or '"')))
                yield return new(number, text, IsComment: false);
        }
    }

    /// <summary>The trimmed cells, without their quotes. A space as the separator stands for any run of white space.</summary>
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
            while (at < line.Length && line[at] == '"' && line.IndexOf('"', at + 1) is > 0 and var closing)
                at = closing + 1;
            while (at < line.Length && !Separates(line[at]))
                at++;
            string cell = line.AsSpan(start, at - start).Trim().ToString();
            cells.Add(cell is ['"', .. var inner, '"'] ? inner.Replace("\"\"", "\"", StringComparison.Ordinal).Trim() : cell);
        }
        return cells;
    }

    // Digits are the same in every code page, so a wrong guess can only misspell a column's name.
    private static string Decode(string latin1)
    {
        byte[] bytes = Encoding.Latin1.GetBytes(latin1);
        return (Utf8.IsValid(bytes) ? Encoding.UTF8 : CodePagesEncodingProvider.Instance.GetEncoding(1252)!).GetString(bytes);
    }

    // A spreadsheet's #N/A, #DIV/0! or ##### starts a row of data.
    [GeneratedRegex(@"^\s*(?!#N/A|#NV\b|#[A-Z/0]+[!?]|###+[,;\t])(#+|%+|//|!)")]
    private static partial Regex Comment();
}
