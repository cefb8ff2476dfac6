using System.Numerics.Tensors;
using Eso.Formats;
using Eso.Geometry;

namespace Eso.Data;

/// <summary>Some samples of a source, as they were read: in doubles, in the file's order, perhaps with NaN.</summary>
internal sealed class SourcePart
{
    private const double LargestValue = 1e30, SmallestScale = 1e-30;

    private readonly double[] values;
    private readonly Func<NdArray> readStrictly;

    /// <param name="axis">That of the samples; null to read all.</param>
    public SourcePart(Source source, Layout layout, int? axis = null, int first = 0, int count = 0)
    {
        var array = source.ReadField(axis, first, count);
        (Source, Layout, values) = (source, layout with { Shape = array.Shape[..layout.Axes.Length] }, array.Values);
        readStrictly = () => axis is int along ? source.Read(along, first, count) : source.Read();
    }

    public Source Source { get; }

    public Layout Layout { get; }

    /// <inheritdoc cref="Layout.Samples"/>
    public IEnumerable<double[]> Samples(Grid? grid) => Layout.Samples(values, grid);

    /// <summary>One sample's values, with the nodes taken from these rows.</summary>
    public double[] InOrder(double[] sample, int[]? rows)
    {
        int channels = Layout.Channels, nodes = sample.Length / (Layout.Frames * channels);
        if (rows is null || nodes == 1)
            return sample;
        var ordered = new double[Layout.Frames * rows.Length * channels];
        for (int row = 0; row < ordered.Length / channels; row++)
        {
            var (frame, node) = Math.DivRem(row, rows.Length);
            Array.Copy(sample, (frame * nodes + rows[node]) * channels, ordered, row * channels, channels);
        }
        return ordered;
    }

    /// <summary>Refuses values that floats cannot learn from. A mask checks for stray NaN itself.</summary>
    public void Check(Mask? mask)
    {
        double largest = mask is null
            ? Math.Abs(TensorPrimitives.MaxMagnitude<double>(values))
            : values.Where(x => double.IsFinite(x) && x != mask.Marker).DefaultIfEmpty().Max(Math.Abs);

        // That refuses it, with its place in the file.
        if (!double.IsFinite(largest))
            readStrictly();
        if (largest is > LargestValue or (> 0 and < SmallestScale))
        {
            string fault = FormattableString.Invariant(
                $"its largest magnitude is {largest:g3}, outside {SmallestScale:g} to {LargestValue:g}");
            throw new InputException($"{Source}: {fault}. Replace fill values, or change the unit.");
        }
    }
}
