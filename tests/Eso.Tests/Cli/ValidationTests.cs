using static Eso.Tests.Cli.Arrays;

namespace Eso.Tests.Cli;

public sealed class ValidationTests : IDisposable
{
    private const string Data = "--input ~/x.npy --target ~/y.npy";

    private readonly Workbench bench = new();

    // The noise in y can be learnt by heart, so the last weights are not the best.
    public ValidationTests()
    {
        var x = Noise(1, 10, 16);
        var noise = Noise(2, 10, 16);
        bench.Write(("x", x), ("y", Of(x.Shape, i => x.At(i) + noise.At(i))), ("u", Noise(3, 20, 16)));
    }

    public void Dispose() => bench.Dispose();

    [Fact]
    public void The_weights_that_validate_best_are_kept_and_the_test_error_is_theirs()
    {
        const string Options = $"{Data} --width 16 --epochs 150 --test 2";
        var call = bench.Train($"{Options} --validation 4 --report ~/page.html").Succeeded();
        string[] parts = ["train", "validation", "test"];
        Assert.Equal([4, 4, 2], parts.Select(part => call.Number($"{part}_samples")));
        double Validated() =>
            RelativeErrors(bench.Prediction("--input ~/x.npy[4:8]"), bench.Read("y.npy[4:8]")).Average();
        double kept = Validated();
        Assert.Equal(kept, call.Number("validation_relative_l2"), 1e-6);
        bench.AssertPredictsAsMeasured(call, "--input ~/x.npy[8:]", "y.npy[8:]");
        Assert.Contains("the weights that were kept", new ReportPage(call)["training"].Value);

        // The same run, which ends with its last weights.
        bench.Train($"{Options} --train 4").Succeeded();
        Assert.InRange(Validated() / kept, 1.02, 10);
    }

    [Fact]
    public void Validation_samples_are_not_trained_on()
    {
        float[] before = bench.Weights($"{Data} --validation 3");
        var y = bench.Read("y.npy");
        bench.Write(("y", Of(y.Shape, i => i[0] < 5 ? y.At(i) : 9)));
        Assert.Equal(before, bench.Weights($"{Data} --validation 3"));
    }

    [Fact]
    public void A_single_series_validates_on_the_frames_before_its_test_frames()
    {
        const string Series = "--series ~/u.npy --horizon 3 --test 4";
        var call = bench.Train($"{Series} --validation 3").Succeeded();
        Assert.Equal(12, call.Number("train_samples"));
        var alone = bench.Eval("--series ~/u.npy[12:16]").Succeeded();
        Assert.Equal(alone.Number("relative_l2"), call.Number("validation_relative_l2"), 1e-6);
        bench.Train($"{Series} --validation 2").Refused("counts frames", "horizon's 3");
        bench.Train($"{Series} --validation 15").Refused("14 can be spared");
    }

    [Fact]
    public void Several_series_validate_on_whole_rollouts()
    {
        bench.Write(("many", Noise(4, 6, 5, 16)));
        var call = bench.Train("--series ~/many.npy --validation 2").Succeeded();
        var alone = bench.Eval("--series ~/many.npy[3:5]").Succeeded();
        Assert.Equal(alone.Number("relative_l2"), call.Number("validation_relative_l2"), 1e-6);
    }

    [Fact]
    public void Some_samples_must_be_left_to_train_on() =>
        bench.Train($"{Data} --validation 8").Refused("--validation 8", "8 training samples");
}
