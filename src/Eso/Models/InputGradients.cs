using System.Numerics.Tensors;
using Eso.Compute;
using Eso.Data;
using Eso.Formats;

namespace Eso.Models;

/// <summary>An objective J of each sample's prediction û, and its gradient by each source that the model is given.</summary>
/// <param name="BySource">In the order of the model's sources, each shaped as it was in training.</param>
internal sealed record InputGradients(double[] Objectives, (Role Role, Layout Layout, NdArray Array)[] BySource)
{
    /// <summary>J is the mean of û; with weights Σ w û; and as a misfit ½ Σ w (û − u)², where w is 1 unless given.</summary>
    public static InputGradients Of(Model model, Dataset data, Source? weights, bool misfit, Machine machine)
    {
        var domain = data.Domains[0];
        if (domain.Grid != model.Schema.Domain?.Grid)
            throw new InputException($"Gradients are taken on the training grid alone. Give the inputs on {model.Schema.Domain}.");
        if (data.Domains.Any(other => other.Nodes != domain.Nodes))
            throw new InputException("These meshes differ in their node counts, so their gradients form no array. Take one at a time.");
        var weighted = weights is null ? null : ReadWeights(model, data, weights);

        using var engine = model.CreateEngine(Purpose.InputGradient, machine, batch: 1, data.Domains);
        var (work, objectives) = (new AdjointWork(model, data), new double[data.Count]);
        var slopes = new List<(double[] Inputs, double[] History)>();
        foreach (var (sample, prediction) in Predictor.Each(model, data, engine).Index())
        {
            double[] w = weighted?.Read(weighted.Count > 1 ? sample : 0, data.OutputDomain(0).Nodes)
                ?? [.. Enumerable.Repeat(misfit ? 1 : 1.0 / prediction.Length, prediction.Length)];
            double[] residual = misfit ? [.. prediction.Zip(data.Truth(sample), (ours, truth) => ours - truth)] : prediction;
            if (misfit)
                TensorPrimitives.Multiply(w, residual, w);
            objectives[sample] = (misfit ? 0.5 : 1) * TensorPrimitives.Dot<double>(w, residual);
            // Scaled to order one in the network, so that floats neither overflow nor vanish in any unit.
            double size = Math.Abs(TensorPrimitives.MaxMagnitude<double>(w)) * model.Normalisers.Outputs.Scale.Max();
            var (inputs, history) = work.Run(engine, sample, prediction, [.. w.Select(x => size > 0 ? x / size : x)]);
            slopes.Add((Times(inputs, size > 0 ? size : 1), Times(history, size > 0 ? size : 1)));
        }
        return new InputGradients(objectives, [.. Arrange(model, data, slopes)]);
    }

    /// <summary>The sources that get a gradient. A geometry gate hides part of what coordinates do, so then they get none.</summary>
    public static IEnumerable<Reading> Sources(Model model) => model.Schema.Readings.Where(reading =>
        reading.Role is Role.Input or Role.Param or Role.Series || (reading.Role == Role.Coords && model.Settings.GeometryGate != true));

    private static double[] Times(double[] values, double factor) => Array.ConvertAll(values, value => value * factor);

    private static IEnumerable<(Role, Layout, NdArray)> Arrange(
        Model model, Dataset data, List<(double[] Inputs, double[] History)> slopes)
    {
        var domain = data.Domains[0];
        foreach (var reading in Sources(model))
        {
            bool series = reading.Role == Role.Series;
            var layout = reading.Layout.With(Axis.Sample, data.Count);
            layout = layout.Has(Axis.Node) ? layout.With(Axis.Node, domain.Nodes) : layout;
            layout = series ? layout.With(Axis.Time, data.History)
                : layout.Frames > 1 ? layout.With(Axis.Time, data.Inputs.Frames) : layout;
            int first = model.Schema.Readings.TakeWhile(other => !ReferenceEquals(other, reading))
                .Where(other => series ? other.Role == Role.Series : other.Role < Role.Series).Sum(other => other.Layout.Channels);
            double[][] own = [.. slopes.Select(one => series ? one.History : one.Inputs)];
            yield return (reading.Role, layout, layout.Collect(own, domain, first, series ? model.Channels : data.Inputs.Channels));
        }
    }

    private static Field ReadWeights(Model model, Dataset data, Source source)
    {
        var (array, domain) = (source.Read(), data.OutputDomain(0));
        Layout LayoutOf(int samples) => Predictor.OutputLayout(model, domain, samples, data.Steps);
        var named = source.Axes is null ? null : new Layout(source.Axes, array.Shape);
        bool Fits(Layout layout) => named is null
            ? layout.Shape.Where(n => n != 1).SequenceEqual(array.Shape.Where(n => n != 1))
            : Enum.GetValues<Axis>().All(axis => named.Length(axis) == layout.Length(axis));
        var fitting = ((Layout[])[LayoutOf(data.Count), LayoutOf(1)]).FirstOrDefault(Fits) ?? throw new InputException(
            $"{source} has the shape {Shapes.Text(array.Shape)}, and the prediction is {LayoutOf(data.Count)}. "
            + "Give weights of that shape, or of one sample's.");
        return new Field([(named ?? fitting).Split(array.Values, domain.Grid)]);
    }
}
