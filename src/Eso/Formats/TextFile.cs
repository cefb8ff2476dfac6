using System.Buffers.Text;
using System.Globalization;
using System.Text;
using System.Text.RegularExpressions;
using System.Text.Unicode;

namespace Eso.Formats;

/// <summary>Text and numbers as editors and solvers save them.</summary>
internal static partial class TextFile
{
    /// <summary>A row of ten million numbers fits.</summary>
    public const int LongestLine = 1 << 28;

    private static readonly Encoding Legacy = CodePagesEncodingProvider.Instance.GetEncoding(1252)!;

    /// <summary>
    /// Drops a byte-order mark, and converts UTF-16 and UTF-32. Other bytes are kept, so binary parts survive.
    /// </summary>
    public static ArraySegment<byte> ToUtf8(byte[] bytes)
    {
        var wide = WideEncoding(bytes);
        ArraySegment<byte> text = wide is null ? bytes : Encoding.Convert(wide, Encoding.UTF8, bytes);
        while (text is [0xef, 0xbb, 0xbf, ..])
            text = text[3..];
        return text;
    }

    /// <summary>
    /// UTF-8 if valid as such, else Windows-1252. Code pages agree on digits, so a wrong guess only misspells names.
    /// </summary>
    public static string Decode(ReadOnlySpan<byte> text) =>
        (Utf8.IsValid(text) ? Encoding.UTF8 : Legacy).GetString(text);

    /// <summary>
    /// Streams the lines from the start. Binary content is refused as not being <paramref name="format"/>.
    /// </summary>
    public static IEnumerable<string> Lines(string path, Stream stream, string format, int longest = LongestLine)
    {
        byte[] head = new byte[4];
        stream.Position = 0;
        var wide = WideEncoding(head.AsSpan(0, stream.ReadAtLeast(head, head.Length, throwOnEndOfStream: false)));
        stream.Position = 0;

        // Latin-1 keeps each byte, so that every line can be decoded by itself: joined files may mix encodings.
        using var reader = new StreamReader(stream, wide ?? Encoding.Latin1, false, 1 << 14, leaveOpen: true);
        char[] buffer = new char[1 << 14];
        var line = new StringBuilder();
        bool afterReturn = false;
        for (int count; (count = reader.Read(buffer)) > 0;)
        {
            if (buffer.AsSpan(0, count).ContainsAnyInRange('\0', '\b'))
                throw InputFile.NotA(path, stream, format);
            for (int at = 0, length; at < count; at += length + 1)
            {
                int end = buffer.AsSpan(at, count - at).IndexOfAny('\r', '\n');
                length = end < 0 ? count - at : end;
                if (line.Append(buffer, at, length).Length > longest)
                {
                    throw new InputException(
                        $"{path} has a line of more than {longest} characters, the limit. Save the data as .npy.");
                }
                char ending = at + length < count ? buffer[at + length] : '\0';
                if (ending == '\r' || (ending == '\n' && !(afterReturn && length == 0)))
                    yield return TakeLine();
                afterReturn = ending == '\r';
            }
        }
        if (line.Length > 0)
            yield return TakeLine();

        // 0x1a ends a file from DOS.
        string TakeLine()
        {
            string text = line.ToString();
            line.Clear();
            if (wide is null && !Ascii.IsValid(text))
                text = Decode(Encoding.Latin1.GetBytes(text));
            return text.Trim('\uFEFF', '\u001a');
        }
    }

    public static InputException Blank(string path) =>
        new($"{path} is empty but for blank lines. Copy, download or save it again.");

    /// <summary>Whether the last line has its line end, which a file that was cut short seldom has.</summary>
    public static bool EndsItsLastLine(Stream stream)
    {
        Span<byte> tail = stackalloc byte[(int)Math.Min(4, stream.Length)];
        stream.Seek(-tail.Length, SeekOrigin.End);
        stream.ReadExactly(tail);
        return tail.TrimEnd((byte)0) is [.., 10 or 13 or 0x1a];
    }

    /// <summary>
    /// Names the first character that passes for a plain one on the screen, as in "a no-break space (U+00A0)".
    /// </summary>
    public static string? Lookalike(string text)
    {
        foreach (char letter in text)
        {
            if (!char.IsAscii(letter) && KindOfLookalike(letter) is { } kind)
                return $"{kind} (U+{(int)letter:X4})";
        }
        return null;
    }

    /// <summary>Also takes Fortran's 1.0D-3 and 1.0-100, and C's nan and inf.</summary>
    public static bool TryParseNumber(ReadOnlySpan<byte> word, out double value)
    {
        if (Utf8Parser.TryParse(word, out long whole, out int used) && used == word.Length)
        {
            value = whole;
            return true;
        }
        if (Utf8Parser.TryParse(word, out value, out used) && used == word.Length)
            return true;
        return TryParseNumber(Decode(word), out value);
    }

    /// <inheritdoc cref="TryParseNumber(ReadOnlySpan{byte}, out double)"/>
    public static bool TryParseNumber(string word, out double value)
    {
        string text = word.ToLowerInvariant().Replace('\u2212', '-');
        text = text switch
        {
            "inf" or "+inf" or "-inf" => text + "inity",
            "nan(ind)" or "-nan(ind)" => "nan",
            _ => BareExponent().Replace(text.Replace('d', 'e'), "$1e$2"),
        };

        // TryParse ignores zero bytes at the end, which is what a file that was not written in full has.
        bool parsed = double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out value);
        return parsed && !text.EndsWith('\0');
    }

    private static string? KindOfLookalike(char letter) => letter switch
    {
        '\u00a0' or '\u2007' or '\u202f' => "a no-break space",
        >= '\u2010' and <= '\u2015' or '\u2212' => "a typographic dash",
        >= '\u2018' and <= '\u201f' => "a typographic quote",
        >= '\uff01' and <= '\uff5e' => "a full-width character",
        _ when char.IsWhiteSpace(letter) || char.GetUnicodeCategory(letter) == UnicodeCategory.Format =>
            "an invisible character",
        _ => null,
    };

    private static Encoding? WideEncoding(ReadOnlySpan<byte> head) => head switch
    {
        [0xff, 0xfe, 0, 0, ..] => Encoding.UTF32,
        [0, 0, 0xfe, 0xff, ..] => new UTF32Encoding(bigEndian: true, byteOrderMark: true),
        [0xff, 0xfe, ..] or [> 0, 0, > 0, 0, ..] => Encoding.Unicode,
        [0xfe, 0xff, ..] or [0, > 0, 0, > 0, ..] => Encoding.BigEndianUnicode,
        _ => null,
    };

    [GeneratedRegex(@"^([+-]?\d*\.\d+)([+-]\d{3})$")]
    private static partial Regex BareExponent();
}
