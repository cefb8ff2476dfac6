using Eso.Formats;

namespace Eso.Data;

/// <summary>Series of unequal lengths, a file each. It has the shortest one's shape, and is read by files.</summary>
internal sealed class RaggedSource(Source whole, Source[] parts) : Source
{
    public override string Text => whole.Text;

    public override Axis[]? Axes => parts[0].Axes;

    public override IReadOnlyList<string> Files => whole.Files;

    public override string FirstFile => whole.FirstFile;

    public override bool IsPattern => true;

    public override bool IsByRun => whole.IsByRun;

    public override bool HasMesh => whole.HasMesh;

    public override bool IsComplex => whole.IsComplex;

    /// <summary>The source itself, unless its files differ in their count of frames.</summary>
    public static Source OfSeries(Source source)
    {
        if (!source.IsPattern || source.Axes is [Axis.Time, ..] || (source.HasMesh && source.Axes is null))
            return source;
        var parts = source.PerFile();
        int[][] shapes = Array.ConvertAll(parts, part => part.ReadShape());
        if (shapes[0].Length < 3 || shapes.Any(shape => shape.Length != shapes[0].Length))
            return source;
        int time = parts[0].Axes is { } axes ? Array.IndexOf(axes, Axis.Time) : 1;
        return time > 0 && shapes.Any(shape => shape[time] != shapes[0][time])
            ? new RaggedSource(source, parts)
            : source;
    }

    public override string ReadName() => whole.ReadName();

    public override bool ReadIsOnCells() => whole.ReadIsOnCells();

    public override IEnumerable<string> ReadLinkedFiles() => whole.ReadLinkedFiles();

    public override int[] ReadShape() =>
        [parts.Length, .. parts.Select(part => part.ReadShape()).MinBy(shape => Shapes.Count(shape))![1..]];

    public override NdArray Read() => throw Unequal();

    public override NdArray Read(int axis, int start, int count) => throw Unequal();

    public override Source[] PerFile() => parts;

    private InputException Unequal() =>
        new($"{Text}: its series differ in length, and so form no array. Cut them to one length with a slice.");
}
