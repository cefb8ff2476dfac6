using System.Diagnostics;
using Eso.Compute;

namespace Eso.Cli.Benchmarks;

/// <summary>
/// The median and the least time of a call after a warm-up, and the mean of the managed bytes that it allocates on all
/// threads.
/// </summary>
internal readonly record struct Timing(double Seconds, double Fastest, long AllocatedBytes)
{
    public const int FewestRounds = 3;

    private const int MostRounds = 10_000;

    /// <summary>An update so small that the weights stay typical however often it is repeated.</summary>
    public static AdamStep Update => new(Number: 1, Rate: 1e-6, Beta1: 0.9, Beta2: 0.999, WeightDecay: 1e-5, Clip: 0.1);

    public static Timing OfTraining(IEngine engine, IWorkload workload, TimeSpan budget) => Of(budget, () =>
    {
        engine.Differentiate(workload);
        if (!double.IsFinite(engine.Update(Update)))
            throw new InvalidOperationException("The gradient is not finite, so the step skipped its update.");
    });

    public static Timing OfPrediction(IEngine engine, IWorkload workload, TimeSpan budget) =>
        Of(budget, () => engine.Predict(workload));

    /// <summary>The most memory that this process has held so far.</summary>
    public static long PeakResidentBytes()
    {
        using var process = Process.GetCurrentProcess();
        return Math.Max(process.PeakWorkingSet64, process.WorkingSet64);
    }

    public static double SecondsOf(Action action)
    {
        long start = Stopwatch.GetTimestamp();
        action();
        return (double)(Stopwatch.GetTimestamp() - start) / Stopwatch.Frequency;
    }

    private static Timing Of(TimeSpan budget, Action action)
    {
        // The runtime compiles busy methods a second time, in the background.
        for (double warm = 0; warm < budget.TotalSeconds / 4;)
            warm += SecondsOf(action);

        var seconds = new List<double>(MostRounds);
        long before = GC.GetTotalAllocatedBytes(precise: true);
        double secondsLeft = budget.TotalSeconds;
        while (seconds.Count < (secondsLeft > 0 ? MostRounds : FewestRounds))
        {
            seconds.Add(SecondsOf(action));
            secondsLeft -= seconds[^1];
        }
        long allocated = GC.GetTotalAllocatedBytes(precise: true) - before;
        return new Timing(seconds.Order().ElementAt(seconds.Count / 2), seconds.Min(), allocated / seconds.Count);
    }
}
