using Eso.Settings;

namespace Eso.Data;

/// <summary>Sources stacked as channels: for each source, its samples.</summary>
internal sealed class Field(IReadOnlyList<Sample[]> parts)
{
    public int Channels { get; } = parts.Sum(part => part.Length > 0 ? part[0].Channels : 0);

    public int Count => parts.Count > 0 ? parts[0].Length : 0;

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

    public Field AtNodes(int[] nodes) => new([.. parts.Select(part => Array.ConvertAll(part, sample => sample.AtNodes(nodes)))]);

    /// <param name="change">From one sample's [frames, nodes, channels] and their channel count, to its new values.</param>
    public Field Changed(int nodes, Func<double[], int, double[]> change)
    {
        Sample Change(Sample sample) => sample.Nodes == 1
            ? sample
            : new Sample(change(new Field([[sample]]).Read(0, nodes), sample.Channels), sample.Frames, sample.Channels);
        return new([.. parts.Select(part => Array.ConvertAll(part, Change))]);
    }

    /// <summary>All samples as the first turn shows them, then all as the second does, and so on.</summary>
    /// <param name="kinds">One for each channel; null where all are scalars.</param>
    public Field Rotated(IReadOnlyList<Rotation> rotations, Component[]? kinds)
    {
        (Sample[] Part, int Channel)[] channels =
            [.. parts.SelectMany(part => Enumerable.Range(0, part.Length > 0 ? part[0].Channels : 0).Select(c => (part, c)))];
        IEnumerable<Sample> Seen(Rotation rotation, int channel)
        {
            var (source, sign) = kinds is null ? (channel, 1) : rotation.SourceOf(channel, kinds);
            return channels[source].Part.Select(sample => sample.Channel(channels[source].Channel, sign).AtNodes(rotation.Nodes));
        }
        return new([.. Enumerable.Range(0, Channels).Select(channel => rotations.SelectMany(rotation => Seen(rotation, channel)).ToArray())]);
    }

    public Field Windows((int Sample, int Start)[] windows, int frames) =>
        new([.. parts.Select(part => Array.ConvertAll(windows, window => part[window.Sample].Window(window.Start, frames)))]);
}
