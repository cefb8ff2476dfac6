using Eso.Formats;
using Eso.Geometry;

namespace Eso.Data;

/// <summary>The meaning of an array's axes, and the passage between that array and samples [frames, nodes, channels].</summary>
internal sealed record Layout(Axis[] Axes, int[] Shape)
{
    public bool Has(Axis axis) => Axes.Contains(axis);

    /// <summary>1 for an axis that the array lacks.</summary>
    public int Length(Axis axis) => Has(axis) ? Shape[Array.IndexOf(Axes, axis)] : 1;

    /// <summary>The grid that the z, y and x axes span, if there are any.</summary>
    public Grid? Grid => Has(Axis.Z) || Has(Axis.Y) || Has(Axis.X) ? new Grid(Length(Axis.Z), Length(Axis.Y), Length(Axis.X)) : null;

    public string AxesText => string.Join(',', Axes).ToLowerInvariant();

    /// <summary>The same axes with another length along one, which is added at the end if it is absent and needed.</summary>
    public Layout With(Axis axis, int length) => Has(axis)
        ? this with { Shape = [.. Axes.Select((other, i) => other == axis ? length : Shape[i])] }
        : length == 1 ? this : axis == Axis.Sample ? new([axis, .. Axes], [length, .. Shape]) : new([.. Axes, axis], [.. Shape, length]);

    /// <summary>The same axes on another domain of the same kind.</summary>
    public Layout On(Grid? grid, int nodes) =>
        grid is null || Has(Axis.Node) ? With(Axis.Node, nodes) : With(Axis.Z, grid.Layers).With(Axis.Y, grid.Rows).With(Axis.X, grid.Columns);

    /// <param name="grid">The domain's grid. Along those of its axes that the array lacks, values repeat.</param>
    public Sample[] Split(double[] array, Grid? grid)
    {
        int[] places = Places(grid);
        var values = new double[places.Length];
        var samples = new Sample[Length(Axis.Sample)];
        for (int sample = 0; sample < samples.Length; sample++)
        {
            long start = sample * Stride(Axis.Sample);
            for (int i = 0; i < places.Length; i++)
                values[i] = array[start + places[i]];
            samples[sample] = new Sample(values, Length(Axis.Time), Length(Axis.Channel));
        }
        return samples;
    }

    public NdArray Join(IReadOnlyList<double[]> samples)
    {
        int[] places = Places(Grid);
        double[] array = Shapes.Allocate(Shape, "The result");
        for (int sample = 0; sample < samples.Count; sample++)
        {
            long start = sample * Stride(Axis.Sample);
            for (int i = 0; i < places.Length; i++)
                array[start + places[i]] = samples[sample][i];
        }
        return new NdArray(Shape, array);
    }

    public override string ToString() => $"{Shapes.Text(Shape)} as {AxesText}";

    private long Stride(Axis axis) => Has(axis) ? Shapes.Strides(Shape)[Array.IndexOf(Axes, axis)] : 0;

    // Where in the array each entry of the first sample lies.
    private int[] Places(Grid? grid)
    {
        (Axis Axis, int Length)[] space = Grid is null || grid is null
            ? [(Axis.Node, Length(Axis.Node))]
            : [(Axis.Z, grid.Layers), (Axis.Y, grid.Rows), (Axis.X, grid.Columns)];
        int[] places = [0];
        foreach (var (axis, length) in ((Axis, int)[])[(Axis.Time, Length(Axis.Time)), .. space, (Axis.Channel, Length(Axis.Channel))])
        {
            int stride = (int)Stride(axis);
            var finer = new int[checked(places.Length * length)];
            for (int i = 0; i < finer.Length; i++)
                finer[i] = places[i / length] + i % length * stride;
            places = finer;
        }
        return places;
    }
}
