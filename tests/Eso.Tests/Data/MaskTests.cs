using Eso.Formats;
using Eso.Tests.Cli;
using Eso.Tests.Sweeps;
using static Eso.Tests.Cli.Arrays;

namespace Eso.Tests.Data;

/// <summary>Fields with no values in a region, from the files to the written prediction.</summary>
public sealed class MaskTests : IDisposable
{
    private const string Sources = "--param ~/p.npy --target ~/y.npy --test 3";

    private readonly Workbench bench = new();

    public MaskTests() => bench.Write(("p", Of([14], at => at[0] * 5 % 14)));

    public void Dispose() => bench.Dispose();

    [Theory]
    [InlineData(double.NaN, "--model reduced")]
    [InlineData(double.NaN, "--epochs 2 --width 8 --layers 1 --derivative-loss 0.1")]
    [InlineData(-9999, "--model reduced")]
    [InlineData(9.969209968386869e36, "--model reduced")]
    public void The_region_is_left_out_of_the_error_and_is_NaN_in_the_prediction(double marker, string model)
    {
        bench.Write(("y", Field(marker)));
        var call = bench.Run($"train {Sources} {model} --out ~/model.eso --report ~/r.html").Succeeded();
        Assert.Contains(marker == -9999 ? "-9999 at the same 6 nodes" : "at the same 6 nodes", call.Error);
        bench.Predict("--param ~/p.npy[11:]").Succeeded();
        double[] ours = Stored("prediction.npy"), truth = Field(double.NaN).Values[(11 * 20)..];
        Assert.Equal(truth.Select(double.IsNaN), ours.Select(double.IsNaN));

        static double Norm(IEnumerable<double> values) => Math.Sqrt(values.Where(double.IsFinite).Sum(x => x * x));
        double Error(double[] a, double[] b) => Norm(a.Zip(b, (x, y) => x - y)) / Norm(b);
        double expected = ours.Chunk(20).Zip(truth.Chunk(20), Error).Average();
        Assert.Equal(1, call.Number("test_relative_l2") / expected, 0.05);
        var again = bench.Eval("--param ~/p.npy[11:] --target ~/y.npy[11:]");
        Assert.Equal(1, again.Number("relative_l2") / expected, 0.05);
    }

    [Fact]
    public void The_marker_has_no_effect_on_what_is_learnt()
    {
        bench.Write(("y", Field(double.NaN)));
        float[] weights = bench.Weights(Sources);
        bench.Write(("y", Field(-9999)));
        Assert.Equal(weights, bench.Weights(Sources));
    }

    [Theory]
    [InlineData(2, "sample 2 has a NaN at node 19")]
    [InlineData(12, "sample 12 has a NaN at node 19")]
    public void A_stray_NaN_is_still_refused(int sample, string message)
    {
        var field = Field(double.NaN);
        field.Values[20 * sample + 19] = double.NaN;
        bench.Write(("y", field));
        bench.Train(Sources).Refused("y.npy", message);
    }

    [Fact]
    public void A_far_constant_that_is_no_usual_fill_is_named_and_kept()
    {
        bench.Write(("y", Field(-5000)));
        Assert.Contains("is -5000 at the same nodes", bench.Train(Sources).Succeeded().Error);
        Assert.False(bench.Model.Schema.HasMasks);
    }

    [Fact]
    public void A_rollout_and_its_gradient_ignore_what_is_given_in_the_region()
    {
        NdArray Series(double there) => Of([6, 5, 8], at => at[2] < 2 ? there : Math.Sin(at[0] + at[1] + at[2]));
        bench.Write(("u", Series(double.NaN)), ("other", Series(7)));
        bench.Train("--series ~/u.npy --history 2").Succeeded();
        bench.Predict("--series ~/u.npy").Succeeded();
        double[] ours = Stored("prediction.npy");
        Assert.Equal(ours.Select((_, i) => i % 8 < 2), ours.Select(double.IsNaN));
        bench.Predict("--series ~/other.npy").Succeeded();
        Assert.Equal(ours, Stored("prediction.npy"));

        var call = bench.Run("gradient ~/model.eso --series ~/u.npy --out ~/g.npy").Succeeded();
        Assert.Equal(ours[..24].Where(double.IsFinite).Average(), call.Numbers("values")[0], 1e-9);
        double[] slopes = Stored("g.npy");
        Assert.Equal(slopes.Select((_, i) => i % 8 < 2), slopes.Select(slope => slope == 0));
    }

    [Fact]
    public void In_a_sweep_only_the_run_with_a_stray_NaN_is_left_out()
    {
        using var sweep = new TinySweep();
        foreach (int run in TinySweep.Numbers)
        {
            bool IsMissing(int node) => node < 3 || (run, node) == (5, 9);
            var u = Of([TinySweep.Mesh.Nodes], at => IsMissing(at[0]) ? double.NaN : TinySweep.NodeValue(run, at[0]));
            sweep.Bench.Write($"{TinySweep.Name(run)}/out.vtu", TinySweep.Mesh, ("u", u));
        }
        var call = sweep.Bench.Run($"train {TinySweep.Runs} --target {TinySweep.U} --out ~/model.eso").Succeeded();
        Assert.Equal(["run_05"], call.Texts("left_out"));
        Assert.InRange(call.Number("test_relative_l2"), 0, 1e-3);
    }

    private static NdArray Field(double marker) => Of([14, 4, 5], at =>
        at[1] < 2 && at[2] < 3 ? marker : 300 + Math.Sin(at[1] + at[2] + 0.3 * (at[0] * 5 % 14)));

    private double[] Stored(string file)
    {
        using var arrays = ArrayFile.Open(bench[file]);
        return arrays.Find(null).Read().Values;
    }
}
