using System.Numerics.Tensors;
using Eso.Data;

namespace Eso.Predictors.Neural;

/// <summary>How a network's inputs, a rollout's history, and the outputs are standardised.</summary>
internal sealed record Normalisers(Normaliser Inputs, Normaliser History, Normaliser Outputs)
{
    /// <param name="poolFields">Whether each channel keeps a scale of its own, as in the paper.</param>
    public static Normalisers Fit(SampleStore training, NetworkOptions options, bool poolFields)
    {
        double[] Frames(Sample sample, int count) =>
            sample.Targets.Read(sample.Domain.Nodes, training.History - 1, count);
        double[] Output(Sample sample, int index)
        {
            double[] truth = training.Truth(index);
            if (options.Increments)
                TensorPrimitives.Subtract(truth, Frames(sample, training.Steps), truth);
            return truth;
        }

        var (samples, first) = (training.Samples, training[0]);
        var inputs = Normaliser.Fit(
            samples.Select(sample => sample.Inputs.Read(sample.Domain.Nodes)),
            [first.Inputs.Frames, first.Domain.Nodes, first.Inputs.Channels], options.NormaliseInput);
        var history = Normaliser.Fit(
            samples.Select(sample => Frames(sample, training.Steps + 1)),
            [1, first.Domain.Nodes, training.History > 0 ? training.Channels : 0], options.NormaliseInput);
        var outputs = Normaliser.Fit(
            samples.Select(Output),
            [training.Steps, training.OutputDomain(0).Nodes, training.Channels], options.NormaliseTarget);
        return poolFields
            ? new(inputs, history, outputs)
            : new(inputs, history.SharedWithin(training.Fields), outputs.SharedWithin(training.Fields));
    }
}
