using Eso.Data;
using Eso.Geometry.Algebra;
using Eso.Geometry.Morphing;

namespace Eso.Predictors.Reduced;

/// <summary>Carries a sample to the predictor's nodes, steps a rollout, and carries the result back.</summary>
internal sealed class ReducedInference(ReducedPredictor predictor, Machine machine) : IInference
{
    /// <summary>The most samples whose predictions are made, and held, at once.</summary>
    private const int Block = 16;

    private readonly int channels = predictor.Schema.OutputChannels;

    private readonly ReducedField[] byChannel = [.. predictor.Schema.Fields.Zip(predictor.Fields)
        .SelectMany(pair => Enumerable.Repeat(pair.Second, pair.First.Components))];

    /// <summary>Null where all samples share their nodes.</summary>
    public static Morph? MorphOf(ReferenceMesh? reference, Sample sample)
    {
        if (reference is null)
            return null;
        return reference.MorphOf(sample.Domain.UserMesh!, out string whyNot) ?? throw new InputException(
            $"{sample.Domain.UserMesh!.Name} does not morph onto the reference mesh: {whyNot}. "
            + ReducedLearner.MorphRemedy);
    }

    /// <summary>What the first pass is given. A rollout's step sees the inputs of its last given frame.</summary>
    public static Given GivenTo(SampleStore samples, int index, Morph? morph)
    {
        var (_, domain, inputs, targets) = samples[index];
        double[] Carried(double[] values, int count) =>
            count == 0 ? values : morph?.ToReference.Apply(values, count) ?? values;
        if (samples.History == 0)
            return new(Carried(inputs.Read(domain.Nodes), inputs.Channels), []);
        return new(
            Carried(inputs.Read(domain.Nodes, samples.History - 1, 1), inputs.Channels),
            Carried(targets.Read(domain.Nodes, 0, samples.History), targets.Channels));
    }

    public IEnumerable<double[]> Predict(SampleStore samples)
    {
        var workers = new Workers(machine.Threads);
        foreach (int[] block in Enumerable.Range(0, samples.Count).Chunk(Block))
        {
            var results = new double[block.Length][];
            workers.ForEach(block.Length, i => results[i] = Predict(samples, block[i]));
            foreach (double[] result in results)
                yield return result;
        }
    }

    public InputSlopes PullBack(SampleStore samples, int sample, double[] prediction, double[] slopes)
    {
        var morph = MorphOf(predictor.Reference, samples[sample]);
        if (morph is not null)
        {
            var byPowers = slopes.Select((slope, i) => slope * byChannel[i % channels].RootSlope(prediction[i]));
            slopes = morph.FromReference.Transposed([.. byPowers], channels);
        }
        if (samples.Times is { } times)
            slopes = new FrameInterpolation(predictor.Frames, times).Transposed(slopes);
        var (inputs, history) = samples.History == 0
            ? predictor.PullBack(GivenTo(samples, sample, morph), slopes)
            : PullBackSteps(samples, sample, morph, slopes);
        double[] Back(double[] values, int count) =>
            values is [] ? values : morph?.ToReference.Transposed(values, count) ?? values;
        return new InputSlopes(Back(inputs, samples[sample].Inputs.Channels), Back(history, channels));
    }

    public void Dispose()
    {
    }

    private double[] Predict(SampleStore samples, int sample)
    {
        var morph = MorphOf(predictor.Reference, samples[sample]);
        double[] values = samples.History == 0
            ? predictor.At(GivenTo(samples, sample, morph))
            : [.. Steps(samples, sample, morph).SelectMany(step => step.Next)];
        if (samples.Times is { } times)
            values = new FrameInterpolation(predictor.Frames, times).Apply(values);
        if (morph is null)
            return values;
        return [.. morph.FromReference.Apply(values, channels).Select((x, i) => byChannel[i % channels].Root(x))];
    }

    private IEnumerable<(Given Given, double[] Next)> Steps(SampleStore samples, int sample, Morph? morph)
    {
        var given = GivenTo(samples, sample, morph);
        var (_, domain, inputs, _) = samples[sample];
        for (int step = 0; step < samples.Steps; step++)
        {
            if (inputs.Frames > 1)
            {
                double[] now = inputs.Read(domain.Nodes, samples.History - 1 + step, 1);
                given = given with { Inputs = morph?.ToReference.Apply(now, inputs.Channels) ?? now };
            }
            double[] next = predictor.At(given);
            Dense.AddScaled(next, 1, given.History.AsSpan(^next.Length));
            yield return (given, next);
            given = given with { History = [.. given.History.AsSpan(next.Length), .. next] };
        }
    }

    // From the last step to the first, over the slopes by the whole series.
    private Given PullBackSteps(SampleStore samples, int sample, Morph? morph, double[] slopes)
    {
        var steps = Steps(samples, sample, morph).ToList();
        var (history, frame, inputFrame) = (samples.History, steps[0].Next.Length, steps[0].Given.Inputs.Length);
        int inputFrames = samples[sample].Inputs.Frames;
        double[] bySeries = [.. new double[history * frame], .. slopes];
        var byInputs = new double[inputFrames * inputFrame];
        for (int step = steps.Count - 1; step >= 0; step--)
        {
            double[] byNext = bySeries.AsSpan((history + step) * frame, frame).ToArray();
            var byGiven = predictor.PullBack(steps[step].Given, byNext);
            Dense.AddScaled(bySeries.AsSpan(step * frame, history * frame), 1, byGiven.History);
            Dense.AddScaled(bySeries.AsSpan((history + step - 1) * frame, frame), 1, byNext);
            int now = inputFrames > 1 ? history - 1 + step : 0;
            Dense.AddScaled(byInputs.AsSpan(now * inputFrame, inputFrame), 1, byGiven.Inputs);
        }
        return new Given(byInputs, bySeries[..(history * frame)]);
    }
}
