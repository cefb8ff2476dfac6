namespace Eso.Data;

/// <summary>
/// One sample's values [frames, nodes, channels] in half the memory of doubles. A channel that varies little about a large value,
/// such as 101325 ± 0.1, is kept as offsets from that value, so it loses none of its variation.
/// </summary>
internal sealed class Sample
{
    private readonly Memory<float> offsets;
    private readonly Memory<double> centres;
    private readonly int storedNodes, storedChannels;

    // A view shows these stored nodes (null for all), and the channels from firstChannel on, times a sign.
    private readonly int[]? shown;
    private readonly int firstChannel, sign = 1;

    public Sample(ReadOnlySpan<double> values, int frames, int channels)
    {
        (Frames, Channels, storedNodes, storedChannels) = (frames, channels, values.Length / (frames * channels), channels);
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

    private Sample(Sample whole, (int First, int Count) frames, int[]? nodes, (int First, int Count) channels, int sign)
    {
        (Frames, Channels, storedNodes, storedChannels) = (frames.Count, channels.Count, whole.storedNodes, whole.storedChannels);
        offsets = whole.offsets[(frames.First * storedNodes * storedChannels)..];
        centres = whole.centres[(frames.First * storedChannels)..];
        shown = nodes is null || storedNodes == 1 ? whole.shown
            : whole.shown is null ? nodes : Array.ConvertAll(nodes, node => whole.shown[node]);
        (firstChannel, this.sign) = (whole.firstChannel + channels.First, whole.sign * sign);
    }

    public int Frames { get; }

    public int Nodes => shown?.Length ?? storedNodes;

    public int Channels { get; }

    /// <summary>Some of the frames, without a copy. What does not vary in time stays as it is.</summary>
    public Sample Window(int firstFrame, int frames) => Frames == 1 ? this : new(this, (firstFrame, frames), null, (0, Channels), 1);

    /// <summary>These nodes in this order, without a copy. A lone node stays as it is.</summary>
    public Sample AtNodes(int[] nodes) => new(this, (0, Frames), nodes, (0, Channels), 1);

    public Sample Channel(int channel, int sign) => new(this, (0, Frames), null, (channel, 1), sign);

    /// <summary>
    /// Writes a frame into the first columns of rows that are <paramref name="stride"/> apart. A lone node or frame repeats.
    /// </summary>
    public void Read(int frame, int nodes, Span<double> rows, int stride)
    {
        int next = storedNodes == 1 ? 0 : storedChannels, kept = Frames == 1 ? 0 : frame;
        var source = offsets.Span.Slice(kept * storedNodes * storedChannels, storedNodes * storedChannels)[firstChannel..];
        for (int c = 0; c < Channels; c++)
        {
            double centre = centres.Span[kept * storedChannels + firstChannel + c];
            for (int node = 0; node < nodes; node++)
                rows[node * stride + c] = sign * (centre + source[(shown is null ? node : shown[node]) * next + c]);
        }
    }
}
