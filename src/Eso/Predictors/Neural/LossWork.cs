using System.Numerics.Tensors;
using Eso.Compute;
using Eso.Data;

namespace Eso.Predictors.Neural;

/// <summary>A batch of training samples, scored by the loss. Each step of a rollout is an item of its own.</summary>
internal sealed class LossWork : OperatorWork
{
    private readonly SampleLoss loss;
    private readonly double[] losses;
    private readonly int stepsAtOnce, seed;

    // For each place in the batch: the order of a query-time model's frames, and a rollout's own predictions.
    private readonly int[][] frameOrders;
    private readonly double[][] fedBack = [];
    private readonly PredictionWork? rollout;
    private readonly Rng rng = new(0);
    private ReadOnlyMemory<int> batch;

    /// <param name="places">The most samples at once.</param>
    public LossWork(NeuralOperator network, SampleStore samples, LossOptions options, int seed, int places)
        : base(network, samples)
    {
        this.seed = seed;
        loss = new SampleLoss(network, samples, options);
        stepsAtOnce = samples.History > 0 ? samples.Steps : 1;
        Rounds = network.Options.Time == TimeForm.Query ? samples.Steps : 1;
        losses = new double[places * stepsAtOnce];
        frameOrders = [.. Enumerable.Range(0, places).Select(_ => Enumerable.Range(0, Rounds).ToArray())];
        if (options.Feedback)
        {
            int length = samples.Steps * samples.Domains.Max(domain => domain.Nodes) * samples.Channels;
            rollout = new PredictionWork(network, samples);
            fedBack = [.. Enumerable.Range(0, places).Select(_ => new double[length])];
        }
    }

    public override int Items => batch.Length * stepsAtOnce;

    public int MostItems => losses.Length;

    /// <summary>The updates that a batch makes: one for each queried time.</summary>
    public int Rounds { get; }

    public int Round { get; set; }

    /// <summary>The sum of the last items' losses.</summary>
    public double Total => TensorPrimitives.Sum<double>(losses.AsSpan(0, Items));

    /// <summary>With feedback this rolls the batch out. The predictions then are data, and pass no gradient.</summary>
    public void Select(ReadOnlyMemory<int> chosen, long step, IEngine engine)
    {
        batch = chosen;
        for (int place = 0; Rounds > 1 && place < chosen.Length; place++)
        {
            for (int round = 0; round < Rounds; round++)
                frameOrders[place][round] = round;
            rng.Restart(seed, step, chosen.Span[place]);
            rng.Shuffle<int>(frameOrders[place]);
        }
        if (!chosen.IsEmpty)
            rollout?.Run(engine, chosen, fedBack, stepsAtOnce - 1);
    }

    public override void Score(int item, Matrix output, Matrix gradient)
    {
        var example = At(item);
        var domain = OutputDomain(example);
        int length = Operator.Frames * domain.Nodes * Operator.Channels;
        using Borrowed prediction = new(length), slopes = new(length);
        Restore(example, output, prediction.Span);
        int firstFrame = Samples.History + example.Step;
        losses[item] = loss.Evaluate(prediction.Span, Samples[example.Sample], firstFrame, domain, slopes.Span);
        PullBack(example, slopes.Span, gradient);
    }

    protected override Example At(int item)
    {
        var (place, step) = Math.DivRem(item, stepsAtOnce);
        return new(batch.Span[place], step + frameOrders[place][Round], rollout is null ? null : fedBack[place]);
    }
}
