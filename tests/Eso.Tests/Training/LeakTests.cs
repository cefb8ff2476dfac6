using Eso.Fitting;
using Eso.Models;
using Eso.Predictors;
using Eso.Settings;
using Eso.Tests.Cli;

namespace Eso.Tests.Training;

/// <summary>Memory is measured for the whole process, so these run alone.</summary>
[Collection(nameof(LeakTests)), CollectionDefinition(nameof(LeakTests), DisableParallelization = true)]
public sealed class LeakTests : IDisposable
{
    private const int Warm = 400, Rounds = 2000;

    private readonly TinyRun run = new(4, 8, 8);
    private readonly Machine machine = Machine.Default with { Threads = 1 };
    private readonly List<(long Heap, long Process)> marks = [];
    private readonly Experiment experiment;
    private readonly Model model;

    public LeakTests()
    {
        var settings = new RunSettings { Input = [$"{run.Data}:x"], Target = [$"{run.Data}:y"], Test = 2, Batch = 1 };
        settings = settings with { Width = 8, Layers = 1, Heads = 2, Modes = 6 };
        settings = settings with { Epochs = (Warm + Rounds) / 2, Lr = 1e-3 };
        experiment = Experiment.Load(settings, _ => { });
        model = Fitter.Start(experiment, _ => { });
    }

    public void Dispose() => run.Dispose();

    [Fact]
    public void Memory_is_flat_over_2000_steps()
    {
        Fitter.Continue(model, experiment, machine, new() { Report = progress => Mark(progress.Steps) });
        AssertFlat();
    }

    [Fact]
    public void Memory_is_flat_over_2000_predictions()
    {
        for (int round = 1; round <= Warm + Rounds; round++)
        {
            using (var runner = new Runner(model, machine))
                Assert.Equal(2, runner.Predict(experiment.Test).Count());
            Mark(round);
        }
        AssertFlat();
    }

    [Fact]
    public void Memory_is_flat_over_2000_models_that_each_predict_once_and_are_dropped()
    {
        for (int round = 1; round <= Warm + Rounds; round++)
        {
            RunnerPool.Use(model with { }, machine, runner => runner.Predict(experiment.Test).Count());
            Mark(round);
        }
        AssertFlat();
    }

    private void Mark(long round)
    {
        if (round is not (Warm or Warm + Rounds))
            return;
        GC.Collect(GC.MaxGeneration, GCCollectionMode.Aggressive, blocking: true, compacting: true);
        marks.Add((GC.GetTotalMemory(forceFullCollection: true), Environment.WorkingSet));
    }

    // The process's figure includes native arenas, but also the compiler's memory, hence its wider margin.
    private void AssertFlat()
    {
        Assert.Equal(2, marks.Count);
        Assert.InRange(marks[1].Heap - marks[0].Heap, long.MinValue, 256 * Rounds);
        Assert.InRange(marks[1].Process - marks[0].Process, long.MinValue, 16_000 * Rounds);
    }
}
