using System.Numerics.Tensors;
using Eso.Compute;
using Eso.Data;
using Eso.Settings;

namespace Eso.Models;

/// <summary>Each sample's relative L2 error ‖û − u‖ / ‖u‖, over all nodes and channels. It is null for a target that is zero everywhere.</summary>
internal sealed record Errors(double?[] OfSamples)
{
    /// <summary>The reported error: the mean over the samples that have one.</summary>
    public double? Mean => OfSamples.Average();

    public static Errors Of(Model model, Dataset data, RunSettings machine)
    {
        var space = model.SpaceOf(data);
        using var engine = model.CreateEngine(space, Purpose.Prediction, machine, data.Count);
        return Of(model, data, space, engine);
    }

    public static Errors Of(Model model, Dataset data, Space space, IEngine engine)
    {
        var errors = new double?[data.Count];
        engine.Predict(new PredictionWork(model, data, space, (sample, values) => errors[sample] = Relative(values, data, sample)));
        return new Errors(errors);
    }

    /// <summary>The errors of answering every sample with the training targets' mean field: what a model must beat.</summary>
    public static Errors OfMeanField(Dataset training, Dataset test)
    {
        var mean = new double[training.Targets.Frames * training.Extent.Nodes * training.Targets.Channels];
        for (int sample = 0; sample < training.Count; sample++)
            TensorPrimitives.MultiplyAdd(training.Targets.Read(sample, training.Extent.Nodes), 1.0 / training.Count, mean, mean);
        return new Errors([.. Enumerable.Range(0, test.Count).Select(sample => Relative(mean, test, sample))]);
    }

    private static double? Relative(double[] prediction, Dataset data, int sample)
    {
        double[] truth = data.Targets.Read(sample, data.Extent.Nodes);
        return TensorPrimitives.Norm<double>(truth) is > 0 and double size ? TensorPrimitives.Distance<double>(prediction, truth) / size : null;
    }
}
