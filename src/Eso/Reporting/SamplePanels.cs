using Eso.Reporting.Pictures;
using Eso.Data;
using Eso.Models;

namespace Eso.Reporting;

/// <summary>What there is to draw of one sample. All steps of a channel share their colour scales.</summary>
internal sealed class SamplePanels
{
    private const int MostChannels = 3;

    /// <param name="prediction">[steps, nodes, channels].</param>
    /// <param name="steps">Those to draw, from 0.</param>
    public SamplePanels(Model model, Dataset data, int sample, double[] prediction, int[] steps)
    {
        double[] truth = data.Truth(sample), error = [.. prediction.Zip(truth, (p, t) => p - t)];
        int channels = data.Targets.Channels, length = truth.Length / data.Steps;
        var draw = SampleFigure.Drawer(data, sample, ofInputs: false);
        double[]? given = data.History > 0 ? data.Targets.Read(sample, data.Domains[sample].Nodes, data.History - 1, 1) : null;
        Frames = Array.ConvertAll(steps, _ => new List<Func<Panel>>());
        for (int channel = 0; channel < Rows(data); channel++)
        {
            string which = channels == 1 ? "" : channels > MostChannels ? $", magnitude of {channels} channels" : $", channel {channel}";
            double[] Shown(double[] frame) =>
                channels > MostChannels ? SampleFigure.Shown(frame, channels) : Channel(frame, channel, channels);
            double[][] AtSteps(double[] values) => Array.ConvertAll(steps, step => Shown(values[(step * length)..((step + 1) * length)]));
            double[][] truths = AtSteps(truth), predictions = AtSteps(prediction), errors = AtSteps(error);
            double[][] start = given is null ? [] : [Shown(given)];
            var shared = ColourScale.Spanning([.. start, .. truths, .. predictions]);
            var ofError = channels > MostChannels ? ColourScale.Spanning(errors) : ColourScale.Diverging([.. errors.SelectMany(e => e)]);
            if (given is not null)
                Inputs.Add(() => draw($"Last given frame{which}", start[0], shared));
            foreach (var (i, frame) in Frames.Index())
            {
                frame.Add(() => draw($"Truth{which}", truths[i], shared));
                frame.Add(() => draw($"Prediction{which}", predictions[i], shared));
                frame.Add(() => draw($"Error{which}", errors[i], ofError));
            }
        }
        if (given is null && SampleFigure.CanDraw(data.Domains[sample]))
            AddInputFields(data, sample, model.Schema.Channels(Role.Input));
    }

    public List<Func<Panel>> Inputs { get; } = [];

    /// <summary>For each step: truth, prediction and error, for one row after another.</summary>
    public List<Func<Panel>>[] Frames { get; }

    /// <summary>One for each channel, or one for the magnitude of many.</summary>
    public static int Rows(Dataset data) => data.Targets.Channels > MostChannels ? 1 : data.Targets.Channels;

    private static double[] Channel(double[] frame, int channel, int channels) => [.. frame.Where((_, i) => i % channels == channel)];

    // Inputs are of unlike kinds and have no magnitude, so the first few stand for many.
    private void AddInputFields(Dataset data, int sample, int fields)
    {
        var draw = SampleFigure.Drawer(data, sample, ofInputs: true);
        double[] frame = data.Inputs.Read(sample, data.Domains[sample].Nodes, frames: 1);
        for (int channel = 0; channel < Math.Min(fields, MostChannels); channel++)
        {
            double[] values = Channel(frame, channel, data.Inputs.Channels);
            string title = "Input" + (fields > 1 ? $", channel {channel}" : "") + (data.Inputs.Frames > 1 ? ", first frame" : "");
            Inputs.Add(() => draw(title, values, ColourScale.Spanning(values)));
        }
    }
}
