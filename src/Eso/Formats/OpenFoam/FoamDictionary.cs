namespace Eso.Formats.OpenFoam;

/// <summary>
/// The top-level entries of a field's file. Short ones are kept, so that $name can stand for them. Nothing is run and
/// no other file is opened: what would need that is a NotSupportedException, whose message is a clause.
/// </summary>
internal sealed class FoamDictionary(FoamScanner text)
{
    private const int MostTokens = 32;

    private readonly Dictionary<string, List<string>> entries = [];

    /// <summary>Passes over all up to the brace that closes the one just taken.</summary>
    public static void SkipBlock(FoamScanner text)
    {
        for (int depth = 1; depth > 0;)
            depth += text.Token() switch { "{" => 1, "}" => -1, _ => 0 };
    }

    public static NotSupportedException NotEvaluated(string token) => new(
        $"its values depend on '{token}', which eso does not evaluate (foamDictionary -expand writes them out)");

    /// <summary>Moves past the next keyword "internalField", or else to where none can follow.</summary>
    /// <param name="afterOne">Whether one was read. A later entry replaces it, so the search goes on.</param>
    /// <param name="binary">Whether boundaryField may hold raw bytes, which cannot be passed over.</param>
    public bool FindInternalField(bool afterOne, bool binary)
    {
        while (text.Peek() != FoamScanner.End)
        {
            switch (text.Token())
            {
                case "internalField":
                    return true;
                case "boundaryField" when binary:
                    return false;
                case ";":
                    break;
                case "#include" or "#includeEtc" or "#includeIfPresent" or "#sinclude" when !afterOne:
                    text.Token();
                    // The included file may redefine any of them.
                    entries.Clear();
                    break;
                case var key when key is ['#' or '$', ..] or "referenceLevel":
                    throw NotEvaluated(key);
                case var key:
                    ReadEntry(key.TrimStart('"'));
                    break;
            }
        }
        return false;
    }

    /// <summary>The tokens up to the semicolon, with known names replaced. A long entry is cut off.</summary>
    public List<string> Value(string first)
    {
        List<string> tokens = [];
        for (string token = first; token != ";"; token = text.Token())
        {
            if (token == "$" && text.Take('{'))
            {
                token += text.Token();
                SkipBlock(text);
            }
            if (token == "{")
                SkipBlock(text);
            if (tokens.Count < MostTokens)
                tokens.AddRange(token is ['$', .. var name] ? entries.GetValueOrDefault(name, [token]) : [token]);
        }
        return tokens;
    }

    private void ReadEntry(string key)
    {
        if (text.Take('{'))
        {
            SkipBlock(text);
            entries.Remove(key);
            return;
        }
        entries[key] = Value(text.Token());
    }
}
