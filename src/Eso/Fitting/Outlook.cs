using Eso.Data;

namespace Eso.Fitting;

/// <summary>Roughly how far a run will get.</summary>
/// <param name="Passes">How many samples it will see.</param>
/// <param name="Distinct">How many different ones there are, turned ones included.</param>
/// <param name="Threads">Of a run against the clock; 1 otherwise, as its result must not depend on them.</param>
internal sealed record Outlook(double Passes, int Distinct, int Threads)
{
    public const int UsualEpochs = 30;

    /// <summary>A larger batch learns as much from each sample, for as long as it leaves this many updates.</summary>
    private const int FewestUpdates = 2500;

    private const int SmallestBatch = 2, LargestBatch = 16;

    /// <summary>How often it will see each.</summary>
    public double Repeats => Passes / Distinct;

    /// <summary>The batch that gives each thread a sample, as far as the run can afford that.</summary>
    public int ParallelBatch
    {
        get
        {
            int batch = SmallestBatch;
            while (2 * batch <= Math.Min(Threads, LargestBatch) && Passes >= 2 * batch * FewestUpdates)
                batch *= 2;
            return batch;
        }
    }

    public static Outlook Of(Experiment experiment, int nodes)
    {
        var (given, samples) = (experiment.Settings, experiment.Train);
        int rotations = given.Symmetry switch
        {
            null => 1,
            Symmetry.Square => 8,
            Symmetry.Mirror => 4,
            _ => 2,
        };
        int distinct = samples.Count * rotations;
        if (given.Minutes is not double minutes)
            return new((double)(given.Epochs ?? UsualEpochs) * samples.Count, distinct, 1);

        int threads = experiment.Job?.Threads ?? (given.Threads is > 0 and int own ? own : Environment.ProcessorCount);
        Outlook At(double pace) => new(60 * minutes * pace / ((double)nodes * samples.Steps), distinct, threads);
        var nominal = At(threads * Pace.Nominal);
        return experiment.Pace is { } measure ? At(measure(nodes, given.Batch ?? nominal.ParallelBatch)) : nominal;
    }
}
