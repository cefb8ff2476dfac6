namespace Eso.Data;

/// <summary>
/// One sample's values [frames, nodes, channels] in half the memory of doubles. A channel that varies little about a large value,
/// such as 101325 ± 0.1, is kept as offsets from that value, so it loses none of its variation.
/// </summary>
internal sealed class Sample
{
    private readonly float[] offsets;
    private readonly double[] centres;

    public Sample(ReadOnlySpan<double> values, int frames, int channels)
    {
        (Frames, Nodes, offsets, centres) = (frames, values.Length / (frames * channels), new float[values.Length], new double[channels]);
        for (int c = 0; c < channels; c++)
        {
            double low = values[c], high = low;
            for (int i = c; i < values.Length; i += channels)
                (low, high) = (double.MinNative(low, values[i]), double.MaxNative(high, values[i]));
            // Within a factor of two of each other, floats subtract exactly.
            double centre = centres[c] = high - low <= Math.Min(Math.Abs(low), Math.Abs(high)) ? low : 0;
            for (int i = c; i < values.Length; i += channels)
                offsets[i] = (float)(values[i] - centre);
        }
    }

    public int Frames { get; }

    public int Nodes { get; }

    public int Channels => centres.Length;

    /// <summary>Writes a frame into the first columns of rows that are <paramref name="stride"/> apart. A lone node or frame repeats.</summary>
    public void Read(int frame, int nodes, Span<double> rows, int stride)
    {
        int channels = Channels, next = Nodes == 1 ? 0 : channels;
        var source = offsets.AsSpan((Frames == 1 ? 0 : frame) * Nodes * channels, Nodes * channels);
        for (int c = 0; c < channels; c++)
        {
            double centre = centres[c];
            for (int node = 0; node < nodes; node++)
                rows[node * stride + c] = centre + source[node * next + c];
        }
    }
}

/// <summary>Sources stacked as channels: for each source, its samples.</summary>
internal sealed class Field(IReadOnlyList<Sample[]> parts)
{
    public int Channels { get; } = parts.Sum(part => part.Length > 0 ? part[0].Channels : 0);

    public int Frames { get; } = parts.Select(part => part.Length > 0 ? part[0].Frames : 1).DefaultIfEmpty(1).Max();

    /// <summary>Fills [nodes, channels].</summary>
    public void Read(int sample, int frame, int nodes, Span<double> values)
    {
        for (int i = 0, channel = 0; i < parts.Count; channel += parts[i++][sample].Channels)
            parts[i][sample].Read(frame, nodes, values[channel..], Channels);
    }

    /// <summary>[frames, nodes, channels].</summary>
    public double[] Read(int sample, int nodes)
    {
        var values = new double[Frames * nodes * Channels];
        for (int frame = 0; frame < Frames; frame++)
            Read(sample, frame, nodes, values.AsSpan(frame * nodes * Channels));
        return values;
    }

    public Field Select(int[] samples) => new([.. parts.Select(part => Array.ConvertAll(samples, sample => part[sample]))]);
}
