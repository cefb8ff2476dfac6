using Eso.Compute;
using Eso.Data;
using Eso.Fitting;
using Eso.Predictors.Neural;
using Eso.Settings;

namespace Eso.Workflows;

/// <summary>For timing: a network's passes over its first samples, with all that training does around them.</summary>
internal sealed class WholeStep
{
    private readonly LossWork loss;
    private readonly PredictionWork prediction;
    private readonly int[] samples;
    private readonly double[][] results;

    public WholeStep(RunSettings settings, SampleSources sources)
    {
        var experiment = Experiment.Load(settings, sources, _ => { });
        var model = Fitter.Start(experiment, _ => { });
        var (network, train) = (((NeuralPredictor)model.Predictor).Operator, experiment.Train);
        (Network, Size) = (network.Network, network.SizeFor(train, threads: 1));
        loss = LossWork.For(network, train, model.Settings.LearningOptions().Loss, seed: 0, train.Count);
        prediction = new PredictionWork(network, train);
        samples = [.. Enumerable.Range(0, train.Count)];
        results = Array.ConvertAll(samples, train.Truth);
    }

    public INetwork Network { get; }

    public SampleSize Size { get; }

    public void Predict(IEngine engine, int passes) =>
        prediction.Run(engine, samples.AsMemory(0, passes), results, steps: 1);

    public void Differentiate(IEngine engine, int passes)
    {
        loss.Select(samples.AsMemory(0, passes), step: 0, fraction: 0, engine);
        loss.Differentiate(engine);
    }
}
