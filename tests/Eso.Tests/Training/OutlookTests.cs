using Eso.Fitting;
using Eso.Predictors;
using Eso.Settings;
using Eso.Tests.Cli;
using Eso.Tests.Geometry;
using static Eso.Tests.Cli.Arrays;

namespace Eso.Tests.Training;

public sealed class OutlookTests : IDisposable
{
    private const string Mesh = "mesh = 'mesh.vtu'\n", Plane = "grid = '4x4'\n";

    private readonly Workbench bench = new();

    public OutlookTests()
    {
        bench.Write(("x", Noise(1, 100, 16)));
        bench.Write("mesh.vtu", Specimens.Square(3, jitter: 0.2));
    }

    public void Dispose() => bench.Dispose();

    // There are 100 samples, and the pace is such that a minute is 1000 passes.
    [Theory]
    [InlineData(Plane + "epochs = 25", "Basis, 16 x 8, mixers all")]
    [InlineData(Plane + "epochs = 26", ", 16 x 8, mixers all")]
    [InlineData(Plane + "epochs = 26\nsymmetry = 'transpose'", "Basis, 16 x 8, mixers all")]
    [InlineData(Plane + "minutes = 2", "Basis, 16 x 8, mixers 1 3 5")]
    [InlineData(Plane + "minutes = 5\nsymmetry = 'square'", "Basis, 16 x 8, mixers all")]
    [InlineData(Plane + "minutes = 300", ", 32 x 8, mixers all")]
    [InlineData(Plane + "minutes = 2\nlayers = 3", ", 16 x 3, mixers all")]
    [InlineData(Plane + "minutes = 2\nrecipe = 'paper'", ", 32 x 4, mixers all")]
    [InlineData(Plane + "periodic = true", "Fourier, 16 x 8, mixers all")]
    [InlineData(Plane + "periodic = true\nminutes = 30", "Fourier, 16 x 4, mixers 1")]
    [InlineData(Mesh + "minutes = 1.5", "Basis, 16 x 4, mixers 1")]
    [InlineData(Mesh + "minutes = 3", ", 32 x 4, mixers all")]
    [InlineData(Mesh + "epochs = 3", ", 32 x 4, mixers all")]
    public void The_network_follows_what_the_run_will_see(string run, string expected)
    {
        var filled = Filled(run);
        string mixers = filled.MixerBlocks is { } some ? string.Join(' ', some) : "all";
        Assert.Equal(expected, $"{filled.Modal}, {filled.Width} x {filled.Layers}, mixers {mixers}");
    }

    [Theory]
    [InlineData("minutes = 5\nthreads = 64", 2)]
    [InlineData("minutes = 12\nthreads = 64", 4)]
    [InlineData("minutes = 12\nthreads = 3", 2)]
    [InlineData("minutes = 100\nthreads = 8", 8)]
    [InlineData("minutes = 100\nthreads = 64", 16)]
    [InlineData("epochs = 1000\nthreads = 64", 4)]
    public void A_timed_run_takes_a_larger_batch_on_many_threads_if_enough_updates_remain(string run, int batch) =>
        Assert.Equal(batch, Filled(Plane + run).Batch);

    [Fact]
    public void A_timed_run_measures_its_machine_once_and_adds_up_the_ranks()
    {
        var found = new List<int>();
        var experiment = Load(Plane + "minutes = 1").On(Machine.Default with { Threads = 1 }, own =>
        {
            found.Add(own);
            return 1600;
        });
        Assert.Equal(6000, Outlook.Of(experiment, nodes: 16).Passes);
        Assert.Equal(3000, Outlook.Of(experiment, nodes: 32).Passes);
        Assert.True(Assert.Single(found) > 0);
        Assert.Null(Load(Plane + "epochs = 1").On(Machine.Default).Pace);
    }

    private RunSettings Filled(string run) =>
        Defaults.Fill(Load(run) with { Pace = (nodes, _) => nodes * 1000 / 60.0 });

    private Experiment Load(string run)
    {
        var file = new RunFile("run", $"input = 'x.npy'\ntarget = 'x.npy'\ntest = 0\n{run}", bench[""]);
        return Experiment.Load(file.Under(new RunSettings()), _ => { });
    }
}
