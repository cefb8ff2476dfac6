using System.Diagnostics;
using Eso.Compute;

namespace Eso.Cli.Benchmarks;

/// <summary>
/// One back end's times for a whole step, of which <paramref name="TimedPasses"/> passes were really run.
/// </summary>
internal sealed record Score(double Best, double Median, long PeakBytes, int AtOnce, int TimedPasses);

/// <param name="Torch">Null without libtorch, or where it would not fit in memory.</param>
internal sealed record Outcome(BenchCase Case, Purpose Purpose, double Flops, Score Ours, Score? Torch);

/// <summary>
/// Times one case on both back ends. They take turns, so that a machine whose speed drifts treats them alike.
/// </summary>
/// <param name="seconds">
/// The least time for the rounds. It also bounds how long one round may be before only a part of it is run.
/// </param>
internal sealed class Benchmark(BenchCase bench, Purpose purpose, int threads, string? libtorch, double seconds)
{
    private const double TorchItself = 1e9, ClearlySlower = 1.3;

    private double Turn => seconds / 40;

    private double LongestRound => 0.6 * seconds;

    public Outcome Run()
    {
        List<double> ourTimes = [], torchTimes = [];
        Order ourOrder;
        Order? torchOrder;
        Reply last;
        using (var ours = WorkerProcess.OnCpu(bench, purpose, threads))
        {
            // The runtime compiles busy methods a second time, so the warm-up is not short.
            int fewest = Math.Min(threads, bench.Passes);
            ours.Run(new Order(bench.Passes, fewest, 4 * Turn));
            last = ours.Run(new Order(bench.Passes, fewest, 0));
            ourOrder = new Order(bench.Passes, PassesToTime(last.Seconds[0], fewest), Turn);

            int most = libtorch is null ? 0 : MostThatFit();
            using var torch = most == 0 ? null : WorkerProcess.OnTorch(bench, purpose, libtorch!, keepsMemory: true);
            torchOrder = torch is null ? null : FastestOrder(torch, most);
            var clock = Stopwatch.StartNew();
            for (int round = 0; round < Timing.FewestRounds || clock.Elapsed.TotalSeconds < seconds; round++)
            {
                last = ours.Run(ourOrder);
                ourTimes.AddRange(last.Seconds);
                torchTimes.AddRange(torch?.Run(torchOrder!).Seconds ?? []);
            }
        }
        var torchScore = torchOrder is null ? null : ScoreOf(torchTimes, TorchPeakBytes(torchOrder.AtOnce), torchOrder);
        return new Outcome(bench, purpose, last.Flops, ScoreOf(ourTimes, last.PeakBytes, ourOrder), torchScore);
    }

    private static Score ScoreOf(List<double> times, long peakBytes, Order order)
    {
        times.Sort();
        double median = (times[(times.Count - 1) / 2] + times[times.Count / 2]) / 2;
        return new Score(times[0], median, peakBytes, order.AtOnce, order.Passes);
    }

    // All, or a multiple of the unit.
    private int PassesToTime(double stepSeconds, int unit)
    {
        if (stepSeconds <= LongestRound)
            return bench.Passes;
        double passesPerRound = bench.Passes * seconds / Timing.FewestRounds / stepSeconds;
        return unit * Math.Max(1, (int)(passesPerRound / unit));
    }

    private int MostThatFit()
    {
        // The figures are those of the last collection.
        GC.Collect();
        var memory = GC.GetGCMemoryInfo();
        double free = 0.8 * (memory.TotalAvailableMemoryBytes - memory.MemoryLoadBytes) - TorchItself;
        return (int)Math.Clamp(free / bench.TorchBytesPerPass(purpose), 0, bench.Passes);
    }

    // Tries 1, 2, 4, … passes at once, until that clearly stops paying, and then the best two again.
    private Order FastestOrder(WorkerProcess torch, int most)
    {
        var times = new Dictionary<int, double>();
        void Try(int atOnce)
        {
            double fastest = torch.Run(new Order(atOnce, atOnce, Turn)).Seconds.Min();
            times[atOnce] = Math.Min(fastest, times.GetValueOrDefault(atOnce, double.MaxValue));
        }
        for (int atOnce = 1; ; atOnce = Math.Min(2 * atOnce, most))
        {
            // The first run grows the heap and compiles the kernels.
            torch.Run(new Order(atOnce, atOnce, 0));
            Try(atOnce);
            bool nextIsTooLong = atOnce > 1 && times[atOnce] * 2 * atOnce / bench.Passes > LongestRound;
            if (atOnce == most || nextIsTooLong || times[atOnce] > ClearlySlower * times.Values.Min())
                break;
        }
        foreach (int atOnce in times.Keys.OrderBy(size => times[size]).Take(2).ToArray())
            Try(atOnce);
        var (best, stepSeconds) = times.MinBy(entry => entry.Value);
        return new Order(best, PassesToTime(stepSeconds, best), Turn);
    }

    // In a fresh process, since the timed one has tried larger batches and never gives memory back.
    private long TorchPeakBytes(int atOnce)
    {
        using var torch = WorkerProcess.OnTorch(bench, purpose, libtorch!, keepsMemory: false);
        return torch.Run(new Order(atOnce, atOnce, 0)).PeakBytes;
    }
}
