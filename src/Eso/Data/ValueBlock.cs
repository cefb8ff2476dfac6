namespace Eso.Data;

/// <summary>
/// One source's values [frames, nodes, channels] for one sample, in half the memory of doubles. A channel that varies
/// little about a large value, such as 101325 ± 0.1, is kept as offsets from that value, and so keeps its variation.
/// </summary>
internal sealed class ValueBlock
{
    private readonly ReadOnlyMemory<float> offsets;
    private readonly ReadOnlyMemory<(double Centre, double Unit)> scales;
    private readonly int storedNodes, storedChannels;

    // A view shows these stored nodes (null for all), and the channels from firstChannel on, times a sign.
    private readonly int[]? shown;
    private readonly int firstChannel;
    private readonly int sign = 1;

    /// <param name="unitFree">
    /// Whether values that must be rounded are kept as shares of the largest offset. The floats are then the same in
    /// any unit, and so is all that is learnt from them.
    /// </param>
    public ValueBlock(ReadOnlySpan<double> values, int frames, int channels, bool unitFree = false)
    {
        Frames = frames;
        Channels = storedChannels = channels;
        storedNodes = values.Length / (frames * channels);
        var stored = new float[values.Length];
        var ownScales = new (double, double)[frames * channels];
        int frameLength = storedNodes * channels;
        // Each frame has centres of its own, so that not even its rounding depends on the future.
        for (int at = 0; at < ownScales.Length; at++)
        {
            var (frame, channel) = Math.DivRem(at, channels);
            int first = frame * frameLength + channel;
            int end = (frame + 1) * frameLength;
            var (centre, reach) = CentreOf(values[first..end], channels);
            double unit = unitFree && reach > 0 && !AreFloats(values[first..end], channels) ? reach : 1;
            ownScales[at] = (centre, unit);
            for (int i = first; i < end; i += channels)
                stored[i] = (float)((values[i] - centre) / unit);
        }
        (offsets, scales) = (stored, ownScales);
    }

    private ValueBlock(ValueBlock whole, Range frames, int[]? nodes, Range channels, int sign)
    {
        (int firstFrame, Frames) = frames.GetOffsetAndLength(whole.Frames);
        (int channel, Channels) = channels.GetOffsetAndLength(whole.Channels);
        (storedNodes, storedChannels) = (whole.storedNodes, whole.storedChannels);
        offsets = whole.offsets[(firstFrame * storedNodes * storedChannels)..];
        scales = whole.scales[(firstFrame * storedChannels)..];
        firstChannel = whole.firstChannel + channel;
        this.sign = whole.sign * sign;
        shown = whole.shown;
        if (nodes is not null && storedNodes > 1)
            shown = whole.shown is null ? nodes : Array.ConvertAll(nodes, node => whole.shown[node]);
    }

    public int Frames { get; }

    public int Nodes => shown?.Length ?? storedNodes;

    public int Channels { get; }

    /// <summary>Some of the frames, without a copy. What does not vary in time stays as it is.</summary>
    public ValueBlock Window(int firstFrame, int frames) =>
        Frames == 1 ? this : new(this, firstFrame..(firstFrame + frames), null, .., 1);

    /// <summary>These nodes in this order, without a copy. A lone node stays as it is.</summary>
    public ValueBlock AtNodes(int[] nodes) => new(this, .., nodes, .., 1);

    public ValueBlock Channel(int channel, int sign) => new(this, .., null, channel..(channel + 1), sign);

    /// <summary>
    /// Writes a frame into the first columns of rows that are <paramref name="stride"/> apart.
    /// A lone node or frame repeats.
    /// </summary>
    public void Read(int frame, int nodes, Span<double> rows, int stride)
    {
        int nodeStride = storedNodes == 1 ? 0 : storedChannels;
        int storedFrame = Frames == 1 ? 0 : frame;
        int frameLength = storedNodes * storedChannels;
        var source = offsets.Span.Slice(storedFrame * frameLength, frameLength)[firstChannel..];
        for (int c = 0; c < Channels; c++)
        {
            var (centre, unit) = scales.Span[storedFrame * storedChannels + firstChannel + c];
            for (int node = 0; node < nodes; node++)
            {
                int storedNode = shown is null ? node : shown[node];
                rows[node * stride + c] = sign * (centre + unit * source[storedNode * nodeStride + c]);
            }
        }
    }

    private static bool AreFloats(ReadOnlySpan<double> values, int stride)
    {
        for (int i = 0; i < values.Length; i += stride)
        {
            if ((float)values[i] != values[i])
                return false;
        }
        return true;
    }

    // Within a factor of two of each other, floats subtract exactly.
    private static (double Centre, double Reach) CentreOf(ReadOnlySpan<double> values, int stride)
    {
        double low = values[0], high = low;
        for (int i = 0; i < values.Length; i += stride)
        {
            low = double.MinNative(low, values[i]);
            high = double.MaxNative(high, values[i]);
        }
        bool isNarrow = high - low <= Math.Min(Math.Abs(low), Math.Abs(high));
        return isNarrow ? (low, high - low) : (0, Math.Max(-low, high));
    }
}
