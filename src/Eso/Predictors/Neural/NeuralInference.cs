using Eso.Compute;
using Eso.Data;
using Eso.Formats;

namespace Eso.Predictors.Neural;

/// <summary>Runs a neural predictor. It keeps its engines for as long as the samples keep their size.</summary>
internal sealed class NeuralInference(NeuralPredictor predictor, Machine machine) : IInference
{
    /// <summary>The most samples whose predictions are made, and held, at once.</summary>
    private const int Block = 32;

    private readonly NeuralOperator network = predictor.Operator;
    private readonly Dictionary<Purpose, (SampleSize Size, int Batch, IEngine Engine)> engines = [];

    public void Prepare(SampleStore samples) => network.Prepare(samples, machine.Threads);

    public IEnumerable<double[]> Predict(SampleStore samples)
    {
        if (samples.Count == 0)
            yield break;
        var size = network.SizeFor(samples, machine.Threads);
        int passes = Math.Min(samples.Count, Block) * (network.Options.Time == TimeForm.Query ? samples.Steps : 1);
        int batch = Math.Min(passes, machine.Batch ?? passes);
        var work = new PredictionWork(network, samples);
        double[] Room(int sample) => Shapes.Allocate(
            [samples.Steps, samples.OutputDomain(sample).Nodes, network.Channels], "A sample's prediction");
        foreach (int[] block in Enumerable.Range(0, samples.Count).Chunk(Block))
        {
            double[][] results = Array.ConvertAll(block, Room);
            work.Run(EngineFor(Purpose.Prediction, size, batch), block, results, samples.Steps);
            foreach (double[] result in results)
                yield return result;
        }
    }

    public InputSlopes PullBack(SampleStore samples, int sample, double[] prediction, double[] slopes)
    {
        var one = samples.Select([sample]);
        var engine = EngineFor(Purpose.InputGradient, network.SizeFor(one, machine.Threads), batch: 1);
        return new AdjointWork(network, one).Run(engine, prediction, slopes);
    }

    public void Dispose()
    {
        foreach (var kept in engines.Values)
            kept.Engine.Dispose();
        engines.Clear();
    }

    private IEngine EngineFor(Purpose purpose, SampleSize size, int batch)
    {
        if (engines.TryGetValue(purpose, out var kept) && (kept.Size, kept.Batch) == (size, batch))
            return kept.Engine;
        kept.Engine?.Dispose();
        engines.Remove(purpose);
        var engine = network.CreateEngine(size, purpose, machine, batch);
        engines[purpose] = (size, batch, engine);
        engine.SetWeights(predictor.Weights.AsSpan());
        return engine;
    }
}
