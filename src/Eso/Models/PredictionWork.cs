using Eso.Compute;
using Eso.Data;

namespace Eso.Models;

/// <summary>Predicts all frames of some samples. A rollout goes step by step, and never looks past its history.</summary>
internal sealed class PredictionWork(Model model, Dataset data) : ModelWork(model, data)
{
    private ReadOnlyMemory<int> samples;
    private double[][] results = [];
    private int firstStep, stepsAtOnce;

    public override int Items => samples.Length * stepsAtOnce;

    /// <param name="results">For each of the samples, room for [steps, nodes, channels].</param>
    public void Run(IEngine engine, ReadOnlyMemory<int> samples, double[][] results, int steps)
    {
        (this.samples, this.results, stepsAtOnce) = (samples, results, Data.History > 0 ? 1 : steps / Model.Frames);
        for (firstStep = 0; firstStep < steps; firstStep += stepsAtOnce * Model.Frames)
            engine.Predict(this);
    }

    public override void Score(int item, Matrix output, Matrix gradient)
    {
        var example = At(item);
        int length = Model.Frames * OutputSpace(example).Nodes * Model.Channels;
        Restore(example, output, example.Predicted.AsSpan(example.Step * length, length));
    }

    protected override Example At(int item) =>
        new(samples.Span[item / stepsAtOnce], firstStep + item % stepsAtOnce, results[item / stepsAtOnce]);
}
