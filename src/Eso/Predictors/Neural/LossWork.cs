using System.Numerics.Tensors;
using Eso.Compute;
using Eso.Data;

namespace Eso.Predictors.Neural;

/// <summary>A batch of training samples, scored by the loss. Each step of a rollout is an item of its own.</summary>
internal class LossWork : OperatorWork
{
    private readonly SampleLoss loss;
    private readonly double[] losses;
    private readonly int stepsAtOnce, seed;

    // For each place in the batch: the order of a query-time model's frames, and a rollout's own predictions.
    private readonly int[][] frameOrders;
    private readonly double[][] fedBack = [];
    private readonly PredictionWork? rollout;
    private readonly Rng rng = new(0);

    protected LossWork(NeuralOperator network, SampleStore samples, LossOptions options, int seed, int places)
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
            rollout = new PredictionWork(network, samples);
            fedBack = FramesFor(places, samples.Steps);
        }
    }

    public override int Items => Terms;

    public virtual int MostItems => losses.Length;

    /// <summary>The passes of the network whose losses make the batch's.</summary>
    public virtual int Terms => Batch.Length * stepsAtOnce;

    public virtual Purpose Purpose => Purpose.Training;

    /// <summary>The updates that a batch makes: one for each queried time.</summary>
    public int Rounds { get; }

    public int Round { get; set; }

    /// <summary>The batch's loss.</summary>
    public double Total => TensorPrimitives.Sum<double>(losses.AsSpan(0, Terms));

    protected ReadOnlyMemory<int> Batch { get; set; }

    /// <param name="places">The most samples at once.</param>
    public static LossWork For(
        NeuralOperator network, SampleStore samples, LossOptions options, int seed, int places) =>
        options.Backpropagates
            ? new BackpropagationWork(network, samples, options, seed, places)
            : new LossWork(network, samples, options, seed, places);

    /// <summary>With feedback this rolls the batch out.</summary>
    /// <param name="fraction">The share of the run that is done.</param>
    public virtual void Select(ReadOnlyMemory<int> chosen, long step, double fraction, IEngine engine)
    {
        Batch = chosen;
        for (int place = 0; Rounds > 1 && place < chosen.Length; place++)
        {
            for (int round = 0; round < Rounds; round++)
                frameOrders[place][round] = round;
            RngFor(step, chosen.Span[place]).Shuffle<int>(frameOrders[place]);
        }
        if (!chosen.IsEmpty)
            rollout?.Run(engine, chosen, fedBack, stepsAtOnce - 1);
    }

    /// <summary>Leaves the batch's gradient in the engine. Predictions that are fed back count as data.</summary>
    public virtual void Differentiate(IEngine engine) => engine.Differentiate(this);

    public override void Score(int item, Matrix output, Matrix gradient)
    {
        var example = At(item);
        var domain = OutputDomain(example);
        int length = Operator.Frames * domain.Nodes * Operator.Channels;
        using Borrowed prediction = new(length), slopes = new(length);
        Restore(example, output, prediction.Span);
        int firstFrame = Samples.History + example.Step;
        losses[TermOf(item)] = loss.Evaluate(prediction.Span, Samples[example.Sample], firstFrame, domain, slopes.Span);
        AddLaterSlopes(item, slopes.Span);
        PullBack(example, slopes.Span, gradient);
    }

    protected override Example At(int item)
    {
        var (place, step) = Math.DivRem(TermOf(item), stepsAtOnce);
        return new(Batch.Span[place], step + frameOrders[place][Round], rollout is null ? null : fedBack[place]);
    }

    protected virtual int TermOf(int item) => item;

    protected virtual void AddLaterSlopes(int item, Span<double> slopes)
    {
    }

    protected Rng RngFor(long step, int sample)
    {
        rng.Restart(seed, step, sample);
        return rng;
    }

    protected double[][] FramesFor(int places, int frames)
    {
        int length = frames * Samples.Domains.Max(domain => domain.Nodes) * Samples.Channels;
        return [.. Enumerable.Range(0, places).Select(_ => new double[length])];
    }
}
