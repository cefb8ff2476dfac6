using Eso.Compute;
using Eso.Fitting;
using Eso.Predictors;
using Eso.Predictors.Neural;
using Eso.Settings;
using Eso.Tests.Cli;
using Eso.Tests.Geometry;
using static Eso.Tests.Cli.Arrays;

namespace Eso.Tests.Training;

public sealed class LossWorkTests : IDisposable
{
    private readonly Workbench bench = new();

    public LossWorkTests()
    {
        bench.Write(("x", Noise(1, 4, 16)), ("u", Noise(2, 4, 5, 16, 2).Map(v => 3 + 5 * v)));
        bench.Write(("small", Noise(3, 4, 16).Map(v => 1e-6 * v)));
        bench.Write("mesh.vtu", Specimens.Square(3, jitter: 0.2));
    }

    public static TheoryData<string> Runs =>
    [
        "input = 'x.npy'\ntarget = 'u.npy[:,0]'\ngrid = '4x4'\n"
            + "derivative-loss = 0.5\nzero-border = true\ngeometry-gate = true",
        "input = 'x.npy'\ntarget = 'u.npy[:,0]'\nmesh = 'mesh.vtu'\npar-field = 'x.npy'\nnormalise-target = 'node'",
        "input = 'x.npy'\ntarget = 'u.npy'\nmesh = 'mesh.vtu'\nnormalise-target = 'entry'",
        "input = 'x.npy'\ntarget = 'u.npy'\nmesh = 'mesh.vtu'\nnormalise-target = 'entry'\ntime = 'space-time'",
        "series = 'u.npy'\nmesh = 'mesh.vtu'\nhistory = 2\nunroll = 2\nnormalise-target = 'node'",
        "series = 'u.npy'\ngrid = '4x4'\nperiodic = true\nfeedback = true\nderivative-loss = 0.5",
        "input = 'x.npy'\ntarget = 'u.npy'\ngrid = '4x4'\npatch = 3\ntime = 'space-time'\nnormalise-target = 'entry'",
        "series = 'u.npy'\ngrid = '4x4'\npatch = 3\nhistory = 2",
        "series = 'u.npy'\ngrid = '4x4'\npatch = 3\nhistory = 2\nbackpropagate = true",
        "series = 'u.npy'\nmesh = 'mesh.vtu'\nbackpropagate = true\nincrements = false\nnormalise-input = 'node'",
        "input = 'x.npy'\ntarget = ['u.npy[:,0]', 'small.npy']\ngrid = '4x4'",
        "input = 'x.npy'\ntarget = ['small.npy', 'u.npy[:,0]']\nmesh = 'mesh.vtu'\npar-field = 'x.npy'",
    ];

    public void Dispose() => bench.Dispose();

    [Theory]
    [MemberData(nameof(Runs))]
    public void The_gradient_equals_finite_differences(string run)
    {
        var (weights, work, engine) = Prepare(run);
        using var owned = engine;
        work.Select((int[])[2, 0], 0, 1, engine);
        work.Differentiate(engine);
        var gradient = new float[weights.Length];
        engine.GetGradient(gradient);
        double norm = Math.Sqrt(gradient.Sum(g => (double)g * g));
        double LossAt(double step)
        {
            engine.SetWeights(weights.Zip(gradient, (w, g) => (float)(w + step * g / norm)).ToArray());
            // Plain feedback takes its predictions as data.
            if (work.Purpose == Purpose.InputGradient)
                work.Select((int[])[2, 0], 0, 1, engine);
            work.Differentiate(engine);
            return work.Total;
        }
        Assert.Equal(1, (LossAt(2e-3) - LossAt(-2e-3)) / 4e-3 / norm, 3e-3);
    }

    [Theory]
    [MemberData(nameof(Runs))]
    public void A_step_allocates_nothing(string run)
    {
        var (_, work, engine) = Prepare(run);
        using var owned = engine;
        int[] batch = [2, 0];
        long Step()
        {
            long before = GC.GetAllocatedBytesForCurrentThread();
            work.Select(batch, 0, 1, engine);
            work.Differentiate(engine);
            engine.Update(new AdamStep(1, 1e-3, 0.9, 0.999, 0, 1));
            return GC.GetAllocatedBytesForCurrentThread() - before;
        }
        // The first steps fill the pools, which a collection may also trim at any time.
        Assert.Equal(0, Enumerable.Range(0, 6).Min(_ => Step()));
    }

    [Fact]
    public void Early_in_a_run_backpropagation_takes_one_true_step_of_each_stretch()
    {
        const string Series = "series = 'u.npy'\ngrid = '4x4'\n";
        var (_, stretches, engine) = Prepare(Series + "backpropagate = true");
        var (_, steps, plainEngine) = Prepare(Series + "unroll = 4");
        using IEngine owned = engine, ownedToo = plainEngine;
        static double Loss(LossWork work, IEngine engine, int step)
        {
            work.Select((int[])[0], step, fraction: 0, engine);
            work.Differentiate(engine);
            return work.Total;
        }
        double[] drawn = [.. Enumerable.Range(0, 30).Select(step => Loss(stretches, engine, step)).Distinct()];
        Assert.Equal(4, drawn.Length);
        Assert.Equal(Loss(steps, plainEngine, 0), drawn.Sum(), 1e-6);
    }

    private (float[] Weights, LossWork Work, IEngine Engine) Prepare(string run)
    {
        var given = new RunSettings { Width = 8, Layers = 1, Modes = 4, Batch = 2, ParLambda = 0.5, Threads = 1 };
        var experiment = Experiment.Load(new RunFile("run", run, bench[""]).Under(given), _ => { });
        var model = Fitter.Start(experiment, _ => { });
        // Weights of order one keep the loss smooth on the scale of a difference step.
        var rng = new Rng(2);
        float[] weights = [.. model.Weights.Select(weight => weight + (float)(0.2 * rng.NextGaussian()))];
        var network = model.Operator;
        var work = LossWork.For(network, experiment.Train, model.Settings.LearningOptions().Loss, seed: 0, places: 2);
        var machine = Machine.Default with { Threads = 1 };
        var size = network.SizeFor(experiment.Train, 1);
        var engine = network.CreateEngine(size, work.Purpose, machine, work.MostItems);
        engine.SetWeights(weights);
        return (weights, work, engine);
    }
}
