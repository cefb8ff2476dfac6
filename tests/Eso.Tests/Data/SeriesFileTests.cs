using Eso.Data;
using Eso.Fitting;
using Eso.Formats.Meshes;
using Eso.Settings;
using Eso.Tests.Cli;
using Eso.Tests.Sweeps;
using static Eso.Tests.Cli.Arrays;

namespace Eso.Tests.Data;

/// <summary>Series as solvers leave them: with times, uneven steps and unequal lengths.</summary>
public sealed class SeriesFileTests : IDisposable
{
    private readonly Workbench bench = new();

    public void Dispose() => bench.Dispose();

    [Fact]
    public void Every_step_of_unequal_series_is_trained_on()
    {
        int[] lengths = [12, 10, 13, 11];
        foreach (var (run, frames) in lengths.Index())
            bench.Write(($"u{run}", Of([frames, 6], at => 100 * run + at[0])));
        var settings = new RunSettings { Series = [bench["u*.npy"]], Test = 1 };
        var (_, train, _, test, _) = Experiment.Load(settings, _ => { }).Partition;
        var steps = lengths[..3].SelectMany((frames, run) => Enumerable.Range(100 * run + 1, frames - 1));
        Assert.Equal(steps, train.Truths.Select(truth => (int)truth[0]));
        Assert.Equal(9, test.Steps);
        Assert.Contains("10 to 13 frames", bench.Train("--series ~/u*.npy").Succeeded().Error);
    }

    [Fact]
    public void Uneven_steps_are_named()
    {
        Frames("a", [0, 0.01, 0.02, 0.03, 0.04, 0.08, 0.12, 0.16]);
        Assert.Contains("uneven: 0.01 (4 steps), 0.04 (3 steps)", bench.Train("--series ~/a_*.vtu:u").Error);
        Assert.DoesNotContain("uneven", bench.Train("--series ~/a_*.vtu:u[:5]").Succeeded().Error);
        Assert.Contains("the model steps by 0.01", bench.Predict("--series ~/a_*.vtu:u[4:]").Succeeded().Error);
    }

    [Fact]
    public void Times_in_names_order_the_frames_and_give_their_steps()
    {
        double[] times = [1e-5, 0.025, 0.05, 0.075, 0.1, 0.2];
        foreach (double time in times)
            bench.Write(($"u_{time:g}", Of([6], at => time + at[0])));
        Assert.Equal(times, bench.Read("u_*.npy[:,0]").Values);
        Assert.Contains("0.1 (1 step)", bench.Train("--series ~/u_*.npy").Succeeded().Error);
    }

    [Fact]
    public void Frames_out_of_the_order_of_their_times_are_refused()
    {
        Frames("a", [0, 1, 2, 4, 3, 5]);
        bench.Train("--series ~/a_*.vtu:u").Refused("frame 4 is at time 3", "order");
    }

    [Fact]
    public void A_file_with_times_is_the_series_of_its_frames_and_the_times_reach_the_outputs()
    {
        Frames("a", [.. Enumerable.Range(0, 10).Select(i => 2 + 0.5 * i)]);
        Assert.Equal(bench.Weights("--series ~/a_*.vtu:u[1:]"), bench.Weights("--series ~/a.pvd:u[1:]"));
        bench.Train("--series ~/a.pvd:u --report ~/r.html").Succeeded();
        Assert.Contains("time 6.5", File.ReadAllText(bench["r.html"]));
        bench.Run("predict ~/model.eso --series ~/a.pvd:u[-1:] --horizon 2 --out ~/next.pvd").Succeeded();
        Assert.Equal([7, 7.5], EsoCall.Run("inspect", bench["next.pvd"], "--json").Numbers("times"));
        bench.Run("predict ~/model.eso --series ~/a.pvd:u --horizon 1 --out ~/a_3.vtu").Refused("a_3.vtu");
    }

    [Fact]
    public void Runs_of_a_table_may_each_be_a_file_with_its_own_times()
    {
        int[] lengths = [4, 4, 4, 6];
        foreach (var (run, frames) in lengths.Index())
            Frames($"r{run}", [.. Enumerable.Range(0, frames).Select(i => 0.1 * i)]);
        File.WriteAllLines(bench["doe.csv"], ["run,k", "r0,1", "r1,2", "r2,4", "r3,3"]);
        var call = bench.Train("--runs ~/doe.csv --param k --series ~/{run}.pvd:u --test 0").Succeeded();
        Assert.Contains("14 stretches", call.Error);
    }

    [Fact]
    public void A_target_takes_the_last_time_unless_it_names_a_time_axis()
    {
        Frames("a", [0, 1, 2]);
        Assert.Equal([25], Source.Parse(bench["a.pvd:u"]).AsTold(TimeUse.Samples).ReadShape());
        var all = Source.Parse(bench["a.pvd:u@time,node"]).AsTold(TimeUse.Samples);
        Assert.Equal(bench.Read("a_*.vtu:u").Values, all.Read().Values);
    }

    [Fact]
    public void Inspect_takes_a_pattern()
    {
        Frames("a", [0, 0.5, 2]);
        var call = EsoCall.Run("inspect", bench["a_*.vtu"], "--json").Succeeded();
        var u = call.Json.GetProperty("variables").GetProperty("u");
        Assert.Equal("[3,25]", u.GetProperty("shape").GetRawText());
        Assert.Equal(bench.Read("a_*.vtu:u").Values.Sum(), u.GetProperty("sum").GetDouble(), 1e-9);
        Assert.Equal([0, 0.5, 2], call.Numbers("times"));
        Assert.Equal(3, call.Texts("files").Length);
        EsoCall.Run("inspect", bench["b_*.vtu"], "--json").Refused("No file matches");
    }

    private void Frames(string name, double[] times)
    {
        foreach (var (i, time) in times.Index())
        {
            double[] u = [.. Enumerable.Range(0, TinySweep.Mesh.Nodes).Select(node => Math.Sin(node + time))];
            VtuWriter.Write(bench[$"{name}_{i}.vtu"], TinySweep.Mesh, [("u", 1, u)], null, [("TimeValue", 1, [time])]);
        }
        VtuWriter.WriteCollection(bench[$"{name}.pvd"], [.. times.Select((time, i) => ($"{name}_{i}.vtu", time))]);
    }
}
