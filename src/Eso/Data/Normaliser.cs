namespace Eso.Data;

/// <summary>Which values have statistics of their own.</summary>
internal enum Normalisation
{
    Channel,
    Node,
    Entry,
    None,
}

/// <summary>
/// value = mean + scale · standard value, in doubles.
/// What is constant has scale 0: it is ignored, or predicted exactly.
/// </summary>
/// <param name="shape">[frames, nodes, channels], with 1 for the frames or nodes that share their statistics.</param>
internal sealed class Normaliser(int[] shape, double[] mean, double[] scale)
{
    /// <summary>What varies less than this, against the liveliest of its kind, varies by rounding alone.</summary>
    private const double Still = 1e-6;

    private readonly double[] inverse = Array.ConvertAll(scale, s => s > 0 ? 1 / s : 0);
    private readonly int nodeStride = shape[1] > 1 ? shape[2] : 0;
    private readonly int frameStride = shape[0] > 1 ? shape[1] * shape[2] : 0;

    public int[] Shape => shape;

    public double[] Mean => mean;

    public double[] Scale => scale;

    /// <param name="sampleShape">[frames, nodes, channels].</param>
    public static Normaliser Fit(IEnumerable<double[]> samples, int[] sampleShape, Normalisation kind)
    {
        int frames = kind == Normalisation.Entry ? sampleShape[0] : 1;
        int nodes = kind is Normalisation.Entry or Normalisation.Node ? sampleShape[1] : 1;
        int channels = sampleShape[2];
        int length = frames * nodes * channels;
        if (kind == Normalisation.None || length == 0)
            return new([frames, nodes, channels], new double[length], [.. Enumerable.Repeat(1.0, length)]);

        var (means, spreads) = Moments(samples, length);
        var largest = new double[channels];
        for (int at = 0; at < length; at++)
            largest[at % channels] = Math.Max(largest[at % channels], spreads[at]);
        double[] scales = [.. spreads.Select((spread, at) => spread < Still * largest[at % channels] ? 0 : spread)];
        return new([frames, nodes, channels], means, scales);
    }

    /// <summary>The components of each field get one scale: the root mean square of those that vary.</summary>
    public Normaliser SharedWithin(IReadOnlyList<Field> fields)
    {
        double[] shared = [.. scale];
        for (int row = 0; row < scale.Length; row += shape[2])
        {
            foreach (var field in fields.Where(field => field.Components > 1))
            {
                var own = new ArraySegment<double>(shared, row + field.FirstChannel, field.Components);
                double least = Still * own.Max();
                double common = Math.Sqrt(own.Where(s => s > least).DefaultIfEmpty().Average(s => s * s));
                foreach (ref double s in own.AsSpan())
                    s = s > least ? common : 0;
            }
        }
        return new(shape, mean, shared);
    }

    /// <summary>The index of a node's first channel.</summary>
    public int At(int frame, int node) => frame * frameStride + node * nodeStride;

    public float Standardise(double value, int index) => (float)((value - mean[index]) * inverse[index]);

    /// <summary>The derivative of the standard value by the value.</summary>
    public double Slope(int index) => inverse[index];

    public double Restore(float standard, int index) => mean[index] + scale[index] * standard;

    // Sums of differences from a first value, which do not cancel when the mean is far from 0.
    private static (double[] Means, double[] Spreads) Moments(IEnumerable<double[]> samples, int length)
    {
        double[] first = [];
        var sums = new double[length];
        var squares = new double[length];
        long count = 0;
        foreach (double[] values in samples)
        {
            if (count == 0)
                first = values[..length];
            for (int row = 0; row < values.Length; row += length)
            {
                for (int at = 0; at < length; at++)
                {
                    double difference = values[row + at] - first[at];
                    sums[at] += difference;
                    squares[at] += difference * difference;
                }
            }
            count += values.Length / length;
        }
        double Spread(double sum, int at) => Math.Sqrt(Math.Max(0, squares[at] - sum * sum / count) / count);
        return ([.. first.Select((value, at) => value + sums[at] / count)], [.. sums.Select(Spread)]);
    }
}
