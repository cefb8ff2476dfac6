using System.Text;
using System.Text.RegularExpressions;
using Eso.Formats.Meshes;

namespace Eso.Formats.Decks;

/// <summary>The mesh in the bulk data of a Nastran or OptiStruct deck.</summary>
internal sealed partial class NastranReader(string path, DeckText text)
{
    private readonly DeckMesh mesh = new();
    private readonly NastranGrids grids = new();
    private readonly OrderedDictionary<string, int> noCells = [];
    private readonly OrderedDictionary<string, bool> otherCards = [];
    private int partlyQuadratic;

    /// <summary>The card that further lines may continue; null if it is not needed.</summary>
    private NastranCard? open;

    public static Dataset Read(string path, byte[] bytes)
    {
        // What precedes the bulk data may include files that only the solver has.
        var text = new DeckText(path, bytes, "a Nastran deck");
        var ahead = new DeckText(path, bytes, "a Nastran deck");
        while (ahead.Next() is { } line && !Is(line, "ENDDATA"))
        {
            if (Is(line, "BEGIN") && BeginBulk().IsMatch(NastranCard.Plain(line.Text)))
                return new NastranReader(path, ahead).Read();
        }
        return new NastranReader(path, text).Read();
    }

    private static bool Is(DeckLine line, string word) =>
        line.Text.AsSpan().TrimStart().StartsWith(word, StringComparison.OrdinalIgnoreCase);

    private static bool IsNeeded(string name) => NastranGrids.Takes(name) || NastranElement.Of(name) is not null;

    [GeneratedRegex(@"^\s*BEGIN\s+BULK$", RegexOptions.IgnoreCase)]
    private static partial Regex BeginBulk();

    [GeneratedRegex(
        "^(RBE|RBAR|RROD|RSPLINE|RTRPLT|RJOINT|CONM|CMASS|CELAS|CDAMP|CVISC|CBUSH|CGAP|CWELD|CFAST|PLOTEL)")]
    private static partial Regex NoCell();

    [GeneratedRegex("^(=|EGRID|GRID[BG]$|CGEN|SEBULK|SELOC|SEMPLN|INSTNCE|RELOC)")]
    private static partial Regex MakesOrMoves();

    private Dataset Read()
    {
        while (text.Next() is { } line && !Is(line, "ENDDATA"))
        {
            if (Is(line, "INCLUDE"))
                text.Include(line, IncludedName(line));
            else if (NastranCard.Plain(line.Text) is { Length: > 0 } plain)
                Read(line with { Text = plain });
        }
        Close();
        grids.AddTo(mesh);
        if (mesh.Points.Count == 0)
            throw new InputException($"{path} has no GRID cards. Check that it is a Nastran deck with a mesh.");
        List<SkippedEntry> leftOut = [.. DeckMesh.LeftOut(noCells, [.. otherCards.Keys])];
        if (partlyQuadratic > 0)
        {
            string reason = $"elements that have only some count by their corners ({partlyQuadratic} of them)";
            leftOut.Add(new("mid-side nodes", reason) { Remedy = "Give every edge one" });
        }
        var dataset = DeckMesh.Join(path, [(mesh, point => point)]);
        return dataset with { LeftOut = leftOut, LinkedFiles = text.IncludedFiles };
    }

    private void Read(DeckLine line)
    {
        if (Is(line, "BEGIN") && !BeginBulk().IsMatch(line.Text))
            throw line.Fault("superelements and modules are not read", "Export the mesh as one set of bulk data");
        string name = NastranCard.NameOf(line.Text);
        if (name == "")
        {
            open?.Continue(line);
            return;
        }
        if (open is not null && name[0] is (>= '0' and <= '9') or '-' or '.')
            throw line.Fault("a continuation should start with '+', '*', a comma or eight blanks");
        Close();
        if (MakesOrMoves().IsMatch(name))
            throw line.Unhandled($"'{name}'");
        if (IsNeeded(name))
            open = new(line);
        else if (IsMisaligned(line, name))
            throw line.Fault("the fields should take 8 or 16 columns each, or have commas between them");
        else if (NoCell().IsMatch(name))
            noCells[name] = noCells.GetValueOrDefault(name) + 1;
        else
            otherCards.TryAdd(name, true);
    }

    // As in "GRID 1 0 1.5", or a name that is indented into the next field.
    private static bool IsMisaligned(DeckLine line, string name)
    {
        string word = string.Concat(line.Text.TrimStart().TakeWhile(char.IsAsciiLetterOrDigit)).ToUpperInvariant();
        return word != name && IsNeeded(word);
    }

    private void Close()
    {
        if (open is not { } card)
            return;
        open = null;
        card.CheckEnd();
        if (NastranElement.Of(card.Name) is not { } element)
        {
            grids.Add(card);
            return;
        }
        mesh.AddElement(card.Line, card.Integer(0), element.Kind, element.Nodes(card, out bool dropsMiddles));
        partlyQuadratic += dropsMiddles ? 1 : 0;
    }

    /// <summary>A name in quotes may run over several lines.</summary>
    private string IncludedName(DeckLine line)
    {
        string rest = line.Text.TrimStart()["INCLUDE".Length..].TrimStart(' ', '\t', ',');
        if (rest is not ['\'' or '"', ..])
            return NastranCard.Plain(rest);
        char quote = rest[0];
        var name = new StringBuilder();
        for (rest = rest[1..]; !rest.Contains(quote); rest = Following())
            name.Append(rest);
        return name.Append(rest[..rest.IndexOf(quote)]).ToString();

        string Following() => text.Next()?.Text.TrimStart() ?? throw line.Fault("the name has no closing quote");
    }
}
