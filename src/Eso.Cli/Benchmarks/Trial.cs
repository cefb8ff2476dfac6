using Eso.Compute;
using Eso.Data;
using Eso.Fitting;
using Eso.Geometry;
using Eso.Predictors.Neural;
using Eso.Settings;

namespace Eso.Cli.Benchmarks;

/// <summary>A network, and the work that a benchmark has it do.</summary>
internal abstract class Trial(INetwork network, SampleSize size)
{
    public INetwork Network => network;

    public SampleSize Size => size;

    public abstract void Predict(IEngine engine, int passes);

    public abstract void Differentiate(IEngine engine, int passes);

    public abstract AdamStep NextUpdate();
}

/// <summary>The paper's step: the bare network, and AdamW.</summary>
internal sealed class BareTrial(INetwork network, SampleSize size) : Trial(network, size)
{
    public override void Predict(IEngine engine, int passes) =>
        engine.Predict(new SyntheticWorkload(Size.Domain, passes));

    public override void Differentiate(IEngine engine, int passes) =>
        engine.Differentiate(new SyntheticWorkload(Size.Domain, passes));

    public override AdamStep NextUpdate() => Timing.Update;
}

/// <summary>The step that `eso train` takes: features from stored samples, the whole loss, and SOAP.</summary>
internal sealed class WholeTrial : Trial
{
    private readonly LossWork loss;
    private readonly PredictionWork prediction;
    private readonly int[] batch;
    private readonly double[][] results;
    private long updates;

    private WholeTrial(NeuralOperator network, SampleStore samples, LossOptions options)
        : base(network.Network, network.SizeFor(samples, threads: 1))
    {
        loss = LossWork.For(network, samples, options, seed: 0, samples.Count);
        prediction = new PredictionWork(network, samples);
        batch = [.. Enumerable.Range(0, samples.Count)];
        results = Array.ConvertAll(batch, samples.Truth);
    }

    /// <summary>On one batch of noise.</summary>
    public static WholeTrial Of(RunSettings given, Grid grid, int batch)
    {
        var rng = new Rng(0);
        double[] values = [.. Enumerable.Range(0, batch * grid.Nodes).Select(_ => rng.NextGaussian())];
        var noise = new ArrayData(values, batch, grid.Rows, grid.Columns) { Axes = "sample,y,x" };
        var (sources, settings) = new Samples { Inputs = [noise], Targets = [noise] }.Over(given with { Test = 0 });
        var experiment = Experiment.Load(settings, sources, _ => { });
        var model = Fitter.Start(experiment, _ => { });
        var network = ((NeuralPredictor)model.Predictor).Operator;
        return new(network, experiment.Train, model.Settings.LearningOptions().Loss);
    }

    public override void Predict(IEngine engine, int passes) =>
        prediction.Run(engine, batch.AsMemory(0, passes), results, steps: 1);

    public override void Differentiate(IEngine engine, int passes)
    {
        loss.Select(batch.AsMemory(0, passes), updates, fraction: 0, engine);
        loss.Differentiate(engine);
    }

    public override AdamStep NextUpdate() => Timing.Update with { Number = ++updates, Soap = true };
}
