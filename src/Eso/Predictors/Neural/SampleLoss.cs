using System.Numerics.Tensors;
using Eso.Data;

namespace Eso.Predictors.Neural;

/// <summary>The loss of one pass, in physical units: the mean over the fields of each one's relative terms.</summary>
internal sealed class SampleLoss
{
    private readonly LossOptions options;
    private readonly int channels, frames;
    private readonly DerivativeLoss? derivatives;

    // Each with the root mean square of its training values. A field that is always zero has nothing to learn.
    private readonly (Field Field, double Scale, Mask? Mask)[] fields;
    private readonly double parScale;

    public SampleLoss(NeuralOperator network, SampleStore training, LossOptions options)
    {
        this.options = options;
        (channels, frames) = (network.Channels, network.Frames);
        if (options.DerivativeWeight > 0)
            derivatives = new DerivativeLoss(network.Domain!.Grid!, options.ZeroBorder, network.Options.Domain.Patch);

        double ScaleOf(Field field) => RootMeanSquare(training.Truths.Select(truth => field.In(truth, channels)));
        var shares = options.PoolFields ? [Field.Pooled(channels)] : training.Fields;
        var scaled = shares.Select(field => (field, Scale: ScaleOf(field), training.Mask?.Of(field)));
        fields = [.. scaled.Where(share => share.Scale > 0)];
        double[] ParField(Sample sample, int index) => sample.ParField.Read(training.OutputDomain(index).Nodes);
        parScale = training[0].ParField.Channels > 0 ? RootMeanSquare(training.Samples.Select(ParField)) : 0;
    }

    /// <summary>Returns the loss of values [frames, nodes, channels], and writes its gradient.</summary>
    /// <param name="firstFrame">The frame of the sample's targets at which the prediction starts.</param>
    public double Evaluate(
        ReadOnlySpan<double> prediction, Sample sample, int firstFrame, NetworkDomain domain, Span<double> gradient)
    {
        using Borrowed truth = new(prediction.Length), weights = new(domain.Nodes);
        sample.Targets.Read(firstFrame, domain.Nodes, truth.Span);
        bool hasParField = sample.ParField.Channels > 0;
        if (hasParField)
            WeighByParField(sample.ParField, firstFrame, domain, weights.Span);

        gradient.Clear();
        double sum = 0;
        foreach (var (field, scale, mask) in fields)
        {
            int length = frames * domain.Nodes * field.Components;
            using Borrowed ours = new(length), exact = new(length), slopes = new(length);
            field.Gather(prediction, channels, ours.Span);
            field.Gather(truth.Span, channels, exact.Span);
            if (!hasParField)
                Weigh(exact.Span, frames, scale, domain, weights.Span);
            mask?.Cover(ours.Span, 0);
            mask?.Cover(exact.Span, 0);
            sum += Loss.Evaluate(
                ours.Span, exact.Span, field.Components, weights.Span, options.ParLambda, scale, slopes.Span);
            // Zeros would make a cliff at the region's edge.
            mask?.Cover(ours.Span);
            mask?.Cover(exact.Span);
            if (derivatives is not null && field.Location != Location.Run)
                sum += derivatives.Add(ours.Span, exact.Span, field.Components, options.DerivativeWeight, slopes.Span);
            field.Scatter(slopes.Span, 1.0 / fields.Length, gradient, channels);
        }
        return sum / fields.Length;
    }

    private static double RootMeanSquare(IEnumerable<double[]> samples) =>
        Math.Sqrt(samples.Average(values => TensorPrimitives.SumOfSquares<double>(values) / values.Length));

    private void WeighByParField(ChannelStack given, int firstFrame, NetworkDomain domain, Span<double> weights)
    {
        int ownFrames = given.Frames == 1 ? 1 : frames;
        using var values = new Borrowed(ownFrames * domain.Nodes * given.Channels);
        given.Read(firstFrame, domain.Nodes, values.Span);
        Weigh(values.Span, ownFrames, parScale, domain, weights);
    }

    private void Weigh(
        ReadOnlySpan<double> values, int ownFrames, double scale, NetworkDomain domain, Span<double> weights)
    {
        // What is zero everywhere is sensitive nowhere.
        if (options.ParLambda == 0 || scale == 0)
        {
            weights.Fill(1);
            return;
        }
        Sensitivity.Measure(values, domain.SensitivityNeighbours, averaged: domain.Grid is null, weights, ownFrames);
        Loss.ToWeights(weights, options.ParGamma, scale);
    }
}
