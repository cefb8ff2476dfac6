using Eso.Formats;
using Eso.Formats.Meshes;

namespace Eso.Data;

/// <summary>An array in a file. A pattern stacks its matches on a new first axis.</summary>
internal sealed class FileSource : Source
{
    private readonly SourceText text;

    /// <summary>The one file of the pattern that this source stands for, if it does not stand for all.</summary>
    private readonly int? onlyFile;

    // The header that all files share is known only once they have been compared.
    private Header? header, firstHeader;

    public FileSource(SourceText text)
    {
        this.text = text;
        IsPattern = FilePattern.HasWildcard(text.File) && !File.Exists(text.File);
        Files = IsPattern ? FilePattern.Expand(text.File) : [text.File];
        if (Files.Count == 0)
            throw new InputException($"No file matches {text.File}. Check the folder and the pattern.");
    }

    private FileSource(FileSource pattern, int onlyFile)
    {
        text = pattern.text;
        IsPattern = true;
        Files = pattern.Files;
        this.onlyFile = onlyFile;
    }

    public SourceText Parts => text;

    public override string Text => text.Whole;

    public override Axis[]? Axes => text.Axes;

    public override IReadOnlyList<string> Files { get; }

    public override bool IsPattern { get; }

    public override bool HasMesh => MeshFile.HasKnownExtension(FirstFile);

    public override string FirstFile => Files[onlyFile ?? 0];

    private Header FirstHeader => header ?? (firstHeader ??= HeaderOf(FirstFile));

    public override string ReadName()
    {
        if (text.Name is not null)
            return text.Name;
        string variable = FirstHeader.Name;
        bool isNamedAfterFile = variable == Path.GetFileNameWithoutExtension(FirstFile);
        return isNamedAfterFile ? text.Stem : variable;
    }

    public override bool ReadIsOnCells() => HasMesh && FirstHeader.IsOnCells;

    public override IReadOnlyList<double> ReadTimes() => HasMesh ? FirstHeader.Times : [];

    public override int[] ReadShape() => Resolve().Shape;

    public override NdArray Read() => Read(Resolve());

    public override NdArray Read(int axis, int start, int count)
    {
        var selection = Resolve();
        ref var range = ref selection.Ranges[selection.KeptAxes[axis]];
        ArgumentOutOfRangeException.ThrowIfNegative(start);
        ArgumentOutOfRangeException.ThrowIfNegative(count);
        ArgumentOutOfRangeException.ThrowIfGreaterThan(count, range.Count - start);
        range = range with { Start = range[start], Count = count };
        return Read(selection);
    }

    public override FileSource[] PerFile()
    {
        if (!IsPattern)
            return [this];
        int[] shape = [Files.Count, .. FirstHeader.Shape];
        var kept = text.Resolve(shape).Ranges[0];
        return [.. Enumerable.Range(0, kept.Count).Select(i => new FileSource(this, kept[i]))];
    }

    /// <summary>The same source in the one file of its pattern that holds its variable.</summary>
    public FileSource InTheFileThatHoldsIt()
    {
        if (!IsPattern)
            return this;
        string[] holders = [.. Files.Where(HoldsVariable)];
        if (holders is [var only])
            return new FileSource(text.In(only));
        string who = holders.Length == 0 ? "no file holds" : string.Join(" and ", holders) + " all hold";
        throw new InputException($"{Text}: {who} '{text.Name}'. Name the one file that is meant.");
    }

    public override string ToString() => onlyFile is null ? Text : $"{Text} in {FirstFile}";

    private bool HoldsVariable(string path)
    {
        using var file = ArrayFile.Open(path);
        return file.Variables.Any(variable => variable.Name == text.Name);
    }

    private Header HeaderOf(string path)
    {
        using var file = ArrayFile.Open(path);
        var variable = file.Find(text.Name);
        return new(variable.Name, variable.Shape, variable.IsOnCells, file.Times);
    }

    private Header SharedHeader()
    {
        var first = FirstHeader;
        foreach (string path in onlyFile is null ? Files.Skip(1) : [])
        {
            var other = HeaderOf(path);
            CheckShape(path, (other.Name, other.Shape), first.Shape);
        }
        return first;
    }

    private void CheckShape(string path, (string Name, int[] Shape) found, int[] expected)
    {
        if (found.Shape.SequenceEqual(expected))
            return;
        string contrast = path == Files[0]
            ? $"but had {Shapes.Text(expected)} a moment ago. Wait until the file is finished."
            : $"but in {Files[0]} it has {Shapes.Text(expected)}. Narrow the pattern to files of one shape.";
        throw new InputException($"{path}: '{found.Name}' has the shape {Shapes.Text(found.Shape)}, {contrast}");
    }

    private Selection Resolve()
    {
        header ??= SharedHeader();
        int[] whole = IsPattern ? [Files.Count, .. header.Shape] : header.Shape;
        var (ranges, keptAxes) = text.Resolve(whole);
        if (onlyFile is int only)
            ranges[0] = new AxisRange(only, 1, 1);
        var selection = new Selection(ranges, keptAxes);
        CheckAxes(selection.Shape);
        return selection;
    }

    private NdArray Read(Selection selection)
    {
        var (ranges, shape) = (selection.Ranges, selection.Shape);
        if (!IsPattern)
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
        var variable = file.Find(text.Name);
        CheckShape(path, (variable.Name, variable.Shape), header!.Shape);
        return Finite(variable.Read(ranges), ranges, path, variable.Name).Values;
    }

    private sealed record Header(string Name, int[] Shape, bool IsOnCells, IReadOnlyList<double> Times);

    /// <summary>A range along each axis, and the axes that no single index has dropped.</summary>
    private sealed record Selection(AxisRange[] Ranges, int[] KeptAxes)
    {
        public int[] Shape => Array.ConvertAll(KeptAxes, axis => Ranges[axis].Count);
    }
}
