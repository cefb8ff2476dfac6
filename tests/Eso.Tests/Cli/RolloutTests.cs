using Eso.Formats;
using Eso.Storage;
using Eso.Tests.Geometry;
using static Eso.Tests.Cli.Arrays;

namespace Eso.Tests.Cli;

/// <summary>Five series of 8 frames on 16 nodes; the last is the test series.</summary>
public sealed class RolloutTests : IDisposable
{
    private const string Series = "--series ~/u.npy --history 2";

    private readonly Workbench bench = new();
    private readonly NdArray u = Noise(1, 5, 8, 16);

    public RolloutTests()
    {
        bench.Write(("u", u), ("two", Noise(2, 5, 8, 16, 2)), ("f", Noise(3, 5, 8, 1)), ("p", Noise(4, 5, 2)));
        bench.Write("mesh.vtu", Specimens.Square(3, jitter: 0.2));
    }

    public void Dispose() => bench.Dispose();

    [Theory]
    [InlineData("u.npy", "", "")]
    [InlineData("u.npy", "@sample,time,node --mesh ~/mesh.vtu", "")]
    [InlineData("u.npy", "@sample,time,node --grid 4x4 --periodic", "")]
    [InlineData("two.npy", "@sample,time,x,channel", "")]
    [InlineData("two.npy", " --mesh ~/mesh.vtu --normalise-input node --normalise-target node", "")]
    [InlineData("u.npy", " --param ~/p.npy", "--param ~/p.npy[4:]")]
    [InlineData("u.npy", " --param ~/f.npy --feedback", "--param ~/f.npy[4:]")]
    [InlineData("u.npy", " --unroll 4 --increments false", "")]
    public void The_history_alone_predicts_what_training_measured(string file, string options, string more) =>
        bench.AssertPredictsAsMeasured(
            bench.Train($"--history 2 --series ~/{file}{options}"),
            $"--series ~/{file}[4:,:2] {more}",
            $"{file}[4:,2:]");

    [Fact]
    public void Each_way_of_training_gives_other_weights()
    {
        string[] ways = ["", "--unroll 4", "--unroll 4 --feedback", "--increments false", "--periodic"];
        var weights = ways.Select(way => string.Join(' ', bench.Weights($"{Series} {way}")));
        Assert.Equal(ways.Length, weights.Distinct().Count());
    }

    [Fact]
    public void Errors_by_step_equal_a_plain_computation()
    {
        bench.Train(Series).Succeeded();
        bench.Predict("--series ~/u.npy --horizon 3").Succeeded();
        double[] steps = bench.Eval("--series ~/u.npy --horizon 3").Succeeded().Numbers("step_relative_l2");
        double ErrorAt(int t) =>
            RelativeErrors(bench.Read($"prediction.npy[:,{t}]"), bench.Read($"u.npy[:,{t + 2}]")).Average();
        Specimens.AssertClose(Enumerable.Range(0, 3).Select(ErrorAt), steps, 1e-6);
    }

    [Fact]
    public void Predicting_zeros_has_an_error_of_exactly_one()
    {
        bench.Write(("long", Noise(5, 2, 20, 16)));
        bench.Train("--series ~/long.npy --history 10 --horizon 10 --increments false --normalise-target none")
            .Succeeded();
        ModelFile.Save(bench.Model.WithWeights(_ => 0), bench["model.eso"]);
        Assert.Equal(1, bench.Eval("--series ~/long.npy").Succeeded().Number("relative_l2"));
    }

    [Fact]
    public void The_future_truth_does_not_reach_the_prediction()
    {
        bench.Write(("u", u.Map(v => 100 + v)), ("changed", Of(u.Shape, i => i[1] < 2 ? 100 + u.At(i) : -7)));
        bench.Train(Series).Succeeded();
        AssertEqual(bench.Prediction("--series ~/u.npy"), bench.Prediction("--series ~/changed.npy"));
    }

    [Fact]
    public void Five_steps_equal_five_single_calls()
    {
        bench.Train($"{Series} --param ~/f.npy --lr 0.03").Succeeded();
        var whole = bench.Prediction("--series ~/u.npy[:,:2] --param ~/f.npy --horizon 5");
        var history = bench.Read("u.npy[:,:2]");
        for (int step = 0; step < 5; step++)
        {
            bench.Write(("history", history));
            var before = history;
            var next = bench.Prediction($"--series ~/history.npy --param ~/f.npy[:,{step}:] --horizon 1");
            Specimens.AssertClose(Of([5, 16], i => whole.At(i[0], step, i[1])).Values, next.Values, 1e-5);
            history = Of(before.Shape, i => i[1] == 0 ? before.At(i[0], 1, i[2]) : next.At(i[0], 0, i[2]));
        }
    }

    [Fact]
    public void A_step_feels_the_forcing_at_its_last_given_frame()
    {
        bench.Train($"{Series} --param ~/f.npy").Succeeded();
        var f = bench.Read("f.npy");
        bench.Write(("g", Of(f.Shape, i => f.At(i) + (i[1] == 3 ? 1 : 0))));
        NdArray ByStep(string forcing) =>
            bench.Prediction($"--series ~/u.npy --param ~/{forcing}.npy --horizon 4").Transpose(1, 0, 2);
        Assert.Equal([false, false, true, true], RelativeErrors(ByStep("g"), ByStep("f")).Select(change => change > 0));
    }

    [Fact]
    public void Forcing_that_is_too_short_is_refused()
    {
        bench.Train($"{Series} --param ~/f.npy[:,:7]").Refused("7 time steps", "has 8");
        bench.Train($"{Series} --param ~/f.npy --test-series ~/u.npy --test-param ~/f.npy[:,:4]")
            .Refused("4 frames", "need 7");
        bench.Train($"{Series} --param ~/f.npy ~/f.npy").Succeeded();
        bench.Predict("--series ~/u.npy --param ~/f.npy ~/f.npy[:,:4]").Refused("4 frames", "need 7");
        bench.Predict("--series ~/u.npy --param ~/f.npy[:,:1] ~/f.npy[:,:1]").Refused("1 frame,", "need 7");
    }

    [Fact]
    public void Any_horizon_continues_the_shorter_one()
    {
        bench.Train(Series).Succeeded();
        var near = bench.Prediction("--series ~/u.npy --horizon 3");
        Assert.Equal([5, 40, 16], bench.Prediction("--series ~/u.npy --horizon 40").Shape);
        AssertEqual(near, bench.Read("prediction.npy[:,:3]"));
        bench.Predict("--series ~/u.npy[:1] --horizon 3 --out ~/out.pvd").Succeeded();
        Assert.Equal(near.Values[..48], bench.Read("out_t*.vtu:prediction").Values);
        bench.Eval("--series ~/u.npy --horizon 7").Refused("8 frames");
        bench.Predict("--series ~/u.npy[:,:1]").Refused("2 of history");
    }

    [Theory]
    [InlineData("")]
    [InlineData("--feedback --unroll 3 --normalise-input node --normalise-target node")]
    public void No_held_out_frame_of_a_single_series_reaches_the_model(string options)
    {
        var (series, forcing) = (Noise(6, 20, 16).Map(v => 100 + v), Noise(7, 20, 1));
        byte[] ModelWithChangeFrom(int frame)
        {
            NdArray Changed(NdArray array) => Of(array.Shape, i => array.At(i) * (i[0] >= frame ? 3 : 1));
            bench.Write(("one", Changed(series)), ("push", Changed(forcing)));
            const string Sources = "--series ~/one.npy --param ~/push.npy@time,channel";
            var call = bench.Train($"{Sources} --history 2 --horizon 3 --test 5 {options}").Succeeded();
            Assert.Equal(3, call.Number("test_samples"));
            return bench.Bytes();
        }
        Assert.Equal(ModelWithChangeFrom(20), ModelWithChangeFrom(15));
        Assert.NotEqual(ModelWithChangeFrom(20), ModelWithChangeFrom(14));
    }

    [Fact]
    public void A_periodic_model_has_an_orthogonal_basis_and_a_stencil_that_wraps()
    {
        bench.Write(("torus", Noise(8, 3, 3, 6, 8)));
        bench.Train("--series ~/torus.npy@sample,time,y,x --periodic --modes 12").Succeeded();
        var domain = bench.Model.Operator.Domain!.Spectral;
        double Basis(int node, int mode) => domain.Basis[12 * node + mode];
        var products = Of([12, 12], k => Enumerable.Range(0, 48).Average(n => Basis(n, k[0]) * Basis(n, k[1])));
        Specimens.AssertClose(Of([12, 12], k => k[0] == k[1] ? 1 : 0).Values, products.Values, 1e-5);
        Assert.Equal([1, 7, 8, 9, 15, 40, 41, 47], domain.Neighbours.Of(0).ToArray().Order());
    }

    [Theory]
    [InlineData("u.npy --history 8", "8 frames")]
    [InlineData("u.npy --history 2147483647", "8 frames")]
    [InlineData("u.npy --horizon 8", "8 frames")]
    [InlineData("u.npy --unroll 8", "too few")]
    [InlineData("u.npy --feedback --unroll 1", "--feedback is for")]
    [InlineData("u.npy --normalise-target entry", "by entry")]
    [InlineData("u.npy --time query", "--time is for")]
    [InlineData("u.npy[0] --shuffle", "split in time")]
    [InlineData("u.npy[0] --test 7", "too few")]
    [InlineData("two.npy", "@sample,time,x,channel")]
    public void What_cannot_be_rolled_out_is_refused(string options, string fault) =>
        bench.Train($"--series ~/{options}").Refused(fault);
}
