using System.Numerics.Tensors;
using Eso.Data;
using Eso.Formats;
using Eso.Predictors;

namespace Eso.Models;

/// <summary>The gradient by one source, shaped as that source was in training.</summary>
internal sealed record SourceGradient(Role Role, Layout Layout, NdArray Array);

/// <summary>An objective J of each sample's prediction û, and its gradient by each of the model's sources.</summary>
internal sealed record InputGradients(double[] Objectives, SourceGradient[] BySource)
{
    /// <summary>J is the mean of û; with weights Σ w û; as a misfit ½ Σ w (û − u)², with w = 1 unless given.</summary>
    public static InputGradients Of(Runner runner, SampleStore samples, Source? weights, bool misfit)
    {
        var schema = runner.Model.Schema;
        CheckDomains(samples, schema);
        var given = weights is null ? null : ReadWeights(weights, samples, schema);
        int masked = samples.Steps * samples.Mask?.Entries.Length ?? 0;
        double[] WeightsOf(int sample, int length) => given is null
            ? [.. Enumerable.Repeat(misfit ? 1 : 1.0 / (length - masked), length)]
            : new ChannelStack(given[given.Length > 1 ? sample : 0]).Read(samples.OutputDomain(0).Nodes);

        var objectives = new double[samples.Count];
        var slopes = new List<InputSlopes>();
        foreach (var (sample, prediction) in runner.Predict(samples).Index())
        {
            double[] byPrediction = samples.Masked(WeightsOf(sample, prediction.Length), 0);
            // Where all targets are numbers, each counts once, however many nodes repeat it.
            if (!schema.HasSpatialField && (misfit || given is not null))
                TensorPrimitives.Divide(byPrediction, samples.OutputDomain(sample).Nodes, byPrediction);
            if (misfit)
            {
                double[] residual = samples.Truth(sample);
                TensorPrimitives.Subtract(prediction, residual, residual);
                TensorPrimitives.Multiply(byPrediction, residual, byPrediction);
                objectives[sample] = 0.5 * TensorPrimitives.Dot<double>(byPrediction, residual);
            }
            else
            {
                objectives[sample] = TensorPrimitives.Dot<double>(byPrediction, prediction);
            }
            slopes.Add(runner.PullBack(samples, sample, prediction, byPrediction));
            ThroughLogarithms(slopes[^1].Inputs, samples[sample], schema);
        }
        var gradients = Sources(runner.Model).Select(reading => Arrange(reading, schema, samples, slopes));
        return new InputGradients(objectives, [.. gradients]);
    }

    /// <summary>The sources that get a gradient, in the model's order.</summary>
    public static IEnumerable<Reading> Sources(Model model) => model.Schema.Readings.Where(reading =>
        reading.Role is Role.Input or Role.Param or Role.Series
        || (reading.Role == Role.Coords && model.Can(Abilities.CoordinateSlopes)));

    private static void ThroughLogarithms(double[] byInputs, Sample sample, Schema schema)
    {
        foreach (var (parameter, channel) in schema.Parameters.Where(one => one.Parameter.IsLogarithmic))
        {
            for (int i = schema.FirstParameterChannel + channel; i < byInputs.Length; i += sample.Inputs.Channels)
                byInputs[i] *= parameter.Slope(sample.Parameters[channel]);
        }
    }

    private static void CheckDomains(SampleStore samples, Schema schema)
    {
        var first = samples[0].Domain;
        if (first.Grid != schema.Domain?.Grid)
        {
            throw new InputException(
                $"Gradients are taken on the training grid alone. Give the inputs on {schema.Domain}.");
        }
        if (samples.Domains.Any(other => other.Nodes != first.Nodes))
        {
            throw new InputException(
                "These meshes differ in their node counts, so their gradients form no array. Take one at a time.");
        }
    }

    private static SourceGradient Arrange(Reading reading, Schema schema, SampleStore samples, List<InputSlopes> slopes)
    {
        var (domain, inputs) = (samples[0].Domain, samples[0].Inputs);
        bool isSeries = reading.Role == Role.Series;
        var layout = reading.Layout.AsReal.With(Axis.Sample, samples.Count);
        bool hasNodes = layout.Has(Axis.Node);
        if (hasNodes)
            layout = layout.With(Axis.Node, domain.Part(reading.Location).Nodes);
        if (isSeries || layout.Frames > 1)
            layout = layout.With(Axis.Time, isSeries ? samples.History : inputs.Frames);

        int firstChannel = schema.Readings.TakeWhile(other => !ReferenceEquals(other, reading))
            .Where(other => other.Role.IsPredicted() == isSeries).Sum(other => other.Layout.Channels);
        int channels = isSeries ? samples.Channels : inputs.Channels;
        double[] Own(double[] all, int sample) => hasNodes && samples[sample].Domain.Cells is { WithNodes: true } cells
            ? cells.Collect(all, reading.Location, channels)
            : all;
        double[][] own = [.. slopes.Select(one => isSeries ? one.History : one.Inputs).Select(Own)];
        foreach (double[] values in reading.Mask is null ? [] : own)
            Uncover(values, reading.Mask!, new Field("", firstChannel, layout.Channels), channels);
        var array = layout.Collect(own, hasNodes ? domain.Part(reading.Location) : domain, firstChannel, channels);
        return new SourceGradient(reading.Role, layout, array);
    }

    // Whatever is given in a masked region is never read.
    private static void Uncover(double[] slopes, Mask mask, Field own, int channels)
    {
        double[] part = own.In(slopes, channels);
        mask.Cover(part, 0);
        own.Scatter(part, 1, slopes, channels);
    }

    // One block for all samples, or one for each.
    private static ValueBlock[] ReadWeights(Source source, SampleStore samples, Schema schema)
    {
        var array = source.Read();
        var domain = samples.OutputDomain(0);
        var named = source.Axes is null ? null : new Layout(source.Axes, array.Shape);
        bool Fits(Layout layout) => named is null
            ? layout.Shape.Where(n => n != 1).SequenceEqual(array.Shape.Where(n => n != 1))
            : Enum.GetValues<Axis>().All(axis => named.Length(axis) == layout.Length(axis));
        Layout[] allowed =
            [.. new[] { samples.Count, 1 }.Select(count => schema.OutputLayout(domain, count, samples.Steps).AsReal)];
        var fitting = allowed.FirstOrDefault(Fits) ?? throw new InputException(
            $"{source} has the shape {Shapes.Text(array.Shape)}, and the prediction is {allowed[0]}. "
            + "Give weights of that shape, or of one sample's.");
        return (named ?? fitting).Split(array.Values, domain.Grid);
    }
}
