using System.Numerics.Tensors;
using Eso.Compute;
using Eso.Data;
using Eso.Geometry;
using Eso.Models;

namespace Eso.Training;

/// <summary>A batch of training samples, scored by the loss in physical units.</summary>
internal sealed class LossWork : ModelWork
{
    private readonly Neighbours nextNodes;
    private readonly double scale;
    private readonly double[] losses;
    private ReadOnlyMemory<int> batch;

    public LossWork(Model model, Dataset data)
        : base(model, data, model.Space)
    {
        nextNodes = Space.Domain.Grid!.NextNodes();
        losses = new double[Math.Min(data.Count, model.Settings.Batch!.Value)];
        double meanSquare = Enumerable.Range(0, data.Count).Select(sample => data.Targets.Read(sample, Space.Nodes))
            .Average(values => TensorPrimitives.SumOfSquares<double>(values) / values.Length);
        scale = meanSquare > 0 ? Math.Sqrt(meanSquare) : throw new InputException(
            $"{string.Join(", ", model.Settings.Target ?? [])}: every training target is zero, so there is nothing to learn. Check the variable.");
    }

    public override int Items => batch.Length;

    /// <summary>The sum of the last batch's losses.</summary>
    public double Total => TensorPrimitives.Sum<double>(losses.AsSpan(0, Items));

    public void Select(ReadOnlyMemory<int> samples) => batch = samples;

    public override void Score(int item, Matrix output, Matrix gradient)
    {
        int channels = output.Columns, length = output.Rows * channels;
        using Borrowed prediction = new(length), truth = new(length), slope = new(length), weights = new(Space.Nodes);
        Restore(output, prediction.Span);
        Data.Targets.Read(SampleOf(item), 0, Space.Nodes, truth.Span);
        Loss.Sensitivity(truth.Span, nextNodes, averaged: false, weights.Span);
        Loss.ToWeights(weights.Span, Model.Settings.ParGamma!.Value, scale);
        losses[item] = Loss.Evaluate(prediction.Span, truth.Span, channels, weights.Span, Model.Settings.ParLambda!.Value, scale, slope.Span);
        for (int node = 0, i = 0; node < output.Rows; node++)
        {
            var row = gradient[node];
            for (int c = 0; c < channels; c++)
                row[c] = (float)(slope.Span[i++] * Model.Targets.Scale[c]);
        }
    }

    protected override int SampleOf(int item) => batch.Span[item];
}
