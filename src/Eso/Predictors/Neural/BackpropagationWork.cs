using System.Numerics.Tensors;
using Eso.Compute;
using Eso.Data;

namespace Eso.Predictors.Neural;

/// <summary>
/// Stretches of rollouts, whose gradient goes back through the model's own predictions. An item is one step of one
/// stretch, and the steps run from the last to the first, so memory does not grow with their number.
/// </summary>
internal sealed class BackpropagationWork : LossWork
{
    /// <summary>For this share of a run, one true step is drawn from each stretch: that learns faster.</summary>
    private const double SingleStepShare = 0.7;

    // For each place in the batch: its item's step, and the slopes by its series [history + steps, nodes, channels].
    private readonly int[] steps;
    private readonly double[][] bySeries;

    // The network's gradient.
    private readonly float[] ofStep, ofSteps;
    private bool isEarly;

    public BackpropagationWork(NeuralOperator network, SampleStore samples, LossOptions options, int seed, int places)
        : base(network, samples, options, seed, places)
    {
        steps = new int[places];
        bySeries = FramesFor(places, samples.History + samples.Steps);
        ofStep = new float[network.Network.Parameters.Length];
        ofSteps = new float[ofStep.Length];
    }

    public override int Items => Batch.Length;

    public override int MostItems => steps.Length;

    public override int Terms => isEarly ? Items : base.Terms;

    public override Purpose Purpose => Purpose.InputGradient;

    public override void Select(ReadOnlyMemory<int> chosen, long step, double fraction, IEngine engine)
    {
        isEarly = fraction < SingleStepShare;
        if (!isEarly)
        {
            base.Select(chosen, step, fraction, engine);
            return;
        }
        Batch = chosen;
        for (int place = 0; place < chosen.Length; place++)
            steps[place] = RngFor(step, chosen.Span[place]).Next(Samples.Steps);
    }

    public override void Differentiate(IEngine engine)
    {
        if (isEarly)
        {
            engine.Differentiate(this);
            return;
        }
        Array.ForEach(bySeries, Array.Clear);
        Array.Clear(ofSteps);
        for (int step = Samples.Steps - 1; step >= 0; step--)
        {
            Array.Fill(steps, step);
            engine.Differentiate(this);
            engine.GetGradient(ofStep);
            TensorPrimitives.Add<float>(ofSteps, ofStep, ofSteps);
        }
        engine.SetGradient(ofSteps);
    }

    public override void TakeFeatureGradient(int item, Matrix gradient)
    {
        if (!isEarly)
            AddHistorySlopes(At(item), gradient, bySeries[item]);
    }

    protected override int TermOf(int item) => isEarly ? item : item * Samples.Steps + steps[item];

    protected override Example At(int item) => isEarly ? new(Batch.Span[item], steps[item]) : base.At(item);

    // The later losses depend on this frame too, and this frame on the one that it is a change from.
    protected override void AddLaterSlopes(int item, Span<double> slopes)
    {
        if (isEarly)
            return;
        var before = bySeries[item].AsSpan((Samples.History + steps[item] - 1) * slopes.Length);
        TensorPrimitives.Add(slopes, before.Slice(slopes.Length, slopes.Length), slopes);
        if (Operator.Options.Increments)
            TensorPrimitives.Add(before[..slopes.Length], slopes, before);
    }
}
