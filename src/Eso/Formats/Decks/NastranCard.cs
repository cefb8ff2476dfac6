using System.Globalization;
using System.Text;
using Eso.Geometry;

namespace Eso.Formats.Decks;

/// <summary>
/// An entry of bulk data, in small, large or free field. Its fields count from 0 after the name, and run on through
/// its continuations, without their marks.
/// </summary>
internal sealed class NastranCard
{
    private const int Small = 8, Large = 16, DataColumns = 64, FieldsOnLine = 8;

    private readonly List<string> fields = [];

    /// <summary>The mark at the end of its latest line.</summary>
    private string mark = "";

    public NastranCard(DeckLine line)
    {
        Line = line;
        Name = NameOf(line.Text);
        Add(line);
    }

    public DeckLine Line { get; }

    public string Name { get; }

    public string this[int field] => field < fields.Count ? fields[field] : "";

    /// <summary>Without its comment, and with each tab filled to the next field.</summary>
    public static string Plain(string text)
    {
        // These two start a comment in OptiStruct.
        if (text is ['#', ..] or ['/', '/', ..])
            return "";
        text = text.IndexOf('$') is >= 0 and int comment ? text[..comment].TrimEnd() : text;
        if (!text.Contains('\t'))
            return text;
        var plain = new StringBuilder();
        foreach (char letter in text)
            plain.Append(letter == '\t' ? ' ' : letter, letter == '\t' ? Small - plain.Length % Small : 1);
        return plain.ToString();
    }

    /// <summary>Empty for a continuation.</summary>
    public static string NameOf(string text) =>
        Head(text) is not ['+' or '*', ..] and var head ? head.TrimEnd('*', ' ').ToUpperInvariant() : "";

    public void Continue(DeckLine line)
    {
        string head = Head(line.Text);
        if (mark.Length > 1 && head.Length > 1 && !Label(mark).Equals(Label(head), StringComparison.OrdinalIgnoreCase))
            throw Unfinished();
        if (!head.StartsWith('*') && fields.Count % FieldsOnLine != 0)
            throw line.Fault("the second half of a line of large fields should start with '*'");
        Add(line);
    }

    /// <summary>Refuses it if it names a continuation that has not followed.</summary>
    public void CheckEnd()
    {
        if (mark is ['+' or '*', _, ..])
            throw Unfinished();
    }

    public int Integer(int field, int? blank = null) =>
        this[field] == "" && blank is { } fallback ? fallback : Line.Label(this[field].TrimStart('+'));

    public Point3 Point(int first) => new(Real(first), Real(first + 1), Real(first + 2));

    private static bool IsFree(string text) => text.AsSpan(0, Math.Min(text.Length, Small + DataColumns)).Contains(',');

    private static string Head(string text) =>
        IsFree(text) ? text[..text.IndexOf(',')].Trim() : Columns(text, 0, Small);

    private static string Label(string mark) => mark.TrimStart('+', '*', ' ');

    private static string Columns(string text, int first, int width) =>
        first < text.Length ? text.AsSpan(first, Math.Min(width, text.Length - first)).Trim().ToString() : "";

    private InputException Unfinished() => Line.Fault(
        $"the continuation '{mark}' of this {Name} does not follow it", "Put it there, or export the deck again");

    /// <summary>An exponent needs no letter, as in 1.5-3. A blank is 0.</summary>
    private double Real(int field)
    {
        string text = this[field].Replace('D', 'E').Replace('d', 'E').Replace('e', 'E');
        if (text == "")
            return 0;
        int sign = text.AsSpan().LastIndexOfAny('+', '-');
        if (sign > 0 && text[sign - 1] != 'E')
            text = text.Insert(sign, "E");
        bool isNumber = double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out double value);
        return isNumber && double.IsFinite(value) ? value : throw Line.Unexpected(this[field], "a number");
    }

    private void Add(DeckLine line)
    {
        string head = Head(line.Text);
        int width = head is ['*', ..] or [not '+', .., '*'] ? Large : Small;
        int count = DataColumns / width;
        if (IsFree(line.Text))
        {
            AddFree(line.Text.Split(',', StringSplitOptions.TrimEntries)[1..], count);
            return;
        }
        for (int i = 0; i < count; i++)
            fields.Add(Columns(line.Text, Small + i * width, width));
        mark = Columns(line.Text, Small + DataColumns, Small);
    }

    // A line may end early, or run on past the place of its mark.
    private void AddFree(string[] given, int count)
    {
        bool hasMark = given.Length == count + 1 && given[^1] is not [>= '0' and <= '9' or '-' or '.', ..];
        mark = hasMark ? given[^1] : "";
        fields.AddRange(hasMark ? given[..^1] : given);
        while (fields.Count % count != 0)
            fields.Add("");
    }
}
