using System.Numerics.Tensors;
using Eso.Compute;
using Eso.Data;
using Eso.Settings;

namespace Eso.Models;

/// <summary>Relative L2 errors ‖û − u‖ / ‖u‖. An error is null where the truth is zero everywhere.</summary>
/// <param name="OfSamples">Over all of a sample's nodes, channels and predicted steps.</param>
/// <param name="OfSteps">For each predicted step, the mean over the samples.</param>
internal sealed record Errors(double?[] OfSamples, double?[] OfSteps)
{
    /// <summary>The reported error: the mean over the samples that have one.</summary>
    public double? Mean => OfSamples.Average();

    public static Errors Of(Model model, Dataset data, Machine machine)
    {
        using var engine = Predictor.CreateEngine(model, data, machine);
        return Of(model, data, engine);
    }

    public static Errors Of(Model model, Dataset data, IEngine engine) => Of(data, Predictor.Each(model, data, engine));

    public static Errors Of(Dataset data, IEnumerable<double[]> predictions)
    {
        var rows = new List<(double? Whole, double?[] Steps)>();
        foreach (var (sample, prediction) in predictions.Index())
        {
            double[] truth = data.Truth(sample);
            int length = truth.Length / data.Steps;
            double? OfStep(int step) => Relative(prediction.AsSpan(step * length, length), truth.AsSpan(step * length, length));
            rows.Add((Relative(prediction, truth), [.. Enumerable.Range(0, data.Steps).Select(OfStep)]));
        }
        double?[] ofSteps = [.. Enumerable.Range(0, data.Steps).Select(step => rows.Average(row => row.Steps[step]))];
        return new([.. rows.Select(row => row.Whole)], ofSteps);
    }

    /// <summary>What a model must beat: repeating a rollout's last given frame, or answering with the training targets' mean.</summary>
    public static (string Name, Errors Errors) OfBaseline(Dataset training, Dataset test)
    {
        var samples = Enumerable.Range(0, test.Count);
        double[] Repeated(double[] values, int times) => [.. Enumerable.Repeat(values, times).SelectMany(copy => copy)];
        if (test.History > 0)
        {
            double[] LastGivenFrame(int sample) => test.Targets.Read(sample, test.Domains[sample].Nodes, test.History - 1, 1);
            return ("Repeating the last frame", Of(test, samples.Select(i => Repeated(LastGivenFrame(i), test.Steps))));
        }

        // Meshes that differ have no nodes in common, only channels.
        bool oneDomain = training.TargetDomain is not null || training.Domains.Concat(test.Domains).Distinct().Count() == 1;
        var truths = Enumerable.Range(0, training.Count).Select(training.Truth);
        var kind = oneDomain ? Normalisation.Entry : Normalisation.Channel;
        double[] mean = Normaliser.Fit(truths, training.Steps, training.OutputDomain(0).Nodes, training.Targets.Channels, kind).Mean;
        return oneDomain
            ? ("The mean field", Of(test, samples.Select(_ => mean)))
            : ("The mean value", Of(test, samples.Select(i => Repeated(mean, test.Steps * test.Domains[i].Nodes))));
    }

    private static double? Relative(ReadOnlySpan<double> prediction, ReadOnlySpan<double> truth) =>
        TensorPrimitives.Norm(truth) is > 0 and double size ? TensorPrimitives.Distance(prediction, truth) / size : null;
}
