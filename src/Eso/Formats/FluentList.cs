using System.Text.RegularExpressions;

namespace Eso.Formats;

/// <summary>A list in brackets: its words and quoted texts, the numbers after them, and the lists in it.</summary>
internal sealed partial record FluentList(int Line, List<string> Words, List<double> Numbers, List<FluentList> Lists)
{
    private const int MostQuoted = 40, Deepest = 2;

    /// <summary>The outermost lists of a file.</summary>
    public static List<FluentList> Read(string path, Stream stream)
    {
        Stack<FluentList> open = new([new(0, [], [], [])]);
        foreach (var (index, line) in TextFile.Lines(path, stream, "a Fluent profile or XY plot").Index())
        {
            foreach (Match token in Token().Matches(line))
            {
                string text = token.Value;
                var list = open.Peek();
                if (text == "(" && open.Count <= Deepest)
                {
                    open.Push(new(index + 1, [], [], []));
                    list.Lists.Add(open.Peek());
                }
                else if (text == ")" && open.Count > 1)
                {
                    open.Pop();
                }
                else if (open.Count == 1 || text == "(" || !list.TryAdd(text, isOuter: open.Count == 2))
                {
                    throw new InputException(
                        $"{path}: line {index + 1} has '{text[..Math.Min(text.Length, MostQuoted)]}', which does not "
                        + "belong there in a Fluent profile or XY plot. Mend that line.");
                }
            }
        }
        return open.Count == 1
            ? open.Peek().Lists
            : throw InputFile.CutShort(path, $"the bracket in line {open.Peek().Line} is not closed");
    }

    // An inner list starts with its name, which may look like a number.
    private bool TryAdd(string text, bool isOuter)
    {
        if ((isOuter || Words.Count > 0) && TextFile.TryParseNumber(text, out double number))
            Numbers.Add(number);
        else if (Numbers.Count == 0 && Lists.Count == 0)
            Words.Add(text.Trim('"'));
        else
            return false;
        return true;
    }

    [GeneratedRegex("""[()]|"[^"]*"|[^\s()]+""")]
    private static partial Regex Token();
}
