using Eso.Formats;
using Eso.Geometry;

namespace Eso.Data;

/// <summary>What an array's axes mean, and the way between that array and samples [frames, nodes, channels].</summary>
internal sealed record Layout(Axis[] Axes, int[] Shape)
{
    /// <summary>Whether the time steps count as further channels, because they are not the target's.</summary>
    public bool FoldsTime { get; init; }

    /// <summary>Whether each entry is two channels: the real and the imaginary part.</summary>
    public bool IsComplex { get; init; }

    public int Frames => FoldsTime ? 1 : Length(Axis.Time);

    public int Channels => Parts * Length(Axis.Channel) * (FoldsTime ? Length(Axis.Time) : 1);

    public bool Has(Axis axis) => Axes.Contains(axis);

    /// <summary>1 for an axis that the array lacks.</summary>
    public int Length(Axis axis) => Has(axis) ? Shape[Array.IndexOf(Axes, axis)] : 1;

    /// <summary>The grid that the z, y and x axes span, if there are any.</summary>
    public Grid? Grid =>
        Has(Axis.Z) || Has(Axis.Y) || Has(Axis.X) ? new Grid(Length(Axis.Z), Length(Axis.Y), Length(Axis.X)) : null;

    public string AxesText => string.Join(',', Axes).ToLowerInvariant();

    /// <summary>For what holds only real numbers: the two parts lie side by side along the channel axis.</summary>
    public Layout AsReal =>
        IsComplex ? With(Axis.Channel, Parts * Length(Axis.Channel)) with { IsComplex = false } : this;

    private int Parts => IsComplex ? 2 : 1;

    private int[] StoredShape => IsComplex ? [.. Shape, Parts] : Shape;

    /// <summary>The same axes with another length along one. An absent axis is added if it is needed.</summary>
    public Layout With(Axis axis, int length)
    {
        if (Has(axis))
            return this with { Shape = [.. Axes.Select((other, i) => other == axis ? length : Shape[i])] };
        if (length == 1)
            return this;
        return axis == Axis.Sample
            ? this with { Axes = [axis, .. Axes], Shape = [length, .. Shape] }
            : this with { Axes = [.. Axes, axis], Shape = [.. Shape, length] };
    }

    /// <summary>The same axes on another domain of the same kind.</summary>
    public Layout On(Grid? grid, int nodes) =>
        grid is null || Has(Axis.Node)
            ? With(Axis.Node, nodes)
            : With(Axis.Z, grid.Layers).With(Axis.Y, grid.Rows).With(Axis.X, grid.Columns);

    /// <param name="grid">The domain's grid. Along those of its axes that the array lacks, values repeat.</param>
    public ValueBlock[] Split(double[] array, Grid? grid) =>
        [.. Samples(array, grid).Select(values => new ValueBlock(values, Frames, Channels))];

    /// <summary>Each sample's values [frames, nodes, channels], in one buffer that the next overwrites.</summary>
    /// <inheritdoc cref="Split" path="/param"/>
    public IEnumerable<double[]> Samples(double[] array, Grid? grid)
    {
        int[] places = Places(grid);
        var values = new double[places.Length];
        for (int sample = 0; sample < Length(Axis.Sample); sample++)
        {
            long start = sample * Stride(Axis.Sample);
            for (int i = 0; i < places.Length; i++)
                values[i] = array[start + places[i]];
            yield return values;
        }
    }

    public NdArray Join(IReadOnlyList<double[]> samples)
    {
        int[] places = Places(Grid);
        double[] array = Shapes.Allocate(StoredShape, "The result");
        for (int sample = 0; sample < samples.Count; sample++)
        {
            long start = sample * Stride(Axis.Sample);
            for (int i = 0; i < places.Length; i++)
                array[start + places[i]] = samples[sample][i];
        }
        return new NdArray(StoredShape, array) { IsComplex = IsComplex };
    }

    /// <summary>The transpose of reading this array into some of the samples' channels: repeats are summed.</summary>
    public NdArray Collect(IReadOnlyList<double[]> samples, Domain domain, int firstChannel, int channels)
    {
        int[] places = Places(domain.Grid);
        var (own, frames) = (Channels, Frames);
        int nodes = places.Length / (frames * own);
        double[] array = Shapes.Allocate(StoredShape, "The result");
        foreach (var (sample, values) in samples.Index())
        {
            long start = sample * Stride(Axis.Sample);
            for (int row = 0; row < values.Length / channels; row++)
            {
                int frame = frames > 1 ? row / domain.Nodes : 0;
                int node = nodes > 1 ? row % domain.Nodes : 0;
                int at = (frame * nodes + node) * own;
                for (int c = 0; c < own; c++)
                    array[start + places[at + c]] += values[row * channels + firstChannel + c];
            }
        }
        return new NdArray(StoredShape, array) { IsComplex = IsComplex };
    }

    public override string ToString() =>
        $"{Shapes.Text(Shape)} as {AxesText}{(FoldsTime ? ", its times as channels" : "")}"
        + (IsComplex ? ", complex" : "");

    private long Stride(Axis axis) => Has(axis) ? Shapes.Strides(StoredShape)[Array.IndexOf(Axes, axis)] : 0;

    // Where in the array each entry of the first sample lies.
    private int[] Places(Grid? grid)
    {
        (Axis Axis, int Length)[] space = Grid is null || grid is null
            ? [(Axis.Node, Length(Axis.Node))]
            : [(Axis.Z, grid.Layers), (Axis.Y, grid.Rows), (Axis.X, grid.Columns)];
        var time = (Axis.Time, Length(Axis.Time));
        var channel = (Axis.Channel, Length(Axis.Channel));
        (Axis, int)[] order = FoldsTime ? [.. space, time, channel] : [time, .. space, channel];
        int[] places = [0];
        foreach (var (axis, length) in order)
        {
            int stride = (int)Stride(axis);
            var finer = new int[checked(places.Length * length)];
            for (int outer = 0; outer < places.Length; outer++)
            {
                for (int i = 0; i < length; i++)
                    finer[outer * length + i] = places[outer] + i * stride;
            }
            places = finer;
        }
        return IsComplex ? [.. places.SelectMany(real => new[] { real, real + 1 })] : places;
    }
}
