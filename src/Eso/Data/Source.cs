using Eso.Formats;

namespace Eso.Data;

/// <summary>An array as a user names it: FILE[:NAME][[SLICE]][@AXES]. A pattern as FILE stacks its matches on a new first axis.</summary>
internal sealed record Source
{
    private readonly string? name;
    private readonly Slice slice = Slice.Everything;
    private readonly bool isStack;
    private int[]? shapeInFile;
    private int? onlyFile;

    private Source(string text)
    {
        Text = text;
        string file = text[..FileLength(text)], rest = text[file.Length..];
        isStack = FilePattern.HasWildcard(file) && !File.Exists(file);
        Files = isStack ? FilePattern.Expand(file) : [file];
        if (Files.Count == 0)
            throw new InputException($"No file matches {file}. Check the folder and the pattern.");

        // From the right, so that a name may hold '@' or brackets if a slice follows it.
        if (rest.LastIndexOf('@') is var at && at > rest.LastIndexOf(']'))
            (Axes, rest) = (ParseAxes(rest[(at + 1)..]), rest[..at]);
        if (rest.LastIndexOf('[') is >= 0 and var open)
        {
            slice = rest.EndsWith(']') ? Slice.Parse(rest[(open + 1)..^1]) : throw new FormatException("End the slice with ']'.");
            rest = rest[..open];
        }
        name = rest switch
        {
            "" => null,
            [':', _, ..] => rest[1..],
            _ => throw new FormatException("Write a source as FILE:NAME[SLICE]@AXES, in that order; all but FILE may be left out."),
        };
    }

    public string Text { get; }

    /// <summary>The file, or a pattern's matches in natural order.</summary>
    public IReadOnlyList<string> Files { get; }

    public bool IsPattern => isStack;

    public string FirstFile => Files[onlyFile ?? 0];

    /// <summary>The axes of the sliced array, if the user gave them.</summary>
    public Axis[]? Axes { get; }

    public static Source Parse(string text) => string.IsNullOrWhiteSpace(text)
        ? throw new InputException("A source is empty. Name a file, as in data.npz:x.")
        : Explaining(text, () => new Source(text));

    /// <summary>A source's text, or a path, from the file's own name on.</summary>
    public static string WithoutFolder(string text) => text[(FileLength(text) - Path.GetFileName(text[..FileLength(text)]).Length)..];

    /// <summary>The shape after slicing. Reads no values.</summary>
    public int[] ReadShape()
    {
        var (ranges, keptAxes) = Resolve();
        return Array.ConvertAll(keptAxes, axis => ranges[axis].Count);
    }

    public NdArray Read()
    {
        var (ranges, keptAxes) = Resolve();
        return Read(ranges, keptAxes);
    }

    /// <summary>Reads only <paramref name="count"/> positions along one axis of the sliced array.</summary>
    public NdArray Read(int axis, int start, int count)
    {
        var (ranges, keptAxes) = Resolve();
        var range = ranges[keptAxes[axis]];
        ArgumentOutOfRangeException.ThrowIfNegative(start);
        ArgumentOutOfRangeException.ThrowIfNegative(count);
        ArgumentOutOfRangeException.ThrowIfGreaterThan(count, range.Count - start);
        ranges[keptAxes[axis]] = range with { Start = range[start], Count = count };
        return Read(ranges, keptAxes);
    }

    /// <summary>A source for each file that the slice keeps, as a stack of one. Their shapes may differ.</summary>
    public Source[] PerFile()
    {
        if (!isStack)
            return [this];
        using var file = ArrayFile.Open(Files[0]);
        var kept = Explaining(Text, () => slice.Resolve([Files.Count, .. file.Find(name).Shape])).Ranges[0];
        return [.. Enumerable.Range(0, kept.Count).Select(i => this with { onlyFile = kept[i], shapeInFile = null })];
    }

    /// <summary>The same source in the one file of its pattern that holds its variable. The slice then applies to that variable.</summary>
    public Source InTheFileThatHoldsIt()
    {
        if (!isStack)
            return this;
        bool Holds(string path)
        {
            using var file = ArrayFile.Open(path);
            return file.Variables.Any(variable => variable.Name == name);
        }
        string[] holders = [.. Files.Where(Holds)];
        return holders is [var only] ? new Source(only + Text[FileLength(Text)..]) : throw new InputException(
            $"{Text}: {(holders.Length == 0 ? "no file holds" : string.Join(" and ", holders) + " all hold")} '{name}'. "
            + "Name the one file that is meant.");
    }

    public bool Equals(Source? other) => Text == other?.Text;

    public override int GetHashCode() => Text.GetHashCode(StringComparison.Ordinal);

    public override string ToString() => onlyFile is null ? Text : $"{Text} in {FirstFile}";

    /// <summary>Where FILE ends. A path may hold ':', '[' or '@', so the longest that exists wins; else an extension tells.</summary>
    private static int FileLength(string text)
    {
        var ends = Enumerable.Range(1, text.Length).Where(end => end == text.Length || text[end] is ':' or '[' or '@');
        string[] paths = [.. ends.Select(end => text[..end])];
        string? path = paths.LastOrDefault(p => Path.HasExtension(p) && File.Exists(p))
            ?? paths.LastOrDefault(p => FilePattern.HasWildcard(p) && FilePattern.Expand(p).Count > 0)
            ?? paths.FirstOrDefault(ArrayFile.HasKnownExtension)
            ?? paths.LastOrDefault(Path.Exists)
            ?? paths.FirstOrDefault(p => Path.HasExtension(p));
        return (path ?? text).Length;
    }

    private static Axis[] ParseAxes(string text)
    {
        string[] known = Array.ConvertAll(Enum.GetNames<Axis>(), axis => axis.ToLowerInvariant());
        var axes = new List<Axis>();
        foreach (string word in text.Split(',', StringSplitOptions.TrimEntries))
        {
            int index = Array.IndexOf(known, word.ToLowerInvariant());
            if (index < 0)
                throw new FormatException($"'{word}' is not an axis. {Spelling.Suggest(word, known)}");
            if (axes.Contains((Axis)index))
                throw new FormatException($"The axis '{word}' is given twice. Name each axis once.");
            axes.Add((Axis)index);
        }
        return [.. axes];
    }

    private static T Explaining<T>(string text, Func<T> interpret)
    {
        try
        {
            return interpret();
        }
        catch (FormatException e)
        {
            throw new InputException($"{text}: {e.Message}", e);
        }
    }

    private static NdArray ReadFinite(string path, ArrayVariable variable, AxisRange[] ranges)
    {
        var array = variable.Read(ranges);
        double[] values = array.Values;
        int at = 0;
        while (at < values.Length && double.IsFinite(values[at]))
            at++;
        if (at == values.Length)
            return array;

        long[] strides = Shapes.Strides(array.Shape);
        var index = ranges.Select((range, axis) => range[(int)(at / strides[axis] % range.Count)]);
        throw new InputException(
            $"{path}: the variable '{variable.Name}' has {(double.IsNaN(values[at]) ? "a NaN" : "an infinity")} at index " +
            $"{Shapes.Text(index)}. Mend that value, or leave it out with a slice.");
    }

    private (AxisRange[] Ranges, int[] KeptAxes) Resolve()
    {
        if (shapeInFile is null)
        {
            int[]? shared = null;
            foreach (string path in onlyFile is int index ? [Files[index]] : Files)
            {
                using var file = ArrayFile.Open(path);
                shared = FindShaped(file, path, shared).Shape;
            }
            shapeInFile = shared!;
        }

        var (ranges, keptAxes) = Explaining(Text, () => slice.Resolve(isStack ? [Files.Count, .. shapeInFile] : shapeInFile));
        if (onlyFile is int only)
            ranges[0] = new AxisRange(only, 1, 1);
        if (Axes is not null && Axes.Length != keptAxes.Length)
        {
            throw new InputException(
                $"{Text}: {Axes.Length} axes are named, but the shape {Shapes.Text(keptAxes.Select(axis => ranges[axis].Count))} " +
                $"has {keptAxes.Length}. Name each axis that is left after slicing{(isStack ? "; the first runs over the files" : "")}.");
        }
        return (ranges, keptAxes);
    }

    private ArrayVariable FindShaped(ArrayFile file, string path, int[]? shape)
    {
        var variable = file.Find(name);
        if (shape is null || variable.Shape.SequenceEqual(shape))
            return variable;
        throw new InputException($"{path}: '{variable.Name}' has the shape {Shapes.Text(variable.Shape)}, " + (path == Files[0]
            ? $"but had {Shapes.Text(shape)} a moment ago. Wait until the file is finished."
            : $"but in {Files[0]} it has {Shapes.Text(shape)}. Narrow the pattern to files of one shape."));
    }

    private NdArray Read(AxisRange[] ranges, int[] keptAxes)
    {
        int[] shape = Array.ConvertAll(keptAxes, axis => ranges[axis].Count);
        if (!isStack)
            return new(shape, ReadPart(Files[0], ranges));

        double[] values = Shapes.Allocate(shape, Text);
        for (int i = 0; i < ranges[0].Count; i++)
        {
            double[] part = ReadPart(Files[ranges[0][i]], ranges[1..]);
            part.CopyTo(values, i * part.Length);
        }
        return new(shape, values);
    }

    private double[] ReadPart(string path, AxisRange[] ranges)
    {
        using var file = ArrayFile.Open(path);
        return ReadFinite(path, FindShaped(file, path, shapeInFile), ranges).Values;
    }
}
