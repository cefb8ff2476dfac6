namespace Eso.Data;

/// <summary>One sample's values from several sources, stacked as channels.</summary>
internal sealed class ChannelStack(params ValueBlock[] blocks)
{
    public static ChannelStack Empty { get; } = new();

    public int Channels { get; } = blocks.Sum(block => block.Channels);

    public int Frames { get; } = blocks.Length > 0 ? blocks.Max(block => block.Frames) : 1;

    /// <summary>Fills as many frames [nodes, channels] as there is room for.</summary>
    public void Read(int firstFrame, int nodes, Span<double> values)
    {
        int frameLength = nodes * Channels;
        for (int frame = 0; frameLength > 0 && frame < values.Length / frameLength; frame++)
        {
            int channel = 0;
            foreach (var block in blocks)
            {
                block.Read(firstFrame + frame, nodes, values[(frame * frameLength + channel)..], Channels);
                channel += block.Channels;
            }
        }
    }

    /// <summary>[frames, nodes, channels]; by default all frames.</summary>
    public double[] Read(int nodes, int firstFrame = 0, int? frames = null)
    {
        var values = new double[checked((frames ?? Frames) * nodes * Channels)];
        Read(firstFrame, nodes, values);
        return values;
    }

    public ChannelStack AtNodes(int[] nodes) => Map(block => block.AtNodes(nodes));

    public ChannelStack Window(int firstFrame, int frames) => Map(block => block.Window(firstFrame, frames));

    /// <param name="change">From [frames, nodes, channels] and the count of channels, to the new values.</param>
    public ChannelStack Changed(int nodes, Func<double[], int, double[]> change) => Map(block =>
    {
        if (block.Nodes == 1)
            return block;
        double[] changed = change(new ChannelStack(block).Read(nodes), block.Channels);
        return new ValueBlock(changed, block.Frames, block.Channels);
    });

    /// <summary>Changes the values that are the same at every node and frame.</summary>
    /// <param name="change">From a channel and its value, to the new value.</param>
    public ChannelStack WithUniformValues(Func<int, double, double> change)
    {
        int next = 0;
        return Map(block =>
        {
            int first = next;
            next += block.Channels;
            if (block is not { Nodes: 1, Frames: 1 })
                return block;
            var values = new ChannelStack(block).Read(nodes: 1).Select((value, c) => change(first + c, value));
            return new ValueBlock([.. values], frames: 1, block.Channels);
        });
    }

    /// <param name="kinds">One for each channel; null where all are scalars.</param>
    public ChannelStack Rotated(Rotation rotation, Component[]? kinds)
    {
        var channels = blocks.SelectMany(block => Enumerable.Range(0, block.Channels).Select(c => (block, c))).ToList();
        ValueBlock Seen(int channel)
        {
            var (source, sign) = kinds is null ? (channel, 1) : rotation.SourceOf(channel, kinds);
            var (block, within) = channels[source];
            return block.Channel(within, sign).AtNodes(rotation.Nodes);
        }
        return new([.. Enumerable.Range(0, Channels).Select(Seen)]);
    }

    private ChannelStack Map(Converter<ValueBlock, ValueBlock> map) =>
        blocks.Length == 0 ? this : new(Array.ConvertAll(blocks, map));
}
