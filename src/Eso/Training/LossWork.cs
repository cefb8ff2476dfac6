using System.Numerics.Tensors;
using Eso.Compute;
using Eso.Data;
using Eso.Models;
using Eso.Settings;

namespace Eso.Training;

/// <summary>A batch of training samples, scored by the loss in physical units. Each step of a rollout is an item of its own.</summary>
internal sealed class LossWork : ModelWork
{
    private readonly double targetScale, parScale;
    private readonly double[] losses;
    private readonly int stepsAtOnce;
    private readonly DerivativeLoss? derivatives;

    // For each place in the batch: the order of a query-time model's frames, and a rollout's own predictions.
    private readonly int[][] frameOrders;
    private readonly double[][] fedBack = [];
    private readonly PredictionWork? rollout;
    private readonly Rng rng = new(0);
    private ReadOnlyMemory<int> batch;

    /// <param name="places">The most samples at once.</param>
    public LossWork(Model model, Dataset data, int places)
        : base(model, data)
    {
        var settings = model.Settings;
        (stepsAtOnce, Rounds) = (data.History > 0 ? data.Steps : 1, settings.Time == TimeForm.Query ? data.Steps : 1);
        losses = new double[places * stepsAtOnce];
        frameOrders = [.. Enumerable.Range(0, places).Select(_ => Enumerable.Range(0, Rounds).ToArray())];
        if (settings.Feedback == true)
        {
            int length = data.Steps * data.Domains.Max(domain => domain.Nodes) * data.Targets.Channels;
            (rollout, fedBack) = (new PredictionWork(model, data), [.. Enumerable.Range(0, places).Select(_ => new double[length])]);
        }
        if (settings.DerivativeLoss > 0)
            derivatives = new DerivativeLoss(model.SpaceOf(data.Domains[0]).Grid!, settings.ZeroBorder == true, settings.Patch ?? 1);

        targetScale = RootMeanSquare(data.Truth);
        if (targetScale == 0)
        {
            throw new InputException(
                $"{string.Join(", ", settings.Target ?? settings.Series ?? [])}: "
                + "every training target is zero, so there is nothing to learn. Check the variable.");
        }
        parScale = data.ParField.Channels > 0
            ? RootMeanSquare(sample => data.ParField.Read(sample, data.OutputDomain(sample).Nodes))
            : targetScale;
    }

    public override int Items => batch.Length * stepsAtOnce;

    public int MostItems => losses.Length;

    /// <summary>The updates that a batch makes: one for each queried time.</summary>
    public int Rounds { get; }

    public int Round { get; set; }

    /// <summary>The sum of the last items' losses.</summary>
    public double Total => TensorPrimitives.Sum<double>(losses.AsSpan(0, Items));

    /// <summary>With feedback this rolls the batch out. The predictions then serve as data: no gradient flows back through them.</summary>
    public void Select(ReadOnlyMemory<int> samples, long step, IEngine engine)
    {
        batch = samples;
        for (int place = 0; Rounds > 1 && place < samples.Length; place++)
        {
            for (int round = 0; round < Rounds; round++)
                frameOrders[place][round] = round;
            rng.Restart(Model.Settings.Seed!.Value, step, samples.Span[place]);
            rng.Shuffle<int>(frameOrders[place]);
        }
        if (!samples.IsEmpty)
            rollout?.Run(engine, samples, fedBack, stepsAtOnce - 1);
    }

    public override void Score(int item, Matrix output, Matrix gradient)
    {
        var (example, settings, space) = (At(item), Model.Settings, OutputSpace(At(item)));
        int channels = Model.Channels, nodes = space.Nodes, length = Model.Frames * nodes * channels;
        using Borrowed prediction = new(length), truth = new(length), slope = new(length), weights = new(nodes);
        Restore(example, output, prediction.Span);
        ReadFrames(Data.Targets, example, nodes, truth.Span);
        Weigh(example, space, truth.Span, weights.Span);
        losses[item] = Loss.Evaluate(
            prediction.Span, truth.Span, channels, weights.Span, settings.ParLambda!.Value, targetScale, slope.Span)
            + (derivatives?.Add(prediction.Span, truth.Span, channels, settings.DerivativeLoss!.Value, slope.Span) ?? 0);
        PullBack(example, slope.Span, gradient);
    }

    protected override Example At(int item)
    {
        var (place, step) = Math.DivRem(item, stepsAtOnce);
        return new(batch.Span[place], step + frameOrders[place][Round], rollout is null ? null : fedBack[place]);
    }

    private double RootMeanSquare(Func<int, double[]> read) => Math.Sqrt(
        Enumerable.Range(0, Data.Count).Select(read).Average(values => TensorPrimitives.SumOfSquares<double>(values) / values.Length));

    private void ReadFrames(Field field, Example example, int nodes, Span<double> values)
    {
        for (int frame = 0, length = nodes * field.Channels; frame * length < values.Length; frame++)
            field.Read(example.Sample, Data.History + example.Step + frame, nodes, values[(frame * length)..]);
    }

    private void Weigh(Example example, Space space, ReadOnlySpan<double> truth, Span<double> weights)
    {
        // A field that is zero everywhere is sensitive nowhere.
        if (Model.Settings.ParLambda == 0 || parScale == 0)
        {
            weights.Fill(1);
            return;
        }
        var given = Data.ParField;
        int frames = given.Channels > 0 && given.Frames == 1 ? 1 : Model.Frames;
        using var field = new Borrowed(frames * space.Nodes * given.Channels);
        ReadFrames(given, example, space.Nodes, field.Span);
        Loss.Sensitivity(
            given.Channels > 0 ? field.Span : truth, space.SensitivityNeighbours, averaged: space.Spectral.Grid is null, weights, frames);
        Loss.ToWeights(weights, Model.Settings.ParGamma!.Value, parScale);
    }
}
