using System.Text;
using System.Text.RegularExpressions;

namespace Eso.Formats.Meshes;

/// <summary>Moves through the lines of a .frd file, whose fields lie in fixed columns and may touch.</summary>
internal sealed partial class FrdLines(string path, ArraySegment<byte> bytes)
{
    private const int NumberWidth = 12;

    private readonly Scanner data = new(path, bytes) { Binary = true };
    private int start;

    /// <summary>The current line, without blanks at its end.</summary>
    public string Text { get; private set; } = "";

    /// <summary>The bytes that follow the current line.</summary>
    public Scanner Data => data;

    public void Next()
    {
        do
        {
            if (data.Rest.IsEmpty)
                throw new EndOfStreamException();
            start = bytes.Count - data.Rest.Length;
            Text = Encoding.Latin1.GetString(data.Line()).TrimEnd(' ', '\t', '\u001a');
        }
        while (Text == "");
    }

    public bool Is(string key) => Text.StartsWith(key, StringComparison.Ordinal);

    /// <summary>Moves to the next line, which must have this key.</summary>
    public void Expect(string key)
    {
        Next();
        if (!Is(key))
            throw Fault($"it should start with '{key}'");
    }

    /// <summary>Moves to the next record of a block of text. False at the block's end.</summary>
    public bool NextRecord()
    {
        Next();
        if (Text == " -3")
            return false;
        return Is(" -1") ? true : throw Fault("it should start with ' -1' or ' -3'");
    }

    public string Field(int column, int width) =>
        column < Text.Length ? Text.Substring(column, Math.Min(width, Text.Length - column)).Trim(' ') : "";

    public int Integer(int column, int width, int? blank = null)
    {
        string field = Field(column, width);
        if (field == "" && blank is { } fallback)
            return fallback;
        bool isWhole = int.TryParse(field, out int value) && field.All(char.IsAsciiDigit);
        return isWhole ? value : throw Fault($"columns {column + 1} to {column + width} should hold a whole number");
    }

    public double Number(string field) => TextFile.TryParseNumber(field, out double value)
        ? value
        : throw Fault($"found '{field}' in place of a number");

    /// <summary>Adds the numbers that fill the line from this column on.</summary>
    public void AddNumbers(int column, int count, List<double> values)
    {
        if (Text.Length == column + count * NumberWidth)
        {
            for (int at = column; at < Text.Length; at += NumberWidth)
                values.Add(FixedNumber(at));
            return;
        }

        // An exponent of three digits makes a field wider.
        for (int i = 0; i < count; i++)
        {
            var match = WideNumber().Match(Text, Math.Min(column, Text.Length));
            if (!match.Success)
                throw Fault($"it should hold {count} numbers, written as -1.23456E+01");
            values.Add(Number(match.Value.TrimStart(' ')));
            column += match.Length;
        }
        if (column != Text.Length)
            throw Fault($"it should end after {count} numbers");
    }

    public InputException Fault(string clause)
    {
        var before = bytes.AsSpan(0, start);
        int line = 1 + before.Count((byte)'\n') + before.Count((byte)'\r') - before.Count("\r\n"u8);
        return new($"{path}, line {line}: {clause}. Copy the file again, or run the job again.");
    }

    private double FixedNumber(int column)
    {
        string field = Field(column, NumberWidth);
        return TextFile.TryParseNumber(Encoding.Latin1.GetBytes(field), out double value) ? value : Number(field);
    }

    // The digit before a point belongs to the next number, not to this one's exponent.
    [GeneratedRegex(
        @"\G *[+-]?(\d\.\d{5}([ED][+-]\d{2,3}?|[+-]\d{3})|NAN|INF)(?=[ +-]|\d\.|$)", RegexOptions.IgnoreCase)]
    private static partial Regex WideNumber();
}
