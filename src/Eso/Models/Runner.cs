using Eso.Data;
using Eso.Evaluation;
using Eso.Geometry;
using Eso.Predictors;

namespace Eso.Models;

/// <summary>A model made ready, with its plan, buffers and threads, to predict often. One caller at a time.</summary>
internal sealed class Runner(Model model, Machine machine) : IDisposable
{
    private readonly IInference inference = model.Predictor.Open(machine);

    // A predictor answers for these at every node, and their mean is the answer.
    private readonly Field[] numbers = [.. model.Fields.Where(field => field.Location == Location.Run)];

    public Model Model => model;

    public Machine Machine => machine;

    /// <summary>For each sample in order, [steps, nodes, channels] in physical units.</summary>
    public IEnumerable<double[]> Predict(SampleStore samples) => AtNodes(samples).Select(Averaged);

    public Scores Score(SampleStore samples) => Scores.Of(samples, Predict(samples), model.PoolsFields);

    public Trust Judge(SampleStore samples, double confidence = Calibration.UsualConfidence)
    {
        inference.Prepare(samples);
        return Trust.Of(model, samples, confidence);
    }

    /// <inheritdoc cref="IInference.PullBack"/>
    public InputSlopes PullBack(SampleStore samples, int sample, double[] prediction, double[] slopes) =>
        inference.PullBack(samples, sample, prediction, Averaged([.. slopes]));

    public void Dispose() => inference.Dispose();

    private IEnumerable<double[]> AtNodes(SampleStore samples)
    {
        if (samples.Samples is not [{ Domain.Transfer: Transfer.Resample } first, ..])
            return inference.Predict(samples);
        var own = model.Schema.Domain!.Grid! with { Periodic = model.Schema.Periodic };
        var given = first.Domain.Grid! with { Periodic = own.Periodic };
        var moved = samples.Resampled(model.Schema.Domain, new Resampler(given, own, bounded: true));
        var back = new Resampler(own, given, bounded: false);
        return inference.Predict(moved).Select(prediction => back.Apply(prediction, samples.Channels));
    }

    // In place. Averaging is its own transpose.
    private double[] Averaged(double[] values)
    {
        foreach (int channel in numbers.SelectMany(field => Enumerable.Range(field.FirstChannel, field.Components)))
        {
            int channels = model.Schema.OutputChannels;
            var column = new Field("", channel, 1);
            double[] own = column.In(values, channels);
            Array.Fill(own, own.Average());
            column.Scatter(own, 1, values, channels);
        }
        return values;
    }
}
