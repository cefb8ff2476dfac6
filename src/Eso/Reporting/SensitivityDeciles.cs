using System.Numerics.Tensors;
using Eso.Data;
using Eso.Models;
using Eso.Training;

namespace Eso.Reporting;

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
                .Where(i => errors.OfSamples[i] is double error && double.IsFinite(error) && data.OutputDomain(i).Nodes >= Count),
        ];
        if (usable.Length == 0)
            return null;
        double nodeSteps = usable.Average(i => (double)Math.Max(data.Domains[i].Nodes, data.OutputDomain(i).Nodes)) * data.Steps;
        int count = (int)Math.Clamp(MostNodeSteps / nodeSteps, 1, Math.Min(MostSamples, usable.Length));
        var some = data.Select([.. Enumerable.Range(0, count).Select(i => usable[(long)i * usable.Length / count])]);
        return OfAll(model, model, some, machine);
    }

    /// <summary>On every sample that has ten nodes and a target other than zero; null if none has.</summary>
    /// <param name="ruler">The model whose neighbours measure the sensitivity, so that several models can share their deciles.</param>
    public static SensitivityDeciles? OfAll(Model model, Model ruler, Dataset data, Machine machine)
    {
        bool IsUsable(int sample) => data.OutputDomain(sample).Nodes >= Count && data.Truth(sample).AsSpan().ContainsAnyExcept(0);
        var some = data.Select([.. Enumerable.Range(0, data.Count).Where(IsUsable)]);
        if (some.Count == 0)
            return null;
        using var engine = Predictor.CreateEngine(model, some, machine);
        double[][] each = [.. Predictor.Each(model, some, engine).Select((prediction, i) => OfSample(ruler, some, i, prediction))];
        return new([.. Enumerable.Range(0, Count).Select(decile => each.Average(sample => sample[decile]))], some.Count);
    }

    /// <summary>Of each node, to a target [frames, nodes, channels] of a sample whose inputs lie on this domain.</summary>
    public static double[] Sensitivity(Model model, Domain domain, double[] target, int frames)
    {
        var space = model.TargetSpace ?? model.SpaceOf(domain);
        var sensitivity = new double[space.Nodes];
        Loss.Sensitivity(target, space.SensitivityNeighbours, averaged: space.Spectral.Grid is null, sensitivity, frames);
        return sensitivity;
    }

    private static double[] OfSample(Model ruler, Dataset data, int sample, double[] prediction)
    {
        int nodes = data.OutputDomain(sample).Nodes, channels = data.Targets.Channels;
        double[] truth = data.Truth(sample), squares = new double[nodes];
        double[] sensitivity = Sensitivity(ruler, data.Domains[sample], truth, data.Steps);
        for (int i = 0; i < truth.Length; i++)
            squares[i / channels % nodes] += (prediction[i] - truth[i]) * (prediction[i] - truth[i]);
        double[] ordered = [.. Enumerable.Range(0, nodes).OrderBy(node => sensitivity[node]).Select(node => squares[node])];
        double size = TensorPrimitives.SumOfSquares<double>(truth) / nodes;
        double Within(int decile) => Math.Sqrt(ordered[(decile * nodes / Count)..((decile + 1) * nodes / Count)].Average() / size);
        return [.. Enumerable.Range(0, Count).Select(Within)];
    }
}
