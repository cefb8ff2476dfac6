using System.Numerics.Tensors;
using Eso.Data;
using Eso.Models;
using Eso.Training;

namespace Eso.Cli.Reports;

/// <summary>
/// For each tenth of a sample's nodes, in order of the target's sensitivity: the root mean square of the error there,
/// over that of the whole target. An error spread evenly gives the sample's relative L2 error ten times.
/// </summary>
/// <param name="Errors">The means over the samples.</param>
internal sealed record SensitivityDeciles(double[] Errors, int Samples)
{
    public const int Count = 10;

    // The samples are predicted anew, so large ones are fewer.
    private const int MostSamples = 50, MostNodeSteps = 1_000_000;

    /// <summary>On evenly spaced samples; null if none has ten nodes and a finite error.</summary>
    public static SensitivityDeciles? Of(Model model, Dataset data, Errors errors, Machine machine)
    {
        int[] usable =
        [
            .. Enumerable.Range(0, data.Count)
                .Where(i => errors.OfSamples[i] is double error && double.IsFinite(error) && data.OutputExtent(i).Nodes >= Count),
        ];
        if (usable.Length == 0)
            return null;
        double nodeSteps = usable.Average(i => (double)Math.Max(data.Extents[i].Nodes, data.OutputExtent(i).Nodes)) * data.Steps;
        int count = (int)Math.Clamp(MostNodeSteps / nodeSteps, 1, Math.Min(MostSamples, usable.Length));
        var some = data.Select([.. Enumerable.Range(0, count).Select(i => usable[(long)i * usable.Length / count])]);
        double[][] each = [.. Predictor.Predict(model, some, machine).Select((prediction, i) => OfSample(model, some, i, prediction))];
        return new([.. Enumerable.Range(0, Count).Select(decile => each.Average(sample => sample[decile]))], count);
    }

    private static double[] OfSample(Model model, Dataset data, int sample, double[] prediction)
    {
        var space = model.TargetSpace ?? model.SpaceOf(data.Extents[sample]);
        int nodes = space.Nodes, channels = data.Targets.Channels;
        double[] truth = data.Truth(sample), sensitivity = new double[nodes], squares = new double[nodes];
        Loss.Sensitivity(truth, space.SensitivityNeighbours, averaged: space.Domain.Grid is null, sensitivity, data.Steps);
        for (int i = 0; i < truth.Length; i++)
            squares[i / channels % nodes] += (prediction[i] - truth[i]) * (prediction[i] - truth[i]);
        double[] ordered = [.. Enumerable.Range(0, nodes).OrderBy(node => sensitivity[node]).Select(node => squares[node])];
        double size = TensorPrimitives.SumOfSquares<double>(truth) / nodes;
        double Within(int decile) => Math.Sqrt(ordered[(decile * nodes / Count)..((decile + 1) * nodes / Count)].Average() / size);
        return [.. Enumerable.Range(0, Count).Select(Within)];
    }
}
