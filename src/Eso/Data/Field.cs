namespace Eso.Data;

/// <summary>
/// One sample's values [frames, nodes, channels] in half the memory of doubles. A channel that varies little about a large value,
/// such as 101325 ± 0.1, is kept as offsets from that value, so it loses none of its variation.
/// </summary>
internal sealed class Sample
{
    private readonly Memory<float> offsets;
    private readonly Memory<double> centres;

    public Sample(ReadOnlySpan<double> values, int frames, int channels)
    {
        (Frames, Nodes, Channels) = (frames, values.Length / (frames * channels), channels);
        (offsets, centres) = (new float[values.Length], new double[frames * channels]);
        var stored = offsets.Span;
        // Each frame has centres of its own, so that not even its rounding depends on the future.
        for (int at = 0; at < centres.Length; at++)
        {
            int first = at / channels * Nodes * channels + at % channels, end = first + Nodes * channels;
            double low = values[first], high = low;
            for (int i = first; i < end; i += channels)
                (low, high) = (double.MinNative(low, values[i]), double.MaxNative(high, values[i]));
            // Within a factor of two of each other, floats subtract exactly.
            double centre = centres.Span[at] = high - low <= Math.Min(Math.Abs(low), Math.Abs(high)) ? low : 0;
            for (int i = first; i < end; i += channels)
                stored[i] = (float)(values[i] - centre);
        }
    }

    private Sample(Sample whole, int firstFrame, int frames)
    {
        (Frames, Nodes, Channels) = (frames, whole.Nodes, whole.Channels);
        (offsets, centres) = (whole.offsets[(firstFrame * Nodes * Channels)..], whole.centres[(firstFrame * Channels)..]);
    }

    public int Frames { get; }

    public int Nodes { get; }

    public int Channels { get; }

    /// <summary>Some of the frames, without a copy. What does not vary in time stays as it is.</summary>
    public Sample Window(int firstFrame, int frames) => Frames == 1 ? this : new(this, firstFrame, frames);

    /// <summary>
    /// Writes a frame into the first columns of rows that are <paramref name="stride"/> apart. A lone node or frame repeats.
    /// </summary>
    public void Read(int frame, int nodes, Span<double> rows, int stride)
    {
        int channels = Channels, next = Nodes == 1 ? 0 : channels, kept = Frames == 1 ? 0 : frame;
        var source = offsets.Span.Slice(kept * Nodes * channels, Nodes * channels);
        for (int c = 0; c < channels; c++)
        {
            double centre = centres.Span[kept * channels + c];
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

    /// <summary>[frames, nodes, channels]; by default all frames.</summary>
    public double[] Read(int sample, int nodes, int firstFrame = 0, int? frames = null)
    {
        var values = new double[checked((frames ?? Frames) * nodes * Channels)];
        for (int frame = 0; frame < (frames ?? Frames); frame++)
            Read(sample, firstFrame + frame, nodes, values.AsSpan(frame * nodes * Channels));
        return values;
    }

    public Field Select(int[] samples) => new([.. parts.Select(part => Array.ConvertAll(samples, sample => part[sample]))]);

    public Field Windows((int Sample, int Start)[] windows, int frames) =>
        new([.. parts.Select(part => Array.ConvertAll(windows, window => part[window.Sample].Window(window.Start, frames)))]);
}
