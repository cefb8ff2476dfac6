using System.Numerics.Tensors;
using Eso.Compute;
using Eso.Data;

namespace Eso.Predictors.Neural;

/// <summary>Carries slopes by a lone sample's prediction back to its inputs, through all steps of a rollout.</summary>
internal sealed class AdjointWork(NeuralOperator network, SampleStore samples) : OperatorWork(network, samples)
{
    private Example example;
    private int frameLength;

    // Slopes by [history + steps, nodes, channels], and by the inputs [frames, nodes, channels].
    private double[] bySeries = [], byInputs = [];

    public override int Items => 1;

    private ChannelStack Inputs => Samples[0].Inputs;

    public InputSlopes Run(IEngine engine, double[] prediction, double[] slopes)
    {
        double size = SizeInNetwork(slopes);
        frameLength = slopes.Length / Samples.Steps;
        bySeries = [.. new double[Samples.History * frameLength], .. slopes.Select(slope => slope / size)];
        byInputs = new double[Inputs.Frames * Samples[0].Domain.Nodes * Inputs.Channels];
        for (int step = Samples.Steps - Operator.Frames; step >= 0; step -= Operator.Frames)
        {
            example = new Example(0, step, prediction);
            engine.Differentiate(this);
            if (Operator.Options.Increments)
            {
                var before = SeriesFrame(Samples.History + step - 1);
                TensorPrimitives.Add(before, SeriesFrame(Samples.History + step), before);
            }
        }
        double[] Unscaled(double[] values) => Array.ConvertAll(values, value => value * size);
        return new(Unscaled(byInputs), Unscaled(bySeries[..(Samples.History * frameLength)]));
    }

    public override void Score(int item, Matrix output, Matrix gradient) =>
        PullBack(example, bySeries.AsSpan((Samples.History + example.Step) * frameLength), gradient);

    // The columns are as the features were loaded: the history, the inputs, and the positions, which are constant.
    public override void TakeFeatureGradient(int item, Matrix gradient)
    {
        var (domain, normalisers) = (InputDomain(example), Operator.Normalisers);
        AddHistorySlopes(example, gradient, bySeries);
        int frameColumns = domain.Slots * Operator.Channels;
        for (int frame = 0; frame < Operator.Frames; frame++)
        {
            var rows = gradient.Slice(frame * domain.Spectral.Nodes, domain.Spectral.Nodes);
            int step = example.Step + frame;
            int given = Inputs.Frames > 1 ? InputFrame(step) : 0;
            var byFrame = byInputs.AsSpan(given * domain.Nodes * Inputs.Channels);
            var inputColumns = rows.SliceColumns(Samples.History * frameColumns, domain.Slots * Inputs.Channels);
            AddSlopes(inputColumns, normalisers.Inputs, step, domain.Patches, byFrame);
        }
    }

    protected override Example At(int item) => example;

    // Divided by this, the slopes are of order one in the network, so floats neither overflow nor vanish in any unit.
    private double SizeInNetwork(double[] slopes)
    {
        int channels = Operator.Channels;
        double Largest(double[] values, int channel) =>
            Math.Abs(TensorPrimitives.MaxMagnitude<double>(new Field("", channel, 1).In(values, channels)));
        double[] scale = Operator.Normalisers.Outputs.Scale;
        double size = Enumerable.Range(0, channels).Max(channel => Largest(slopes, channel) * Largest(scale, channel));
        return size > 0 ? size : 1;
    }

    private Span<double> SeriesFrame(int frame) => bySeries.AsSpan(frame * frameLength, frameLength);
}
