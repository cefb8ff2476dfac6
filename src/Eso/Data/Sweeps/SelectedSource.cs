using Eso.Formats;

namespace Eso.Data.Sweeps;

/// <summary>Some samples of an array, in an order of their own.</summary>
internal sealed class SelectedSource(Source whole, int[] samples) : Source
{
    public override string Text => whole.Text;

    public override Axis[]? Axes => whole.Axes;

    public override IReadOnlyList<string> Files => whole.Files;

    public override bool IsByRun => true;

    public override bool IsComplex => whole.IsComplex;

    /// <summary>The named one, or else the first; −1 if the named axes have none.</summary>
    public static int SampleAxis(Source source) => source.Axes is null ? 0 : Array.IndexOf(source.Axes, Axis.Sample);

    public override string ReadName() => whole.ReadName();

    public override double[]? ReadFrameTimes() => whole.ReadFrameTimes();

    public override SelectedSource AsTold(TimeUse time) => new(whole.AsTold(time), samples);

    public override int[] ReadShape() => ShapeOf(samples.Length);

    public override NdArray Read() => Read(SampleAxis(whole), 0, samples.Length);

    public override NdArray Read(int axis, int start, int count) => Chosen(whole.Read(), axis, start, count);

    public override NdArray ReadField(int? axis, int start, int count) => Chosen(
        whole.ReadField(null, 0, 0), axis ?? SampleAxis(whole), start, axis is null ? samples.Length : count);

    private NdArray Chosen(NdArray array, int axis, int start, int count)
    {
        if (axis != SampleAxis(whole))
            throw new InputException($"{Text}: its runs do not lie along its first axis. Name its axes.");
        var (all, values) = array;
        int inner = (int)Shapes.Count(all[(axis + 1)..]);
        var chosen =
            from outer in Enumerable.Range(0, (int)Shapes.Count(all[..axis]))
            from sample in samples[start..(start + count)]
            from value in new ArraySegment<double>(values, (outer * all[axis] + sample) * inner, inner)
            select value;
        return array with { Shape = [.. all[..axis], count, .. all[(axis + 1)..]], Values = [.. chosen] };
    }

    private int[] ShapeOf(int count) =>
        [.. whole.ReadShape().Select((length, axis) => axis == SampleAxis(whole) ? count : length)];
}
