namespace Eso.Formats.Decks;

/// <summary>Moves through the keywords of a deck and their data, past comments and into included files.</summary>
internal sealed class AbaqusLines(DeckText text)
{
    /// <summary>A line that was read too early, to see whether it continues a keyword.</summary>
    private DeckLine? held;

    /// <summary>The keyword that ended the latest data.</summary>
    private AbaqusKeyword? coming;

    /// <summary>Passes over any data that are left. Null at the end.</summary>
    public AbaqusKeyword? NextKeyword()
    {
        while (NextData() is not null)
            continue;
        var keyword = coming;
        coming = null;
        return keyword;
    }

    /// <summary>Null where a keyword or the end comes next.</summary>
    public DeckLine? NextData()
    {
        while (coming is null && NextLine() is { } line)
        {
            if (!line.Text.StartsWith('*'))
                return line;
            var keyword = new AbaqusKeyword(WithContinuations(line));
            if (keyword.Name == "*INCLUDE")
                Include(keyword);
            else
                coming = keyword;
        }
        return null;
    }

    /// <summary>Has the file that INPUT= names come next.</summary>
    public void Include(AbaqusKeyword keyword)
    {
        if (held is not null)
            throw keyword.Line.Fault("the line ends in a comma, but no parameter follows");
        text.Include(keyword.Line, keyword.Required("INPUT"));
    }

    private DeckLine? NextLine()
    {
        var line = held ?? text.Next();
        held = null;
        while (line?.Text.AsSpan().TrimStart().StartsWith("**") == true)
            line = text.Next();
        return line is { } found ? found with { Text = found.Text.TrimStart() } : null;
    }

    // CalculiX lets a keyword end in a comma that continues nothing.
    private DeckLine WithContinuations(DeckLine line)
    {
        List<string> parts = [line.Text];
        while (parts[^1].EndsWith(',') && NextLine() is { } next)
        {
            if (!char.IsAsciiLetter(next.Text.FirstOrDefault()))
            {
                held = next;
                break;
            }
            parts.Add(next.Text);
        }
        return line with { Text = string.Concat(parts) };
    }
}
