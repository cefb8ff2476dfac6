using Eso.Formats;
using Eso.Formats.Meshes;

namespace Eso.Data;

/// <summary>The parts of FILE[:NAME][[SLICE]][@AXES]. Faults in its syntax are FormatExceptions.</summary>
internal sealed record SourceText(string Whole, string File, string? Name, Slice Slice, Axis[]? Axes)
{
    private static readonly string[] AxisNames = [.. Enum.GetNames<Axis>().Select(name => name.ToLowerInvariant())];

    /// <summary>The file's name without its extension, or what is left of a pattern's without its wildcards.</summary>
    public string Stem
    {
        get
        {
            string stem = Path.GetFileNameWithoutExtension(File);
            if (!FilePattern.HasWildcard(stem))
                return stem;
            var pieces = stem.Split('*', '?').Select(piece => piece.Trim('_', '-', '.', ' '));
            return string.Join('_', pieces.Where(piece => piece.Length > 0));
        }
    }

    /// <summary>False for what can only be a column's name.</summary>
    public static bool NamesFile(string text)
    {
        string file = text[..FileLength(text)];
        return Sweeps.RunTemplate.IsOne(text) || ArrayFile.HasKnownExtension(file) || MeshFile.HasKnownExtension(file);
    }

    /// <param name="sampleAxisIsImplied">Whether it is one run's source, whose axes may yet start with sample.</param>
    public static SourceText Parse(string text, bool sampleAxisIsImplied)
    {
        var parts = Parse(text);
        return sampleAxisIsImplied && parts.Axes is [Axis.Sample, .. var own] ? parts with { Axes = own } : parts;
    }

    public static SourceText Parse(string text)
    {
        string file = text[..FileLength(text)];
        string rest = text[file.Length..];

        // From the right, so that a name may hold '@' or brackets if a slice follows it.
        Axis[]? axes = null;
        int at = rest.LastIndexOf('@');
        if (at > rest.LastIndexOf(']'))
        {
            axes = ParseAxes(rest[(at + 1)..]);
            rest = rest[..at];
        }
        var slice = Slice.Everything;
        int open = rest.LastIndexOf('[');
        if (open >= 0)
        {
            if (!rest.EndsWith(']'))
                throw new FormatException("End the slice with ']'.");
            slice = Slice.Parse(rest[(open + 1)..^1]);
            rest = rest[..open];
        }
        string? name = rest switch
        {
            "" => null,
            [':', _, ..] => rest[1..],
            _ => throw new FormatException(
                "Write a source as FILE:NAME[SLICE]@AXES, in that order; all but FILE may be left out."),
        };
        return new SourceText(text, file, name, slice, axes);
    }

    public static Axis[] ParseAxes(string text)
    {
        var axes = new List<Axis>();
        foreach (string word in text.Split(',', StringSplitOptions.TrimEntries))
        {
            int index = Array.IndexOf(AxisNames, word.ToLowerInvariant());
            if (index < 0)
                throw new FormatException($"'{word}' is not an axis. {Spelling.Suggest(word, AxisNames)}");
            if (axes.Contains((Axis)index))
                throw new FormatException($"The axis '{word}' is given twice. Name each axis once.");
            axes.Add((Axis)index);
        }
        return [.. axes];
    }

    /// <summary>A source's text, or a path, from the file's own name on.</summary>
    public static string WithoutFolder(string text)
    {
        int length = FileLength(text);
        return Path.GetFileName(text[..length]) + text[length..];
    }

    /// <summary>The same variable, slice and axes in another file.</summary>
    public SourceText In(string file) => this with { Whole = file + Whole[File.Length..], File = file };

    public (AxisRange[] Ranges, int[] KeptAxes) Resolve(int[] shape)
    {
        try
        {
            return Slice.Resolve(shape);
        }
        catch (FormatException e)
        {
            throw new InputException($"{Whole}: {e.Message}", e);
        }
    }

    /// <summary>A path may hold ':', '[' or '@', so the longest that exists wins; else an extension tells.</summary>
    public static int FileLength(string text)
    {
        var ends = Enumerable.Range(1, text.Length).Where(end => end == text.Length || text[end] is ':' or '[' or '@');
        string[] paths = [.. ends.Select(end => text[..end])];
        string? path = paths.LastOrDefault(p => Path.HasExtension(p) && System.IO.File.Exists(p))
            ?? paths.LastOrDefault(p => FilePattern.HasWildcard(p) && FilePattern.Expand(p).Count > 0)
            ?? paths.FirstOrDefault(ArrayFile.HasKnownExtension)
            ?? paths.LastOrDefault(Path.Exists)
            ?? paths.FirstOrDefault(p => Path.HasExtension(p));
        return (path ?? text).Length;
    }
}
