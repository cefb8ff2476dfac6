using System.Numerics.Tensors;
using Eso.Settings;

namespace Eso.Data;

/// <summary>value = mean + scale · standard value, in doubles. What is constant has scale 0: it is ignored, or predicted exactly.</summary>
/// <param name="shape">[frames, nodes, channels], with 1 for the frames or nodes that share their statistics.</param>
internal sealed class Normaliser(int[] shape, double[] mean, double[] scale)
{
    /// <summary>A node that varies less than this, against its channel's liveliest, varies by rounding alone.</summary>
    private const double Still = 1e-6;

    private readonly double[] inverse = Array.ConvertAll(scale, s => s > 0 ? 1 / s : 0);
    private readonly int nodeStride = shape[1] > 1 ? shape[2] : 0, frameStride = shape[0] > 1 ? shape[1] * shape[2] : 0;

    public int[] Shape => shape;

    public double[] Mean => mean;

    public double[] Scale => scale;

    /// <param name="samples">Each is [frames, nodes, channels].</param>
    public static Normaliser Fit(IEnumerable<double[]> samples, int frames, int nodes, int channels, Normalisation kind)
    {
        int[] shape = [kind == Normalisation.Entry ? frames : 1, kind is Normalisation.Entry or Normalisation.Node ? nodes : 1, channels];
        int length = shape[0] * shape[1] * channels;
        if (kind == Normalisation.None || length == 0)
            return new(shape, new double[length], [.. Enumerable.Repeat(1.0, length)]);

        // Sums of differences from a first value, which do not cancel when the mean is far from 0.
        double[] first = [], sums = new double[length], squares = new double[length];
        long count = 0;
        foreach (double[] values in samples)
        {
            first = count == 0 ? values[..length] : first;
            for (int i = 0, at = 0; i < values.Length; i++, at = at + 1 < length ? at + 1 : 0)
            {
                double difference = values[i] - first[at];
                (sums[at], squares[at]) = (sums[at] + difference, squares[at] + difference * difference);
            }
            count += values.Length / length;
        }
        double[] spreads = [.. sums.Select((sum, at) => Math.Sqrt(Math.Max(0, squares[at] - sum * sum / count) / count))];
        var largest = new double[channels];
        for (int at = 0; at < length; at++)
            largest[at % channels] = Math.Max(largest[at % channels], spreads[at]);
        return new(
            shape, [.. first.Select((value, at) => value + sums[at] / count)],
            [.. spreads.Select((spread, at) => spread < Still * largest[at % channels] ? 0 : spread)]);
    }

    /// <summary>The index of a node's first channel.</summary>
    public int At(int frame, int node) => frame * frameStride + node * nodeStride;

    public float Standardise(double value, int index) => (float)((value - mean[index]) * inverse[index]);

    /// <summary>The derivative of the standard value by the value.</summary>
    public double Slope(int index) => inverse[index];

    public double Restore(float standard, int index) => mean[index] + scale[index] * standard;
}

/// <summary>How a model standardises its inputs, a rollout's history, and its outputs.</summary>
internal sealed record Normalisers(Normaliser Inputs, Normaliser History, Normaliser Outputs)
{
    public static Normalisers Fit(Dataset data, RunSettings settings)
    {
        var (inputKind, targetKind, channels) = (settings.NormaliseInput!.Value, settings.NormaliseTarget!.Value, data.Targets.Channels);
        int nodes = data.Domains[0].Nodes;
        IEnumerable<double[]> Each(Func<int, double[]> read) => Enumerable.Range(0, data.Count).Select(read);
        double[] Outputs(int sample)
        {
            double[] truth = data.Truth(sample);
            if (settings.Increments == true)
            {
                TensorPrimitives.Subtract(
                    truth, data.Targets.Read(sample, data.Domains[sample].Nodes, data.History - 1, data.Steps), truth);
            }
            return truth;
        }
        double[] InputsOf(int sample) => data.Inputs.Read(sample, data.Domains[sample].Nodes);
        double[] FramesOf(int sample) => data.Targets.Read(sample, data.Domains[sample].Nodes, data.History - 1, data.Steps + 1);
        return new(
            Normaliser.Fit(Each(InputsOf), data.Inputs.Frames, nodes, data.Inputs.Channels, inputKind),
            Normaliser.Fit(Each(FramesOf), 1, nodes, data.History > 0 ? channels : 0, inputKind),
            Normaliser.Fit(Each(Outputs), data.Steps, data.OutputDomain(0).Nodes, channels, targetKind));
    }
}
