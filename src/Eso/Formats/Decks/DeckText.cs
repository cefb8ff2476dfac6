using System.Globalization;
using Eso.Formats.Meshes;

namespace Eso.Formats.Decks;

/// <summary>A line of a deck, or of a file that it includes.</summary>
internal readonly record struct DeckLine(string File, int Number, string Text)
{
    public InputException Fault(string clause, string remedy = "Correct it, or export the deck again") =>
        new($"{File}, line {Number}: {clause}. {remedy}.");

    public InputException Unexpected(string found, string wanted)
    {
        string cause = TextFile.Lookalike(found) is { } mark ? $", with {mark}," : "";
        return Fault($"found '{found[..Math.Min(found.Length, 40)]}'{cause} in place of {wanted}");
    }

    /// <summary>The number of a node, an element or a system of coordinates.</summary>
    public int Label(string field) => int.TryParse(field, NumberStyles.None, null, out int number)
        ? number
        : throw Unexpected(field, "a whole number");

    public InputException Unhandled(string what) => Fault(
        $"{what} makes or moves nodes or elements, which eso does not do",
        "Export a deck that lists them all in place, or name the job's results");
}

/// <summary>The lines of a deck, with those of included files in their places.</summary>
internal sealed class DeckText
{
    /// <summary>Files may be included again and again, until the text outgrows them this much.</summary>
    private const int MostGrowth = 64, FreeBytes = 4 << 20;

    private const int MostIncludes = 10_000;

    private readonly string path;
    private readonly Stack<Source> open = [];
    private readonly OrderedDictionary<string, string> included = [];
    private long bytesRead;
    private int includes;

    public DeckText(string path, byte[] bytes, string format)
    {
        this.path = path;
        FileBytes = bytesRead = bytes.Length;
        Open(path, bytes, format);
    }

    /// <summary>The length of all files so far, each counted once.</summary>
    public long FileBytes { get; private set; }

    public IReadOnlyList<string> IncludedFiles => [.. included.Values];

    /// <summary>The next line that is not blank, without blanks at its end; null after the last.</summary>
    public DeckLine? Next()
    {
        while (open.TryPeek(out var source))
        {
            if (source.Data.Rest.IsEmpty)
            {
                open.Pop();
                continue;
            }
            source.Line++;
            string text = TextFile.Decode(source.Data.Line().TrimEnd(" \t\u001a"u8));
            if (text != "")
                return new(source.Path, source.Line, text);
        }
        return null;
    }

    /// <summary>Has the lines of this file come next. Solvers look for it beside the deck itself first.</summary>
    public void Include(DeckLine line, string name)
    {
        string[] places = [CompanionFile.Locate(path, name), CompanionFile.Locate(line.File, name)];
        string file = Array.Find(places, File.Exists) ?? throw CompanionFile.Missing(line.File, name);
        string fullPath = Path.GetFullPath(file);
        if (open.Count >= FileLimits.Nesting || open.Any(source => Path.GetFullPath(source.Path) == fullPath))
            throw line.Fault($"'{name}' includes itself, or lies more than {FileLimits.Nesting} files deep");
        byte[] bytes = CompanionFile.Contents(file);
        FileBytes += included.TryAdd(fullPath, file) ? bytes.Length : 0;
        bytesRead += bytes.Length;
        if (++includes > MostIncludes || bytesRead > FreeBytes + MostGrowth * FileBytes)
            throw line.Fault("files are included too many times over", "Export the mesh as one file");
        Open(file, bytes, "text");
    }

    private void Open(string file, byte[] bytes, string format)
    {
        var text = TextFile.ToUtf8(bytes);
        if (text.AsSpan().Contains((byte)0))
            throw MeshFile.NotA(file, bytes, format);
        open.Push(new(file, new Scanner(file, text)));
    }

    private sealed record Source(string Path, Scanner Data)
    {
        public int Line { get; set; }
    }
}
