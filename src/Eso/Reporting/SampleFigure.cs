using Eso.Data;
using Eso.Evaluation;
using Eso.Formats;
using Eso.Models;
using Eso.Reporting.Pictures;

namespace Eso.Reporting;

/// <summary>
/// A PNG of each field's median and worst sample: input, truth, prediction and error side by side, at the last
/// predicted step. Several components are drawn as their magnitude.
/// </summary>
internal static class SampleFigure
{
    /// <summary>Refuses, before any work, a picture that could not be drawn or written.</summary>
    public static void Check(string path, SampleStore samples, IEnumerable<string> inputs)
    {
        if (!path.EndsWith(".png", StringComparison.OrdinalIgnoreCase))
            throw new InputException($"{path}: pictures are PNG files. End the name with .png.");
        if (samples.Count == 0)
        {
            throw new InputException(
                $"{path}: there are no test samples to draw. Raise --test, or leave out --picture.");
        }
        if (samples.Fields.All(field => field.Location == Location.Run))
        {
            throw new InputException(
                $"{path}: every target is one number a run, with no field to draw. Leave out --picture.");
        }
        if (!samples.OutputDomain(0).HasPlaces)
        {
            throw new InputException(
                $"{path}: a basis alone does not say where the nodes are. Train with the mesh too.");
        }
        AtomicFile.CheckWritable(path, inputs);
    }

    public static void Save(string path, Runner runner, SampleStore samples, Scores scores, string? title = null)
    {
        List<Panel[]> rows = [];
        foreach (var (field, errors, _) in scores.Fields.Where(score => score.Field.Location != Location.Run))
        {
            var ranking = new Ranking(errors);
            int[] chosen = ranking.Count == 0 ? [0] : [.. new[] { ranking.Median, ranking.Worst }.Distinct()];
            foreach (var (i, sample) in chosen.Index())
            {
                string rank = i == 0 ? "median" : "worst";
                rank = samples[sample].Run is { } run ? $"{rank}: {run}" : $"{rank} sample";
                rows.Add(Row(runner, samples.Select([sample]), field, rank, errors.OfSamples[sample]));
            }
        }
        byte[] png = Figure.Png(rows, title);
        AtomicFile.Write(path, stream => stream.Write(png));
    }

    private static Panel[] Row(Runner runner, SampleStore one, Field field, string rank, double? error)
    {
        double[] LastStep(double[] values) =>
            Drawing.AtSteps(field.In(one.Masked(values, double.NaN), one.Channels), one.Steps, [one.Steps - 1])[0];
        double[] exact = LastStep(one.Truth(0)), ours = LastStep(runner.Predict(one).Single());
        double[] truth = Drawing.Whole(field, exact), prediction = Drawing.Whole(field, ours);
        double[] difference = Drawing.Whole(field, Drawing.Difference(ours, exact));
        var shared = ColourScale.Spanning(truth, prediction);
        var ofError = field.Components > 1 ? ColourScale.Spanning(difference) : ColourScale.Diverging(difference);

        var input = InputPanel(runner.Model.Schema, one, field, rank);
        string what = (one.Fields.Count > 1 ? $", {field.Name}" : "")
            + (field.Components > 1 ? ", magnitude" : "")
            + (one.Steps > 1 ? $", step {one.Steps}" : "")
            + (input is null ? $" ({rank})" : "");
        var draw = Drawing.On(one, 0);
        Panel[] outputs =
        [
            draw($"Truth{what}", truth, shared),
            draw("Prediction", prediction, shared),
            draw($"Error (relative L2 {Wording.Figure(error)})", difference, ofError),
        ];
        return input is null ? outputs : [input, .. outputs];
    }

    // A rollout's last given frame, or the first channel of --input. Parameters and coordinates make no picture.
    private static Panel? InputPanel(Schema schema, SampleStore one, Field field, string rank)
    {
        var (_, domain, inputs, _) = one[0];
        if ((one.History == 0 && schema.Channels(Role.Input) == 0) || !domain.HasPlaces)
            return null;
        double[] frame = inputs.Read(domain.Nodes, frames: 1);
        schema.InputMask?.Cover(frame, double.NaN);
        double[] values = one.History > 0
            ? Drawing.Whole(field, field.In(one.Masked(one.LastGivenFrame(0), double.NaN), one.Channels))
            : Drawing.Channel(frame, 0, inputs.Channels);
        string what = one.History > 0 ? "Last given frame" : "Input";
        return Drawing.On(one, 0, ofInputs: true)($"{what} ({rank})", values, ColourScale.Spanning(values));
    }
}
