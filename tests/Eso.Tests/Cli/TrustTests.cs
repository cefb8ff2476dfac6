using Eso.Evaluation;
using Eso.Formats;
using static Eso.Tests.Cli.Arrays;

namespace Eso.Tests.Cli;

public sealed class TrustTests : IDisposable
{
    private readonly Workbench bench = new();

    public TrustTests() => bench.Write(("x", Fields(1, 99)), ("y", Answer(Fields(1, 99))), ("p", Noise(2, 99, 2)));

    public void Dispose() => bench.Dispose();

    [Theory]
    [InlineData(10, 0, 0)]
    [InlineData(0.05, 0, 0)]
    [InlineData(1, 9, 0)]
    [InlineData(1, 0, 0.5)]
    public void An_input_unlike_the_training_data_is_named_and_fresh_ones_are_not(
        double factor, double shift, double noise)
    {
        bench.Train("--input ~/x.npy --target ~/y.npy").Succeeded();
        NdArray fresh = Fields(3, 300), rough = Noise(4, 300, 32);
        double Unusual(int[] i) => factor * fresh.At(i) + shift + noise * rough.At(i);
        bench.Write(("new", Of(fresh.Shape, i => i[0] == 7 ? Unusual(i) : fresh.At(i))));
        var call = bench.Predict("--input ~/new.npy").Succeeded();
        Assert.Contains("sample 7 is unlike the training data", call.Error);
        Assert.InRange(call.Json.GetProperty("unusual_samples").GetArrayLength(), 1, 3);
    }

    [Fact]
    public void A_parameter_out_of_range_is_named()
    {
        bench.Train("--input ~/x.npy --param ~/p.npy --target ~/y.npy").Succeeded();
        bench.Write(("q", Of([99, 2], i => i is [5, 1] ? 30 : 0)));
        var call = bench.Predict("--input ~/x.npy --param ~/q.npy").Succeeded();
        Assert.Equal("[5]", call.Json.GetProperty("unusual_samples").GetRawText());
        Assert.Contains("parameter 1 is 30", call.Error);
    }

    [Fact]
    public void A_forcing_that_leaves_its_range_late_in_a_rollout_is_noticed()
    {
        var forcing = Noise(1, 30, 4, 16);
        var spiked = Of(forcing.Shape, i => (i is [3, 2, _] ? 100 : 1) * forcing.At(i));
        bench.Write(("u", Noise(2, 30, 4, 16)), ("f", forcing), ("g", spiked));
        const string Series = "--series ~/u.npy@sample,time,x";
        bench.Train($"{Series} --input ~/f.npy@sample,time,x --horizon 3").Succeeded();
        var call = bench.Predict($"{Series} --input ~/g.npy").Succeeded();
        Assert.Equal("[3]", call.Json.GetProperty("unusual_samples").GetRawText());
    }

    [Fact]
    public void The_bound_is_the_conformal_quantile_of_the_test_errors_where_that_applies()
    {
        bench.Train("--input ~/x.npy --target ~/y.npy --test 19").Succeeded();
        var predicted = bench.Prediction("--input ~/x.npy[80:]");
        double[] errors = [.. RelativeErrors(predicted, bench.Read("y.npy[80:]")).Order()];
        Assert.Equal(errors[17], bench.Predict("--input ~/x.npy").Number("error_bound"), 1e-6);
        Assert.Equal(errors[18], bench.Predict("--input ~/x.npy --confidence 0.95").Number("error_bound"), 1e-6);
        foreach (string options in (string[])["--input ~/x.npy --confidence 0.96", "--input ~/x.npy[:,::2]"])
            Assert.Equal("null", bench.Predict(options).Succeeded().Json.GetProperty("error_bound").GetRawText());
        bench.Predict("--input ~/x.npy --confidence 90").Refused("between 0 and 1");
    }

    // Among n + 1 exchangeable errors each is equally likely to be the fresh one.
    [Theory]
    [InlineData(9, 0.9)]
    [InlineData(24, 0.8)]
    [InlineData(40, 0.95)]
    public void The_bound_covers_at_least_its_share_and_no_more_than_it_must(int held, double confidence)
    {
        double[] all = Noise(1, held + 1).Values;
        bool IsCovered(double fresh) => fresh <= Calibration.Bound([.. all.Where(other => other != fresh)], confidence);
        int covered = all.Count(IsCovered);
        Assert.InRange((double)covered / all.Length, confidence, confidence + 0.999 / all.Length);
    }

    private static NdArray Fields(int seed, int samples)
    {
        var numbers = Noise(seed, samples, 2);
        return Of([samples, 32], i => (1 + 0.2 * numbers.At([i[0], 0])) * Math.Sin(0.2 * i[1] + numbers.At([i[0], 1])));
    }

    private static NdArray Answer(NdArray x) => x.Map(v => 2 + v * v);
}
