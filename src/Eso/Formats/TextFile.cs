using System.Buffers.Text;
using System.Globalization;
using System.Text;
using System.Text.RegularExpressions;
using System.Text.Unicode;

namespace Eso.Formats;

/// <summary>Text and numbers as editors and solvers save them.</summary>
internal static partial class TextFile
{
    /// <summary>Drops a byte-order mark, and converts UTF-16 and UTF-32. Other bytes are kept, so binary parts survive.</summary>
    public static ArraySegment<byte> ToUtf8(byte[] bytes)
    {
        var wide = bytes switch
        {
            [0xff, 0xfe, 0, 0, ..] => Encoding.UTF32,
            [0, 0, 0xfe, 0xff, ..] => new UTF32Encoding(bigEndian: true, byteOrderMark: true),
            [0xff, 0xfe, ..] or [> 0, 0, > 0, 0, ..] => Encoding.Unicode,
            [0xfe, 0xff, ..] or [0, > 0, 0, > 0, ..] => Encoding.BigEndianUnicode,
            _ => null,
        };
        ArraySegment<byte> text = wide is null ? bytes : Encoding.Convert(wide, Encoding.UTF8, bytes);
        while (text is [0xef, 0xbb, 0xbf, ..])
            text = text[3..];
        return text;
    }

    /// <summary>UTF-8 if the bytes are valid as such, and otherwise Latin-1.</summary>
    public static string Decode(ReadOnlySpan<byte> text) => (Utf8.IsValid(text) ? Encoding.UTF8 : Encoding.Latin1).GetString(text);

    /// <summary>Also takes Fortran's 1.0D-3 and 1.0-100, and C's nan and inf.</summary>
    public static bool TryParseNumber(ReadOnlySpan<byte> word, out double value)
    {
        if (Utf8Parser.TryParse(word, out long whole, out int used) && used == word.Length)
        {
            value = whole;
            return true;
        }
        return (Utf8Parser.TryParse(word, out value, out used) && used == word.Length) || TryParseRareSpelling(word, out value);
    }

    private static bool TryParseRareSpelling(ReadOnlySpan<byte> word, out double value)
    {
        string text = Decode(word).ToLowerInvariant().Replace('\u2212', '-');
        text = text switch
        {
            "inf" or "+inf" or "-inf" => text + "inity",
            "nan(ind)" or "-nan(ind)" => "nan",
            _ => BareExponent().Replace(text.Replace('d', 'e'), "$1e$2"),
        };
        return double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out value);
    }

    [GeneratedRegex(@"^([+-]?\d*\.\d+)([+-]\d{3})$")]
    private static partial Regex BareExponent();
}
