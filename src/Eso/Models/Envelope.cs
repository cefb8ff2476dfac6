using Eso.Data;
using Eso.Geometry;

namespace Eso.Models;

/// <summary>The ranges of a few statistics over the training samples, for each channel that a model is given.</summary>
/// <param name="Low">[channels, statistics]: the inputs, coordinates and parameters, then a rollout's history.</param>
internal sealed record Envelope(double[] Low, double[] High)
{
    /// <summary>How far past a range is still ordinary: these shares of the range, and of the channel's whole span of values.</summary>
    private const double Margin = 0.75, Slack = 0.02;

    private const int Least = 1, Greatest = 2, Spread = 3, Roughness = 4;

    public static readonly string[] Statistics = ["mean", "least value", "greatest value", "standard deviation", "roughness"];

    public static Envelope Of(Model model, Dataset data, int turns)
    {
        // The first turn is the samples themselves. The others add the signs and the swaps of vectors' components.
        var samples = Enumerable.Range(0, model.Settings.InputKinds is null && model.Settings.TargetKinds is null ? data.Count / turns : data.Count);
        double[] low = [], high = [];
        foreach (double[] values in samples.Select(sample => Describe(model, data, sample)))
        {
            low = low.Length == 0 ? values : [.. low.Zip(values, Math.Min)];
            high = high.Length == 0 ? values : [.. high.Zip(values, Math.Max)];
        }
        return new Envelope(low, high);
    }

    /// <summary>The first way in which a sample is unlike the training data, as a clause; null if it is like them.</summary>
    public string? Objection(Model model, Dataset data, int sample)
    {
        double[] values = Describe(model, data, sample);
        bool ownResolution = data.Extents[sample].Grid == model.Schema.Extent?.Grid;
        for (int i = 0; i < values.Length; i++)
        {
            var (channel, kind) = Math.DivRem(i, Statistics.Length);
            double top = High[i - kind + Greatest], slack = Slack * (top - Low[i - kind + Least]) + 1e-6 * Math.Abs(top) + double.Epsilon;
            // Spreads are compared by their ratio, so that one far too small stands out too.
            double Level(double value) => kind < Spread ? value : Math.Log(value + slack);
            double room = Margin * (Level(High[i]) - Level(Low[i])) + (kind < Spread ? slack : Slack);
            if ((kind != Roughness || ownResolution) && (Level(values[i]) < Level(Low[i]) - room || Level(values[i]) > Level(High[i]) + room))
            {
                return FormattableString.Invariant(
                    $"the {Statistics[kind]} of {NameOf(model.Schema, channel)} is {values[i]:g6}, and in training was {Low[i]:g6} to {High[i]:g6}");
            }
        }
        return null;
    }

    private static string NameOf(Schema schema, int channel)
    {
        (string Name, int Count)[] groups =
        [
            ("input channel", schema.Channels(Role.Input)), ("coordinate", schema.Channels(Role.Coords)),
            ("parameter", schema.Channels(Role.Param)), ("mesh coordinate", schema.Dimensions), ("series channel", schema.Channels(Role.Series)),
        ];
        return groups.SelectMany(group => Enumerable.Range(0, group.Count).Select(i => $"{group.Name} {i}")).ElementAt(channel);
    }

    private static double[] Describe(Model model, Dataset data, int sample)
    {
        var space = model.SpaceOf(data.Extents[sample].Transfer == Transfer.Resample ? model.Space!.Extent : data.Extents[sample]);
        int nodes = data.Extents[sample].Nodes;
        var neighbours = nodes == space.Nodes ? space.SensitivityNeighbours : null;
        IEnumerable<double> Of(Field field, int frames)
        {
            double[] values = field.Read(sample, nodes, 0, frames);
            return Enumerable.Range(0, frames > 0 ? field.Channels : 0).SelectMany(c => OfChannel(values, c, field.Channels, neighbours));
        }
        // A rollout may be given more frames of its other inputs than it uses.
        int used = data.History > 0 ? Math.Min(data.History, data.Inputs.Frames) : data.Inputs.Frames;
        return [.. Of(data.Inputs, used), .. Of(data.Targets, data.History)];
    }

    // Roughness is the root mean square of the differences between neighbours.
    private static double[] OfChannel(double[] values, int channel, int channels, Neighbours? neighbours)
    {
        int rows = values.Length / channels;
        double first = values[channel], least = first, greatest = first, sum = 0, squares = 0, jumps = 0, pairs = 0;
        for (int row = 0; row < rows; row++)
        {
            double value = values[row * channels + channel], offset = value - first;
            (least, greatest, sum, squares) = (Math.Min(least, value), Math.Max(greatest, value), sum + offset, squares + offset * offset);
            int node = row % (neighbours?.Nodes ?? rows);
            foreach (int other in neighbours is null ? [] : neighbours.Of(node))
            {
                double jump = values[(row - node + other) * channels + channel] - value;
                (jumps, pairs) = (jumps + jump * jump, pairs + 1);
            }
        }
        double spread = Math.Sqrt(Math.Max(0, squares - sum * sum / rows) / rows);
        return [first + sum / rows, least, greatest, spread, Math.Sqrt(jumps / Math.Max(1, pairs))];
    }
}
