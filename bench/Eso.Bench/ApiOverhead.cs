using System.Diagnostics;
using Eso.Cli.Benchmarks;
using Eso.Compute;
using Eso.Predictors;
using Eso.Predictors.Neural;

namespace Eso.Bench;

/// <summary>Times single predictions through the public API, beside the bare network on the same threads.</summary>
internal static class ApiOverhead
{
    private const int Calls = 1000, CallsInTurn = 10, Rounds = 4;

    /// <param name="inputs">A source of samples [samples, …] for a model with one input.</param>
    public static int Print(string path, string inputs)
    {
        var surrogate = Surrogate.Load(path);
        var all = ArrayData.Load(inputs);
        int length = all.Values.Length / all.Shape[0];
        int[] shape = [1, .. all.Shape.Skip(1)];
        void ThroughApi(int call)
        {
            var one = new ArrayData(all.Values.AsSpan(call % all.Shape[0] * length, length), shape);
            _ = surrogate.Predict(new Samples { Inputs = [one] }).Array;
        }

        var (network, weights) = (NeuralPredictor)surrogate.Model.Predictor;
        var size = new SampleSize(network.Domain!.Spectral);
        using var engine = network.CreateEngine(size, Purpose.Prediction, Machine.Default, batch: 1);
        engine.SetWeights(weights.AsSpan());
        var workload = new SyntheticWorkload(size.Domain, 1);

        // They take turns, so that a machine whose speed drifts treats them alike. The first round includes compiling.
        Console.WriteLine($"Seconds for {Calls} calls\n{"round",5}{"API",10}{"network",10}{"ratio",8}");
        for (int round = 1; round <= Rounds; round++)
        {
            double api = 0, bare = 0;
            for (int first = 0; first < Calls; first += CallsInTurn)
            {
                api += Seconds(first, ThroughApi);
                bare += Seconds(first, _ => engine.Predict(workload));
            }
            Console.WriteLine($"{round,5}{api,10:F3}{bare,10:F3}{api / bare,8:F2}");
        }
        return 0;
    }

    private static double Seconds(int first, Action<int> work)
    {
        var clock = Stopwatch.StartNew();
        for (int call = first; call < first + CallsInTurn; call++)
            work(call);
        return clock.Elapsed.TotalSeconds;
    }
}
