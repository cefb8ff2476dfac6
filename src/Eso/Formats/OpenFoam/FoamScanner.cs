using System.Globalization;
using System.Runtime.CompilerServices;
using System.Text;

namespace Eso.Formats.OpenFoam;

/// <summary>Splits a stream into OpenFOAM's tokens, between which raw bytes may lie.</summary>
internal sealed class FoamScanner(Stream stream)
{
    public const int End = -1;

    private const int LongestWord = 1024;

    /// <summary>So many cannot overflow a label.</summary>
    private const int MostDigits = 9;

    private readonly byte[] buffer = new byte[1 << 15];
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
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int Peek()
    {
        if (at < filled && buffer[at] is (byte)' ' or (byte)'\n')
            at++;
        return at < filled && buffer[at] is > (byte)' ' and not (byte)'/' ? buffer[at] : PeekPastBlanks();
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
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

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public double Number()
    {
        Peek();
        var held = buffer.AsSpan(at, filled - at);
        if (!ShortDecimal.TryParse(held, out double number, out int length) || !EndsWord(held, length))
            return ToNumber(Word());
        at += length;
        return number;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public int Label()
    {
        Peek();
        var held = buffer.AsSpan(at, filled - at);
        int label = 0, length = 0;
        for (; length < held.Length && length < MostDigits && char.IsAsciiDigit((char)held[length]); length++)
            label = 10 * label + held[length] - '0';
        if (length == 0 || !EndsWord(held, length))
            return LabelOfWord();
        at += length;
        return label;
    }

    /// <summary>Adds the labels that follow, as far as they are plain and in the buffer. Returns how many.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public int AddLabels(FoamList<int> labels)
    {
        var held = buffer.AsSpan(0, filled);
        int before = labels.Count, start = at, label = 0;
        for (int i = start; i < held.Length; i++)
        {
            int next = held[i];
            if (char.IsAsciiDigit((char)next) && i - start < MostDigits)
            {
                label = 10 * label + next - '0';
                continue;
            }
            if (next is not (' ' or '\n' or ')'))
                break;
            if (i > start)
                labels.Add(label);
            (start, label) = (next == ')' ? i : i + 1, 0);
            if (next == ')')
                break;
        }
        at = start;
        return labels.Count - before;
    }

    /// <summary>Adds a list of the plain form 4(0 1 2 3) if the buffer has one next, or else stays put.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public bool TryAddShortList(FoamList<int> labels)
    {
        if (buffer.AsSpan(at, filled - at) is not [>= (byte)'1' and <= (byte)'9' and var digit, (byte)'(', ..])
            return false;
        int start = at;
        at += 2;
        int count = AddLabels(labels);
        bool isWhole = count == digit - '0' && at < filled && buffer[at] == ')';
        at = isWhole ? at + 1 : start;
        labels.RemoveLast(isWhole ? 0 : count);
        return isWhole;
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

    // A word that reaches the buffer's end, or touches a comment, is left to Word.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static bool EndsWord(ReadOnlySpan<byte> held, int length) =>
        length < held.Length && held[length] is (byte)' ' or (byte)'\n' or (byte)'(' or (byte)')';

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

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private int PeekPastBlanks()
    {
        while (true)
        {
            int next = Ahead(0);
            if (IsBlank(next))
                at++;
            else if (next == '/' && AtComment())
                SkipComment();
            else
                return next;
        }
    }

    private int LabelOfWord()
    {
        var text = Word();
        return int.TryParse(text, NumberStyles.None, CultureInfo.InvariantCulture, out int label)
            ? label
            : throw Unexpected(Encoding.UTF8.GetString(text), "a count or an index");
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

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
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
