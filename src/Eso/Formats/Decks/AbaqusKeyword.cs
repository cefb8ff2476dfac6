namespace Eso.Formats.Decks;

/// <summary>A line such as "*Element, type=C3D8". Outside values, blanks and letter case mean nothing.</summary>
internal sealed class AbaqusKeyword
{
    private readonly Dictionary<string, string> parameters = [];

    public AbaqusKeyword(DeckLine line)
    {
        Line = line;
        List<string> fields = [.. Fields(line.Text)];
        Title = fields[0].Trim().ToUpperInvariant();
        Name = Plain(Title);
        foreach (string[] pair in fields.Skip(1).Select(field => field.Split('=', 2)))
            parameters[Plain(pair[0])] = pair is [_, var value] ? value.Trim().Trim('"') : "";
    }

    public DeckLine Line { get; }

    /// <summary>As in "*END PART".</summary>
    public string Title { get; }

    /// <summary>As in "*ENDPART".</summary>
    public string Name { get; }

    public string? this[string parameter] => parameters.GetValueOrDefault(parameter);

    public string Required(string parameter) =>
        this[parameter] is { Length: > 0 } value ? value : throw Line.Fault($"{Title} lacks {parameter}=");

    private static string Plain(string text) =>
        string.Concat(text.Where(letter => !char.IsWhiteSpace(letter))).ToUpperInvariant();

    // A comma between quotes is part of a name.
    private static IEnumerable<string> Fields(string text)
    {
        int start = 0;
        bool isQuoted = false;
        for (int i = 0; i < text.Length; i++)
        {
            isQuoted ^= text[i] == '"';
            if (text[i] != ',' || isQuoted)
                continue;
            yield return text[start..i];
            start = i + 1;
        }
        yield return text[start..];
    }
}
