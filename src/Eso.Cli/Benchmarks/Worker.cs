using System.Text.Json;
using Eso.Compute;
using Eso.Compute.Cpu;

namespace Eso.Cli.Benchmarks;

/// <summary>
/// Run <paramref name="Passes"/> of a step's passes, on an engine for <paramref name="AtOnce"/>, once and then until
/// the time is up.
/// </summary>
internal sealed record Order(int AtOnce, int Passes, double Seconds);

/// <param name="Seconds">Each repeat's time, scaled to a whole step.</param>
/// <param name="Flops">What the matrix products of a whole step execute; known on the cpu back end alone.</param>
internal sealed record Reply(double[] Seconds, long PeakBytes, double Flops);

/// <summary>The child's side of a measurement. It reads an order from each line, and answers on one.</summary>
internal static class Worker
{
    public static void Serve(
        BenchCase bench, Purpose purpose, IBackend backend, int threads, TextReader orders, TextWriter replies)
    {
        var trial = bench.CreateTrial();
        IEngine? engine = null;
        for (int atOnce = 0; orders.ReadLine() is { } line;)
        {
            var order = JsonSerializer.Deserialize<Order>(line)!;
            if (engine is null || order.AtOnce != atOnce)
            {
                engine?.Dispose();
                engine = backend.Create(trial.Network, trial.Size, purpose, threads, atOnce = order.AtOnce);
                engine.SetWeights(trial.Network.Parameters.Draw(seed: 0));
            }
            var seconds = new List<double>();
            var clock = System.Diagnostics.Stopwatch.StartNew();
            do
                seconds.Add(Step(engine, trial, purpose, order.Passes, (double)bench.Passes / order.Passes));
            while (clock.Elapsed.TotalSeconds < order.Seconds);
            double flops = engine is CpuEngine ours ? bench.Passes * FlopsOfPass(ours, purpose) : 0;
            replies.WriteLine(JsonSerializer.Serialize(new Reply([.. seconds], Timing.PeakResidentBytes(), flops)));
            replies.Flush();
        }
        engine?.Dispose();
    }

    // A step has one update however many passes it has, so only the passes are scaled.
    private static double Step(IEngine engine, Trial trial, Purpose purpose, int passes, double scale)
    {
        if (purpose == Purpose.Prediction)
            return scale * Timing.SecondsOf(() => trial.Predict(engine, passes));
        double norm = 0;
        double gradientSeconds = Timing.SecondsOf(() => trial.Differentiate(engine, passes));
        double updateSeconds = Timing.SecondsOf(() => norm = engine.Update(trial.NextUpdate()));
        double seconds = scale * gradientSeconds + updateSeconds;
        return double.IsFinite(norm)
            ? seconds
            : throw new InvalidOperationException("The gradient is not finite, so the step skipped its update.");
    }

    private static double FlopsOfPass(CpuEngine engine, Purpose purpose)
    {
        var (stages, space) = engine.Parts;
        return 2.0 * stages.SelectMany(stage => stage.Steps).Select(step => step.Executed(space))
            .Sum(count => count.Forward + (purpose == Purpose.Prediction ? 0 : count.Backward));
    }
}
