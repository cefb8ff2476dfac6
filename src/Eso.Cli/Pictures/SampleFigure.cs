using Eso.Data;
using Eso.Models;
using Eso.Settings;

namespace Eso.Cli.Pictures;

/// <summary>Input, truth, prediction and error, side by side, for the first channel of chosen samples.</summary>
internal static class SampleFigure
{
    public static byte[] MedianAndWorst(Model model, Dataset data, Errors errors, RunSettings machine, string title)
    {
        int[] ranked = [.. Enumerable.Range(0, data.Count).OrderBy(sample => errors.OfSamples[sample])];
        int[] chosen = [ranked[ranked.Length / 2], ranked[^1]];
        double[][] predictions = Predictor.Predict(model, data.Select(chosen), machine);
        return Figure.Png(
            [.. chosen.Select((sample, i) => Row(data, sample, predictions[i], i == 0 ? "median" : "worst", errors.OfSamples[sample]))], title);
    }

    private static Panel[] Row(Dataset data, int sample, double[] predicted, string rank, double? error)
    {
        var grid = data.Extents[sample].Grid!;
        double[] First(double[] values, int channels) => [.. Enumerable.Range(0, grid.Nodes).Select(node => values[node * channels])];
        Panel Draw(string title, double[] values, ColourScale scale) => Panel.Grid(title, grid.Rows, grid.Columns, values, scale);

        double[] input = First(data.Inputs.Read(sample, grid.Nodes), data.Inputs.Channels);
        double[] truth = First(data.Targets.Read(sample, grid.Nodes), data.Targets.Channels), prediction = First(predicted, data.Targets.Channels);
        double[] difference = [.. prediction.Zip(truth, (p, t) => p - t)];
        var shared = ColourScale.Spanning(truth, prediction);
        return
        [
            Draw($"Input ({rank} sample)", input, ColourScale.Spanning(input)),
            Draw("Truth", truth, shared),
            Draw("Prediction", prediction, shared),
            Draw($"Error (relative L2 {Terminal.Figure(error)})", difference, ColourScale.Diverging(difference)),
        ];
    }
}
