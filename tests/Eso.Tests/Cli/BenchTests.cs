using Eso.Cli.Benchmarks;
using Eso.Compute;
using Eso.Compute.Cpu;
using Eso.Problems;

namespace Eso.Tests.Cli;

public class BenchTests
{
    [Fact]
    public void Every_preset_is_a_case_that_the_cpu_back_end_can_plan()
    {
        Assert.NotEmpty(Presets.Names);
        Assert.All(Presets.Names, name =>
        {
            var bench = new BenchCase(name);
            var size = bench.CreateSize();
            Assert.Equal(bench.Nodes, size.Domain.Nodes);
            Assert.NotEmpty(new Plan(bench.CreateNetwork(), size, Purpose.Training, 128).Stages);
        });
    }

    [Theory]
    [InlineData("darcy", null, 1, 7225, 4)]
    [InlineData("navier-stokes", null, 1, 4096, 40)]
    [InlineData("navier-stokes", 1, 4, 16384, 10)]
    [InlineData("irregular-darcy", null, 10, 22900, 16)]
    public void Sizes_follow_the_preset_the_batch_and_the_scale(
        string name, int? batch, double scale, int nodes, int passes)
    {
        var bench = new BenchCase(name, batch, scale);
        Assert.Equal((nodes, passes), (bench.Nodes, bench.Passes));
    }

    [Theory]
    [InlineData("small"), InlineData("default")]
    public void Reports_training_and_inference_from_child_processes(string name)
    {
        string[] brief = ["--scale", "0.1", "--seconds", "0.01", "--threads", "1"];
        var report = EsoCall.Run(["bench", "--case", name, .. brief, "--json"]).Succeeded().Json;
        var results = report.GetProperty("results").EnumerateArray().ToArray();
        Assert.Equal(["training", "inference"], results.Select(result => result.GetProperty("task").GetString()));

        // The backward pass has two products for each forward one, and may compute the gates again.
        double Gflop(int task) => results[task].GetProperty("gflop").GetDouble();
        Assert.InRange(Gflop(0) / Gflop(1), 2.5, 4);
        Assert.All(results.Select(result => result.GetProperty("eso")), ours =>
        {
            double median = ours.GetProperty("median_seconds").GetDouble();
            Assert.InRange(ours.GetProperty("best_seconds").GetDouble(), double.Epsilon, median);
            Assert.True(ours.GetProperty("peak_bytes").GetInt64() > 1e7);
        });
    }

    [Theory]
    [InlineData("--case", "darcey", "darcy")]
    [InlineData("--scale", "0", "above 0"), InlineData("--scale", "0.001", "larger")]
    [InlineData("--seconds", "-1", "above 0"), InlineData("--libtorch", "nowhere", "no such folder")]
    public void Refuses(string option, string value, string remedy) =>
        EsoCall.Run("bench", option, value).Refused(remedy);
}
