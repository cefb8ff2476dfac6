using Eso.Formats;

namespace Eso.Data;

/// <summary>A program's own array. It is read in place, and never changed.</summary>
internal sealed class MemorySource : Source
{
    private const string Place = "An array in memory";

    private readonly NdArray array;

    /// <param name="axes">As in "sample,node"; null to have them worked out.</param>
    public MemorySource(string name, NdArray array, string? axes)
    {
        this.array = array;
        Text = name;
        Axes = axes is null ? null : Explaining(name, () => SourceText.ParseAxes(axes));
        CheckAxes(array.Shape);
    }

    public override string Text { get; }

    public override Axis[]? Axes { get; }

    /// <summary>The tables whose rows it was gathered from, if any.</summary>
    public string[] Origins { get; init; } = [];

    public override IReadOnlyList<string> Files => Origins;

    public override bool IsByRun => Origins.Length > 0;

    public override string ReadName() => Text;

    public override int[] ReadShape() => array.Shape;

    public override NdArray Read() => Finite(array, Everything(), Place, Text);

    public override NdArray Read(int axis, int start, int count) =>
        Finite(ReadField(axis, start, count), Ranges(axis, start, count), Place, Text);

    public override NdArray ReadField(int? axis, int start, int count) =>
        axis is int along && count != array.Shape[along]
            ? new MemoryVariable(Place, Text, array.Shape, "float64", () => array.Values)
                .Read(Ranges(along, start, count))
            : array;

    private AxisRange[] Ranges(int axis, int start, int count)
    {
        var ranges = Everything();
        ranges[axis] = ranges[axis] with { Start = start, Count = count };
        return ranges;
    }

    private AxisRange[] Everything() => Array.ConvertAll(array.Shape, AxisRange.All);
}
