using System.Globalization;
using System.Text;

namespace Eso.Formats.OpenFoam;

/// <summary>Splits a stream into OpenFOAM's tokens, between which raw bytes may lie.</summary>
internal sealed class FoamScanner(Stream stream)
{
    public const int End = -1;

    private const int LongestWord = 1024;

    private readonly byte[] buffer = new byte[1 << 13];
    private readonly byte[] word = new byte[LongestWord];
    private int at, filled;

    /// <summary>How many bytes were taken from the stream.</summary>
    public long Consumed { get; private set; }

    public static double ToNumber(string token) => ToNumber(Encoding.UTF8.GetBytes(token));

    public static InvalidDataException Unexpected(string found, string wanted)
    {
        string shown = string.Concat(found.Take(30).Select(c => c is >= ' ' and <= '~' ? c : '?'));
        return new($"it has '{shown}' where {wanted} should be");
    }

    /// <summary>The first byte of the next token, or <see cref="End"/>.</summary>
    public int Peek()
    {
        while (true)
        {
            int next = Ahead(0);
            if (IsBlank(next))
                at++;
            else if (AtComment())
                SkipComment();
            else
                return next;
        }
    }

    public bool Take(char mark)
    {
        if (Peek() != mark)
            return false;
        at++;
        return true;
    }

    public void Expect(char mark)
    {
        if (!Take(mark))
            throw Unexpected(Token(), $"'{mark}'");
    }

    /// <summary>A word, a mark, or a string with its opening quote. A block of code is passed over as "#{".</summary>
    public string Token()
    {
        if (Take('"'))
            return '"' + RestOfString();
        if (Ahead(0) != '#' || Ahead(1) != '{')
            return Encoding.UTF8.GetString(Word());
        SkipPast('#', '}');
        return "#{";
    }

    public double Number() => ToNumber(Word());

    public int Label()
    {
        var text = Word();
        return int.TryParse(text, NumberStyles.None, CultureInfo.InvariantCulture, out int label)
            ? label
            : throw Unexpected(Encoding.UTF8.GetString(text), "a count or an index");
    }

    public void Raw(Span<byte> bytes)
    {
        int held = Math.Min(bytes.Length, filled - at);
        buffer.AsSpan(at, held).CopyTo(bytes);
        at += held;
        stream.ReadExactly(bytes[held..]);
        Consumed += bytes.Length - held;
    }

    public void SkipToEnd()
    {
        while (Ahead(0) != End)
            at = filled;
    }

    private static bool IsBlank(int c) => c is ' ' or (>= '\t' and <= '\r');

    private static bool IsMark(int c) => c is '(' or ')' or '{' or '}' or ';' or '"';

    private static double ToNumber(ReadOnlySpan<byte> text)
    {
        if (double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out double number))
            return number;
        return Encoding.UTF8.GetString(text) switch
        {
            "inf" => double.PositiveInfinity,
            "-inf" => double.NegativeInfinity,
            var other => throw Unexpected(other, "a number"),
        };
    }

    private ReadOnlySpan<byte> Word()
    {
        bool isMark = IsMark(Peek());
        int length = 0;
        do
        {
            if (length == LongestWord)
                throw new InvalidDataException($"it has a word of more than {LongestWord} characters");
            word[length++] = Next();
        }
        while (!isMark && !AtEndOfWord());
        return word.AsSpan(0, length);
    }

    // A whole file does not end inside a word, so the end of the file is left to count as a cut.
    private bool AtEndOfWord()
    {
        int next = Ahead(0);
        return IsBlank(next) || IsMark(next) || AtComment();
    }

    private bool AtComment() => Ahead(0) == '/' && Ahead(1) is '/' or '*';

    private string RestOfString()
    {
        var text = new StringBuilder();
        for (byte next = Next(); next != '"'; next = Next())
        {
            byte kept = next == '\\' ? Next() : next;
            if (text.Length < LongestWord)
                text.Append((char)kept);
        }
        return text.ToString();
    }

    private void SkipComment()
    {
        if (Ahead(1) == '*')
        {
            SkipPast('*', '/');
            return;
        }
        while (Ahead(0) is not ('\n' or End))
            at++;
    }

    /// <summary>Passes over two opening bytes, and all up to the two closing ones.</summary>
    private void SkipPast(char first, char second)
    {
        at += 2;
        while (Ahead(0) != first || Ahead(1) != second)
            Next();
        at += 2;
    }

    private byte Next() => Ahead(0) == End ? throw new EndOfStreamException() : buffer[at++];

    private int Ahead(int offset)
    {
        if (at + offset >= filled)
            Refill();
        return at + offset < filled ? buffer[at + offset] : End;
    }

    private void Refill()
    {
        int left = filled - at;
        buffer.AsSpan(at, left).CopyTo(buffer);
        int count = stream.ReadAtLeast(buffer.AsSpan(left), 2, throwOnEndOfStream: false);
        Consumed += count;
        (at, filled) = (0, left + count);
    }
}
