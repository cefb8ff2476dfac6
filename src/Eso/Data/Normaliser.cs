using Eso.Settings;

namespace Eso.Data;

/// <summary>value = mean + scale · standard value, in doubles. A constant channel has scale 0: it is ignored, or predicted exactly.</summary>
internal sealed class Normaliser(double[] mean, double[] scale)
{
    private readonly double[] inverse = Array.ConvertAll(scale, s => s > 0 ? 1 / s : 0);

    public double[] Mean => mean;

    public double[] Scale => scale;

    public static Normaliser Fit(Field field, Dataset data, Normalisation kind)
    {
        int channels = field.Channels;
        if (kind == Normalisation.None)
            return new(new double[channels], [.. Enumerable.Repeat(1.0, channels)]);

        // Sums of differences from a first value, which do not cancel when the mean is far from 0.
        double[] first = field.Read(0, data.Extent.Nodes)[..channels], sums = new double[channels], squares = new double[channels];
        long count = 0;
        for (int sample = 0; sample < data.Count && channels > 0; sample++)
        {
            double[] values = field.Read(sample, data.Extent.Nodes);
            for (int i = 0, c = 0; i < values.Length; i++, c = c + 1 < channels ? c + 1 : 0)
            {
                double difference = values[i] - first[c];
                (sums[c], squares[c]) = (sums[c] + difference, squares[c] + difference * difference);
            }
            count += values.Length / channels;
        }
        return new(
            [.. first.Select((value, c) => value + sums[c] / count)],
            [.. sums.Select((sum, c) => Math.Sqrt(Math.Max(0, squares[c] - sum * sum / count) / count))]);
    }

    public float Standardise(double value, int index) => (float)((value - mean[index]) * inverse[index]);

    public double Restore(float standard, int index) => mean[index] + scale[index] * standard;
}
