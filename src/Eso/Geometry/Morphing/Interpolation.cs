using System.Runtime.CompilerServices;
using static System.Runtime.CompilerServices.MethodImplOptions;

namespace Eso.Geometry.Morphing;

/// <summary>A sparse map from one mesh's nodes to other points. Each row's weights sum to 1.</summary>
/// <param name="nodes">[to, width], as are the weights.</param>
internal sealed class Interpolation(int from, int width, int[] nodes, double[] weights)
{
    private int To => nodes.Length / width;

    public static Interpolation Identity(int count) =>
        new(count, 1, [.. Enumerable.Range(0, count)], [.. Enumerable.Repeat(1.0, count)]);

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
            for (int i = 0; i < nodes.Length; i++)
            {
                if (weights[i] == 0)
                    continue;
                var (read, write) = transposed ? (i / width, nodes[i]) : (nodes[i], i / width);
                int source = (frame * given + read) * channels, target = (frame * made + write) * channels;
                for (int channel = 0; channel < channels; channel++)
                    y[target + channel] += weights[i] * x[source + channel];
            }
        }
        return y;
    }
}
