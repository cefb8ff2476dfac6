using Eso.Compute;
using Eso.Data;

namespace Eso.Predictors.Neural;

/// <summary>Predicts all frames of some samples. A rollout goes step by step, and sees only its history.</summary>
internal sealed class PredictionWork(NeuralOperator network, SampleStore samples) : OperatorWork(network, samples)
{
    private ReadOnlyMemory<int> chosen;
    private double[][] results = [];
    private int firstStep, stepsAtOnce;

    public override int Items => chosen.Length * stepsAtOnce;

    /// <param name="results">For each of the chosen samples, room for [steps, nodes, channels].</param>
    public void Run(IEngine engine, ReadOnlyMemory<int> chosen, double[][] results, int steps)
    {
        (this.chosen, this.results) = (chosen, results);
        stepsAtOnce = Samples.History > 0 ? 1 : steps / Operator.Frames;
        for (firstStep = 0; firstStep < steps; firstStep += stepsAtOnce * Operator.Frames)
            engine.Predict(this);
    }

    public override void Score(int item, Matrix output, Matrix gradient)
    {
        var example = At(item);
        int length = Operator.Frames * OutputDomain(example).Nodes * Operator.Channels;
        Restore(example, output, example.Predicted.AsSpan(example.Step * length, length));
    }

    protected override Example At(int item)
    {
        var (place, step) = Math.DivRem(item, stepsAtOnce);
        return new(chosen.Span[place], firstStep + step, results[place]);
    }
}
