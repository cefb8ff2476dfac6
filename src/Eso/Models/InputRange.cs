using Eso.Data;
using Eso.Geometry;

namespace Eso.Models;

/// <summary>The ranges of a few statistics over the training samples, for each channel that a model is given.</summary>
/// <param name="Low">[channels, statistics]: the inputs, coordinates and parameters, then a rollout's history.</param>
internal sealed record InputRange(double[] Low, double[] High)
{
    /// <summary>How far past a range is still ordinary: these shares of the range, and of the channel's whole span of values.</summary>
    private const double Margin = 0.75, Slack = 0.02;

    private const int Least = 1, Greatest = 2, Spread = 3, Roughness = 4;

    public static readonly string[] Statistics = ["mean", "least value", "greatest value", "standard deviation", "roughness"];

    public static InputRange Of(Model model, Dataset data, int rotations)
    {
        // The first turn is the samples themselves. The others add the signs and the swaps of vectors' components.
        var samples = Enumerable.Range(
            0, model.Settings.InputKinds is null && model.Settings.TargetKinds is null ? data.Count / rotations : data.Count);
        double[] low = [], high = [];
        foreach (double[] values in samples.SelectMany(sample => Describe(model, data, sample)))
        {
            low = low.Length == 0 ? values : [.. low.Zip(values, Math.Min)];
            high = high.Length == 0 ? values : [.. high.Zip(values, Math.Max)];
        }
        return new InputRange(low, high);
    }

    /// <summary>The first way in which a sample is unlike the training data, as a clause; null if it is like them.</summary>
    public string? Objection(Model model, Dataset data, int sample) => Describe(model, data, sample)
        .Select(values => Objection(model, values, ownResolution: data.Domains[sample].Grid == model.Schema.Domain?.Grid))
        .FirstOrDefault(reason => reason is not null);

    private string? Objection(Model model, double[] values, bool ownResolution)
    {
        for (int i = 0; i < values.Length; i++)
        {
            var (channel, kind) = Math.DivRem(i, Statistics.Length);
            double top = High[i - kind + Greatest], slack = Slack * (top - Low[i - kind + Least]) + 1e-6 * Math.Abs(top) + double.Epsilon;
            // Spreads are compared by their ratio, so that one far too small stands out too.
            double Level(double value) => kind < Spread ? value : Math.Log(value + slack);
            double room = Margin * (Level(High[i]) - Level(Low[i])) + (kind < Spread ? slack : Slack);
            if ((kind != Roughness || ownResolution)
                && (Level(values[i]) < Level(Low[i]) - room || Level(values[i]) > Level(High[i]) + room))
            {
                string what = $"the {Statistics[kind]} of {NameOf(model.Schema, channel)}";
                return FormattableString.Invariant($"{what} is {values[i]:g6}, and in training was {Low[i]:g6} to {High[i]:g6}");
            }
        }
        return null;
    }

    private static string NameOf(Schema schema, int channel)
    {
        (string Name, int Count)[] groups =
        [
            ("input channel", schema.Channels(Role.Input)), ("coordinate", schema.Channels(Role.Coords)),
            ("parameter", schema.Channels(Role.Param)), ("mesh coordinate", schema.Dimensions),
            ("series channel", schema.Channels(Role.Series)),
        ];
        return groups.SelectMany(group => Enumerable.Range(0, group.Count).Select(i => $"{group.Name} {i}")).ElementAt(channel);
    }

    // The statistics of a sample; where a rollout's other inputs vary in time, once for each step.
    private static IEnumerable<double[]> Describe(Model model, Dataset data, int sample)
    {
        var space = model.SpaceOf(data.Domains[sample].Transfer == Transfer.Resample ? model.Space!.Domain : data.Domains[sample]);
        int nodes = data.Domains[sample].Nodes;
        var neighbours = nodes == space.Nodes ? space.SensitivityNeighbours : null;
        IEnumerable<double> Of(Field field, int first, int frames)
        {
            double[] values = field.Read(sample, nodes, first, frames);
            return Enumerable.Range(0, frames > 0 ? field.Channels : 0).SelectMany(c => OfChannel(values, c, field.Channels, neighbours));
        }
        if (data.History == 0)
            return [[.. Of(data.Inputs, 0, data.Inputs.Frames)]];
        double[] history = [.. Of(data.Targets, 0, data.History)];
        return Enumerable.Range(data.History - 1, data.Inputs.Frames > 1 ? data.Steps : 1)
            .Select(frame => (double[])[.. Of(data.Inputs, frame, 1), .. history]);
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
