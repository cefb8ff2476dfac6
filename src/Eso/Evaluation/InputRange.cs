using Eso.Data;
using Eso.Geometry;
using Eso.Predictors;

namespace Eso.Evaluation;

/// <summary>The ranges of a few statistics over the training samples, for each channel that a model is given.</summary>
/// <param name="Low">[channels, statistics]: the inputs, coordinates and parameters, then a rollout's history.</param>
internal sealed record InputRange(double[] Low, double[] High)
{
    /// <summary>How far past a range is ordinary: these shares of the range, and of the channel's whole span.</summary>
    private const double Margin = 0.75, Slack = 0.02;

    private const double Rounding = 1e-6;

    private const int Least = 1, Greatest = 2, Spread = 3, Roughness = 4;

    public static readonly string[] Statistics =
        ["mean", "least value", "greatest value", "standard deviation", "roughness"];

    public static InputRange Of(SampleStore training, IPredictor predictor)
    {
        double[] low = [], high = [];
        foreach (var sample in training.Samples)
        {
            foreach (double[] values in Describe(training, sample, predictor.NeighboursOn(sample.Domain, false)))
            {
                low = low.Length == 0 ? values : [.. low.Zip(values, Math.Min)];
                high = high.Length == 0 ? values : [.. high.Zip(values, Math.Max)];
            }
        }
        return new InputRange(low, high);
    }

    /// <summary>The first way in which a sample is unlike the training data, as a clause; or null.</summary>
    public string? Objection(SampleStore samples, Sample sample, Schema trained, IPredictor predictor)
    {
        // Roughness changes with the resolution, and so is judged on the training grid alone.
        bool ownResolution = sample.Domain.Grid == trained.Domain?.Grid;
        var neighbours = ownResolution ? predictor.NeighboursOn(sample.Domain, ofTargets: false) : null;
        var named = ParameterRange.Channels(trained);
        foreach (double[] values in Describe(samples, sample, neighbours))
        {
            for (int i = 0; i < values.Length; i++)
            {
                var (channel, kind) = Math.DivRem(i, Statistics.Length);
                bool isJudged = (kind != Roughness || ownResolution) && !named.Contains(channel);
                if (!isJudged || IsOrdinary(values[i], channel, kind))
                    continue;
                string what = $"the {Statistics[kind]} of {NameOf(trained, channel)}";
                return FormattableString.Invariant(
                    $"{what} is {values[i]:g6}, and in training was {Low[i]:g6} to {High[i]:g6}");
            }
        }
        return null;
    }

    private static string NameOf(Schema schema, int channel)
    {
        (string Name, int Count)[] groups =
        [
            ("input channel", schema.Channels(Role.Input)),
            ("coordinate", schema.Channels(Role.Coords)),
            ("parameter", schema.Channels(Role.Param)),
            ("mesh coordinate", schema.Dimensions),
            ("series channel", schema.Channels(Role.Series)),
        ];
        var names = from kind in groups from i in Enumerable.Range(0, kind.Count) select $"{kind.Name} {i}";
        return names.ElementAt(channel);
    }

    // The statistics of a sample; where a rollout's other inputs vary in time, once for each step.
    private static IEnumerable<double[]> Describe(SampleStore samples, Sample sample, Neighbours? neighbours)
    {
        double[] Of(ChannelStack stack, int firstFrame, int frames)
        {
            double[] values = stack.Read(sample.Domain.Nodes, firstFrame, frames);
            var channels = Enumerable.Range(0, stack.Channels);
            return [.. channels.SelectMany(channel => OfChannel(values, channel, stack.Channels, neighbours))];
        }
        if (samples.History == 0)
            return [Of(sample.Inputs, 0, sample.Inputs.Frames)];
        double[] history = Of(sample.Targets, 0, samples.History);
        var inputFrames = Enumerable.Range(samples.History - 1, sample.Inputs.Frames > 1 ? samples.Steps : 1);
        return inputFrames.Select(frame => (double[])[.. Of(sample.Inputs, frame, 1), .. history]);
    }

    private static double[] OfChannel(double[] values, int channel, int channels, Neighbours? neighbours)
    {
        int rows = values.Length / channels;
        double first = values[channel], least = first, greatest = first;
        double sum = 0, squares = 0;
        for (int i = channel; i < values.Length; i += channels)
        {
            least = double.MinNative(least, values[i]);
            greatest = double.MaxNative(greatest, values[i]);
            double offset = values[i] - first;
            sum += offset;
            squares += offset * offset;
        }
        double spread = Math.Sqrt(Math.Max(0, squares - sum * sum / rows) / rows);
        double roughness = neighbours is null ? 0 : RoughnessOf(values, channel, channels, neighbours);
        return [first + sum / rows, least, greatest, spread, roughness];
    }

    // The root mean square of the differences between neighbours.
    private static double RoughnessOf(double[] values, int channel, int channels, Neighbours neighbours)
    {
        double squares = 0, pairs = 0;
        for (int frame = channel; frame < values.Length; frame += neighbours.Nodes * channels)
        {
            for (int node = 0; node < neighbours.Nodes; node++)
            {
                foreach (int other in neighbours.Of(node))
                {
                    double jump = values[frame + other * channels] - values[frame + node * channels];
                    squares += jump * jump;
                }
            }
            pairs += neighbours.Index.Length;
        }
        return Math.Sqrt(squares / Math.Max(1, pairs));
    }

    private bool IsOrdinary(double value, int channel, int kind)
    {
        int first = channel * Statistics.Length;
        double top = High[first + Greatest];
        double slack = Slack * (top - Low[first + Least]) + Rounding * Math.Abs(top) + double.Epsilon;
        // Spreads are compared by their ratio, so that one far too small stands out too.
        double Level(double x) => kind < Spread ? x : Math.Log(x + slack);
        double low = Level(Low[first + kind]), high = Level(High[first + kind]);
        double room = Margin * (high - low) + (kind < Spread ? slack : Slack);
        return Level(value) >= low - room && Level(value) <= high + room;
    }
}
