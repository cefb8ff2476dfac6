using System.Runtime.CompilerServices;
using static System.Runtime.CompilerServices.MethodImplOptions;

namespace Eso.Geometry.Morphing;

/// <summary>A sparse map from one mesh's points to other points. Each row's weights sum to 1.</summary>
/// <param name="starts">Where each row's points and weights start, and where the last row's end.</param>
internal sealed class Interpolation(int from, int[] starts, int[] points, double[] weights)
{
    private int From => from;

    private int To => starts.Length - 1;

    private IEnumerable<IEnumerable<(int Point, double Weight)>> Rows => Enumerable.Range(0, To)
        .Select(row => points[starts[row]..starts[row + 1]].Zip(weights[starts[row]..starts[row + 1]]));

    public static Interpolation Identity(int count) =>
        Of(count, Enumerable.Range(0, count).Select(point => new[] { (point, 1.0) }));

    public static Interpolation Of(int from, IEnumerable<IEnumerable<(int Point, double Weight)>> rows)
    {
        List<int> starts = [0], points = [];
        List<double> weights = [];
        foreach (var row in rows)
        {
            foreach (var (point, weight) in row)
            {
                points.Add(point);
                weights.Add(weight);
            }
            starts.Add(points.Count);
        }
        return new(from, [.. starts], [.. points], [.. weights]);
    }

    /// <summary>The map of its own points followed by another's.</summary>
    public Interpolation Beside(Interpolation other) => Of(
        from + other.From,
        Rows.Concat(other.Rows.Select(row => row.Select(entry => (from + entry.Point, entry.Weight)))));

    /// <summary>[frames, from, channels] to [frames, to, channels]</summary>
    public double[] Apply(double[] values, int channels) => Multiply(values, channels, transposed: false);

    /// <summary>[frames, to, channels] to [frames, from, channels]</summary>
    public double[] Transposed(double[] slopes, int channels) => Multiply(slopes, channels, transposed: true);

    [MethodImpl(AggressiveOptimization)]
    private double[] Multiply(double[] x, int channels, bool transposed)
    {
        var (given, made) = transposed ? (To, from) : (from, To);
        if (channels < 1 || x.Length % (given * channels) != 0)
            throw new ArgumentException($"{x.Length} values are not frames of {given} nodes by {channels} channels.");
        int frames = x.Length / (given * channels);
        var y = new double[checked(frames * made * channels)];
        for (int frame = 0; frame < frames; frame++)
        {
            for (int row = 0; row < To; row++)
            {
                for (int i = starts[row]; i < starts[row + 1]; i++)
                {
                    var (read, write) = transposed ? (row, points[i]) : (points[i], row);
                    int source = (frame * given + read) * channels, target = (frame * made + write) * channels;
                    for (int channel = 0; channel < channels && weights[i] != 0; channel++)
                        y[target + channel] += weights[i] * x[source + channel];
                }
            }
        }
        return y;
    }
}
