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
    private FileHeader? header, firstHeader;

    public FileSource(SourceText text)
    {
        this.text = text;
        IsPattern = FilePattern.HasWildcard(text.File) && !File.Exists(text.File);
        Files = IsPattern ? FilePattern.Expand(text.File) : [text.File];
        if (Files.Count == 0)
            throw new InputException($"No file matches {text.File}. Check the folder and the pattern.");
    }

    private FileSource(FileSource other, SourceText text, int? onlyFile) =>
        (this.text, IsPattern, Files, this.onlyFile) = (text, other.IsPattern, other.Files, onlyFile);

    public SourceText Parts => text;

    public override string Text => text.Whole;

    public override Axis[]? Axes => text.Axes;

    public override IReadOnlyList<string> Files { get; }

    public override bool IsPattern { get; }

    public override bool HasMesh => MeshFile.HasKnownExtension(FirstFile);

    public override string FirstFile => Files[onlyFile ?? 0];

    public override bool IsComplex => FirstHeader.IsComplex;

    /// <summary>Whether each file gives all its times, on a new axis before the variable's own.</summary>
    public bool IsOverTime { get; private init; }

    private FileHeader FirstHeader => header ?? (firstHeader ??= HeaderOf(FirstFile));

    public override string ReadName()
    {
        if (text.Name is not null)
            return text.Name;
        string variable = FirstHeader.Name;
        bool isNamedAfterFile = variable == Path.GetFileNameWithoutExtension(FirstFile);
        return isNamedAfterFile ? text.Stem : variable;
    }

    public override bool ReadIsOnCells() => HasMesh && FirstHeader.IsOnCells;

    public override IReadOnlyList<double> ReadTimes() => HasMesh && !IsOverTime ? FirstHeader.Times : [];

    public override IEnumerable<string> ReadLinkedFiles() => HasMesh && FirstHeader.LinkedFiles.Count > 0
        ? Files.SelectMany(path => (path == FirstFile ? FirstHeader : HeaderOf(path)).LinkedFiles)
        : [];

    public override double[]? ReadFrameTimes()
    {
        var (ranges, keptAxes) = Resolve();
        bool areFilesFrames = IsPattern && onlyFile is null && (Axes is null or [Axis.Time, ..]);
        int axis = Axes is null ? 0 : Array.IndexOf(Axes, Axis.Time);
        if (axis < 0 || keptAxes is [] || (Axes is null && !areFilesFrames))
            return null;
        var range = ranges[keptAxes[axis]];
        int[] frames = [.. Enumerable.Range(0, range.Count).Select(i => range[i])];
        if (areFilesFrames && keptAxes[0] == 0)
            return TimesOf(Array.ConvertAll(frames, frame => Files[frame]));
        var (times, own) = (FirstHeader.Times, keptAxes[axis] - (IsPattern ? 1 : 0));
        bool isTimed = IsOverTime ? own == 0 : FirstHeader.Axes?.ElementAtOrDefault(own) == Axis.Time;
        return isTimed && times.Count == FirstHeader.Shape[own] ? Array.ConvertAll(frames, i => times[i]) : null;
    }

    public override FileSource AsTold(TimeUse time)
    {
        if (IsOverTime || (Axes is not null && !(HasMesh && Axes.Contains(Axis.Time))))
            return this;
        var first = FirstHeader;
        Axis[] files = IsPattern ? [Axis.Sample] : [];
        if (first.HasEarlierTimes && (time == TimeUse.Series || Axes is not null))
        {
            int[] shape = first.OverTime.Shape;
            Axis[] all = [.. files, .. ((Axis[])[Axis.Time, Axis.Node, Axis.Channel]).Take(shape.Length)];
            if (Axes is not null && Axes.Length != KeptOf(all, shape).Length)
                return this;
            var told = text with { Axes = Axes ?? KeptOf(all, shape) };
            return new(this, told, onlyFile) { IsOverTime = true, firstHeader = first.OverTime };
        }
        if (first.Axes is not { } own || Axes is not null || (IsPattern && own.Contains(Axis.Sample)))
            return this;
        if (IsPattern && time == TimeUse.Series && !own.Contains(Axis.Time))
            files = [Axis.Time];
        var axes = KeptOf([.. files, .. own], first.Shape);
        if (time == TimeUse.Samples && !axes.Contains(Axis.Sample))
            axes = Array.ConvertAll(axes, axis => axis == Axis.Time ? Axis.Sample : axis);
        return new(this, text with { Axes = axes }, onlyFile) { firstHeader = first };
    }

    public override int[] ReadShape() => Resolve().Shape;

    public override NdArray Read() => Read(Resolve(), asField: false);

    public override NdArray Read(int axis, int start, int count) => Read(Resolve(axis, start, count), asField: false);

    public override NdArray ReadField(int? axis, int start, int count) =>
        Read(axis is int along ? Resolve(along, start, count) : Resolve(), asField: true);

    public override FileSource[] PerFile()
    {
        if (!IsPattern)
            return [this];
        int[] shape = [Files.Count, .. FirstHeader.Shape];
        var kept = text.Resolve(shape).Ranges[0];
        FileSource Part(int i) => new(this, text, kept[i]) { IsOverTime = IsOverTime };
        return [.. Enumerable.Range(0, kept.Count).Select(Part)];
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

    /// <param name="shape">In one file.</param>
    private Axis[] KeptOf(Axis[] axes, int[] shape) =>
        Array.ConvertAll(text.Resolve(IsPattern ? [Files.Count, .. shape] : shape).KeptAxes, axis => axes[axis]);

    private double[]? TimesOf(string[] frames)
    {
        double[] times = HasMesh && FirstHeader.Times.Count == 1
            ? [.. frames.SelectMany(path => HeaderOf(path).Times)]
            : [];
        return times.Length == frames.Length ? times : FilePattern.NumbersIn(frames);
    }

    private FileHeader HeaderOf(string path) =>
        IsOverTime ? FileHeader.Read(path, text.Name).OverTime : FileHeader.Read(path, text.Name);

    private FileHeader SharedHeader()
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

    private Selection Resolve(int axis, int start, int count)
    {
        var selection = Resolve();
        ref var range = ref selection.Ranges[selection.KeptAxes[axis]];
        ArgumentOutOfRangeException.ThrowIfNegative(start);
        ArgumentOutOfRangeException.ThrowIfNegative(count);
        ArgumentOutOfRangeException.ThrowIfGreaterThan(count, range.Count - start);
        range = range with { Start = range[start], Count = count };
        return selection;
    }

    private NdArray Read(Selection selection, bool asField)
    {
        var ranges = selection.Ranges;
        int[] shape = IsComplex ? [.. selection.Shape, 2] : selection.Shape;
        double[] values = IsPattern
            ? Stacked(ranges[0], shape, file => ReadFile(Files[file], ranges[1..], asField))
            : ReadFile(Files[0], ranges, asField);
        return asField || !IsComplex ? new(shape, values) { IsComplex = IsComplex } : throw new InputException(
            $"{this} is complex, and only a field can be. Take its .real, .imag or .magnitude.");
    }

    private double[] Stacked(AxisRange range, int[] shape, Func<int, double[]> read)
    {
        double[] values = Shapes.Allocate(shape, Text);
        for (int i = 0; i < range.Count; i++)
        {
            double[] part = read(range[i]);
            part.CopyTo(values, i * part.Length);
        }
        return values;
    }

    private double[] ReadFile(string path, AxisRange[] ranges, bool asField)
    {
        using var file = ArrayFile.Open(path);
        if (!IsOverTime)
            return ReadVariable(file, path, ranges, asField);
        double[] AtTime(int time)
        {
            using var then = time + 1 < file.Times.Count ? file.AtTime(time) : null;
            try
            {
                return ReadVariable(then ?? file, path, ranges[1..], asField);
            }
            catch (InputException e) when (then is not null)
            {
                throw new InputException($"At time {file.Times[time]:g6}, {e.Message} A slice can leave it out.", e);
            }
        }
        return Stacked(ranges[0], [.. ranges.Select(range => range.Count), IsComplex ? 2 : 1], AtTime);
    }

    private double[] ReadVariable(ArrayFile file, string path, AxisRange[] ranges, bool asField)
    {
        var variable = file.Find(text.Name);
        CheckShape(path, (variable.Name, FileHeader.ShapeOf(variable)), header!.Shape[(IsOverTime ? 1 : 0)..]);
        if (IsComplex && !variable.IsComplex)
            return [.. variable.Read(ranges).Values.SelectMany(real => new[] { real, 0 })];
        if (variable.IsComplex && !IsComplex)
            throw new InputException($"{path}: '{variable.Name}' is complex, but in {FirstFile} it is real. Mend one.");
        ranges = IsComplex ? [.. ranges, AxisRange.All(2)] : ranges;
        var array = variable.Read(ranges);
        return (asField ? array : Finite(array, ranges, path, variable.Name)).Values;
    }

    /// <summary>A range along each axis, and the axes that no single index has dropped.</summary>
    private sealed record Selection(AxisRange[] Ranges, int[] KeptAxes)
    {
        public int[] Shape => Array.ConvertAll(KeptAxes, axis => Ranges[axis].Count);
    }
}
