using System.Runtime.CompilerServices;
using System.Text;

namespace Eso.Formats.Meshes;

/// <summary>
/// Moves through words, lines and binary numbers. In text, '#' starts a comment, and a line ends in LF, CRLF or CR.
/// </summary>
internal sealed class Scanner(string subject, ArraySegment<byte> bytes)
{
    private int position;

    /// <summary>Whether <see cref="Value"/> and <see cref="Values"/> read bytes or words.</summary>
    public bool Binary { get; set; }

    public bool BigEndian { get; set; }

    public ReadOnlySpan<byte> Rest => bytes.AsSpan(position);

    public bool AtEnd => !SkipBlanks(acrossLines: true);

    public bool AtLineEnd => !SkipBlanks(acrossLines: false);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public ReadOnlySpan<byte> Word()
    {
        if (AtEnd)
            throw new EndOfStreamException();
        var rest = Rest;
        int length = 1;
        while (length < rest.Length && !IsBlank(rest[length]))
            length++;
        position += length;
        return rest[..length];
    }

    public string Text() => TextFile.Decode(Word());

    public string Keyword() => Text().ToUpperInvariant();

    /// <summary>Passes the next word if it is this one, in any letter case. Otherwise stays in place.</summary>
    public bool Take(string keyword)
    {
        int start = position;
        if (!AtEnd && Ascii.EqualsIgnoreCase(Word(), keyword))
            return true;
        position = start;
        return false;
    }

    public void Expect(string keyword)
    {
        if (!Take(keyword))
            throw Unexpected(Word(), keyword);
    }

    /// <summary>The rest of this line. Moves to the start of the next.</summary>
    public ReadOnlySpan<byte> Line()
    {
        var rest = Rest;
        int end = rest.IndexOfAny((byte)'\r', (byte)'\n');
        position += end < 0 ? rest.Length : end + (rest[end..].StartsWith("\r\n"u8) ? 2 : 1);
        return end < 0 ? rest : rest[..end];
    }

    public void ExpectLineEnd()
    {
        if (!Binary && !AtLineEnd)
            throw Unexpected(Word(), "the end of the line");
    }

    public void ExpectEnd()
    {
        if (!AtEnd)
            throw Fault("there is more data than the header counts");
    }

    public void Skip(long count) => position += count <= Rest.Length ? (int)count : throw new EndOfStreamException();

    public double Number() => Number(Word());

    public double Number(ReadOnlySpan<byte> word)
    {
        if (TextFile.TryParseNumber(word, out double value))
            return value;

        // A comment may touch its number, but 1.#INF is no number with a comment.
        int comment = word.IndexOf((byte)'#');
        if (comment > 0 && word[comment - 1] != '.' && TextFile.TryParseNumber(word[..comment], out value))
        {
            position -= word.Length - comment;
            return value;
        }
        string hint = word.Contains((byte)',') ? " (with a decimal point, and spaces between numbers)" : "";
        throw Unexpected(word, "a number" + hint);
    }

    public double NumberOnLine() => AtLineEnd && !Rest.IsEmpty ? throw Fault("the line has too few numbers") : Number();

    public int Count() => Count(Number());

    public int Count(double value) =>
        value >= 0 && value == (int)value ? (int)value : throw Fault($"{value} cannot be a count");

    /// <summary>Refuses a count of items, each of at least one byte, that the rest of the file cannot hold.</summary>
    public int Fit(double count, int bytesEach = 1) => count * bytesEach <= Rest.Length
        ? Count(count)
        : throw InputFile.CutShort(subject, $"it announces {count} entries where {Rest.Length} bytes are left");

    public double Value(ElementType type)
    {
        if (!Binary)
            return type == ElementType.Float32 ? (float)Number() : Number();
        Span<byte> element = stackalloc byte[type.Size];
        Skip(type.Size);
        bytes.AsSpan(position - type.Size, type.Size).CopyTo(element);
        double value = 0;
        type.Decode(element, BigEndian, new Span<double>(ref value));
        return value;
    }

    public double[] Values(ElementType type, double count)
    {
        double[] values = new double[Fit(count, Binary ? type.Size : 1)];
        if (Binary)
        {
            type.Decode(Rest[..(values.Length * type.Size)].ToArray(), BigEndian, values);
            position += values.Length * type.Size;
            return values;
        }
        for (int i = 0; i < values.Length; i++)
            values[i] = Value(type);
        return values;
    }

    public InputException Unexpected(ReadOnlySpan<byte> word, string wanted)
    {
        string text = TextFile.Decode(word[..Math.Min(word.Length, 200)]);
        string cause = !Binary && TextFile.Lookalike(text) is { } mark ? $", with {mark}," : "";
        return Fault($"found '{text[..Math.Min(text.Length, 40)]}'{cause} in place of {wanted}");
    }

    public InputException Fault(string clause)
    {
        var before = bytes.AsSpan(0, position);
        int line = 1 + before.Count((byte)'\n') + before.Count((byte)'\r') - before.Count("\r\n"u8);
        string remedy = Rest.IsEmpty && before is not [.., 10 or 13]
            ? "It ends there, so it may be cut short: copy or export it again"
            : "Correct it, or export the file again";
        return new($"{subject}, {(Binary ? $"byte {position}" : $"line {line}")}: {clause}. {remedy}.");
    }

    // 0x1a ends a file from DOS.
    private static bool IsBlank(byte b) => b is 32 or (>= 9 and <= 13) or 0x1a;

    /// <summary>Returns whether a word follows.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private bool SkipBlanks(bool acrossLines)
    {
        ReadOnlySpan<byte> all = bytes;
        for (bool comment = false; position < all.Length; position++)
        {
            byte b = all[position];
            bool lineEnd = b is 10 or 13;
            if (lineEnd && !acrossLines)
                return false;
            comment = !lineEnd && (comment || b == '#');
            if (!comment && !IsBlank(b))
                return true;
        }
        return false;
    }
}
