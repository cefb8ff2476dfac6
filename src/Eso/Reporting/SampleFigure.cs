using Eso.Data;
using Eso.Formats;
using Eso.Models;
using Eso.Reporting.Pictures;

namespace Eso.Reporting;

/// <summary>
/// Input, truth, prediction and error side by side, at the last predicted step. Several channels are drawn as their magnitude.
/// </summary>
internal static class SampleFigure
{
    /// <summary>Refuses, before any work, a picture that could not be drawn or written.</summary>
    public static void Check(string path, Dataset data, IEnumerable<string> inputs)
    {
        if (!path.EndsWith(".png", StringComparison.OrdinalIgnoreCase))
            throw new InputException($"{path}: pictures are PNG files. End the name with .png.");
        if (data.Count == 0)
            throw new InputException($"{path}: there are no test samples to draw. Raise --test, or leave out --picture.");
        if (!CanDraw(data.OutputDomain(0)))
            throw new InputException($"{path}: a basis alone does not say where the nodes are. Train with the mesh too.");
        AtomicFile.CheckWritable(path, inputs);
    }

    public static void SaveMedianAndWorst(string path, Model model, Dataset data, Errors errors, Machine machine, string? title = null)
    {
        var ranking = new Ranking(errors);
        int[] chosen = ranking.Count == 0 ? [0] : [.. ((int[])[ranking.Median, ranking.Worst]).Distinct()];
        double[][] predictions = Predictor.Predict(model, data.Select(chosen), machine);
        Panel[] RowOf(int sample, int i) =>
            Row(model, data, sample, predictions[i], i == 0 ? "median" : "worst", errors.OfSamples[sample]);
        byte[] png = Figure.Png([.. chosen.Select(RowOf)], title);
        AtomicFile.Write(path, stream => stream.Write(png));
    }

    public static bool CanDraw(Domain domain) => domain is not { Grid: null, Mesh: null };

    /// <summary>Whether it is drawn as square cells, and not as a mesh.</summary>
    public static bool IsPlainGrid(Dataset data, Domain domain) =>
        domain.Grid is { Layers: 1 } && data is not { TargetDomain: null, Coordinates.Channels: > 0 and <= 3 };

    /// <summary>Makes panels, from a title, values [nodes] and a scale, on the domain of a sample's inputs or of its targets.</summary>
    public static Func<string, double[], ColourScale, Panel> Drawer(Dataset data, int sample, bool ofInputs)
    {
        var domain = ofInputs ? data.Domains[sample] : data.OutputDomain(sample);
        if (IsPlainGrid(data, domain))
            return (title, values, scale) => Panel.Grid(title, domain.Grid!.Rows, domain.Grid.Columns, values, scale);
        var mesh = SampleMesh.Of(data, sample, ofInputs);
        return (title, values, scale) => Panel.OnMesh(title, mesh, values, scale);
    }

    /// <summary>Of values [nodes, channels]: a lone channel, or the magnitude of several.</summary>
    public static double[] Shown(double[] values, int channels) =>
        channels == 1 ? values : [.. values.Chunk(channels).Select(node => Math.Sqrt(node.Sum(x => x * x)))];

    private static Panel[] Row(Model model, Dataset data, int sample, double[] predicted, string rank, double? error)
    {
        int nodes = data.OutputDomain(sample).Nodes, channels = model.Channels;
        double[] exact = data.Truth(sample)[^(nodes * channels)..], guess = predicted[^(nodes * channels)..];
        double[] truth = Shown(exact, channels), prediction = Shown(guess, channels);
        double[] difference = Shown([.. guess.Zip(exact, (p, t) => p - t)], channels);
        var shared = ColourScale.Spanning(truth, prediction);
        string what = (channels > 1 ? ", magnitude" : "") + (data.Steps > 1 ? $", step {data.Steps}" : "");
        var input = InputPanel(model, data, sample, rank);
        var draw = Drawer(data, sample, ofInputs: false);
        return
        [
            .. input is null ? [] : (Panel[])[input],
            draw($"Truth{what}{(input is null ? $" ({rank} sample)" : "")}", truth, shared),
            draw("Prediction", prediction, shared),
            draw($"Error (relative L2 {Wording.Figure(error)})", difference,
                channels > 1 ? ColourScale.Spanning(difference) : ColourScale.Diverging(difference)),
        ];
    }

    // A rollout's last given frame, or the first channel of --input. Parameters and coordinates make no picture.
    private static Panel? InputPanel(Model model, Dataset data, int sample, string rank)
    {
        var domain = data.Domains[sample];
        if ((data.History == 0 && model.Schema.Channels(Role.Input) == 0) || !CanDraw(domain))
            return null;
        double[] values = data.History > 0
            ? Shown(data.Targets.Read(sample, domain.Nodes, data.History - 1, 1), data.Targets.Channels)
            : [.. data.Inputs.Read(sample, domain.Nodes, frames: 1).Where((_, i) => i % data.Inputs.Channels == 0)];
        string what = data.History > 0 ? "Last given frame" : "Input";
        return Drawer(data, sample, ofInputs: true)($"{what} ({rank} sample)", values, ColourScale.Spanning(values));
    }
}
