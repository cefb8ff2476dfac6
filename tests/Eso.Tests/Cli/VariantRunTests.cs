using Eso.Tests.Geometry;
using static Eso.Tests.Cli.Arrays;

namespace Eso.Tests.Cli;

/// <summary>
/// Each variant from the command line to the model file and back. Of five samples, the last is the test sample.
/// </summary>
public sealed class VariantRunTests : IDisposable
{
    private const string InTime = "--target ~/frames.npy@sample,time,node --mesh ~/mesh.vtu";

    private readonly Workbench bench = new();

    public VariantRunTests()
    {
        bench.Write(
            ("x", Noise(1, 5, 25)), ("y", Noise(2, 5, 25)), ("frames", Noise(3, 5, 3, 25)),
            ("signal", Noise(4, 5, 3, 2)),
            ("small", Noise(5, 5, 16)), ("basis", Noise(6, 25, 8)), ("past", Noise(7, 5, 2, 25)));
        bench.Write("mesh.vtu", Specimens.Square(4, jitter: 0.2));
        bench.Write("small.vtu", Specimens.Square(3, jitter: 0.2));
    }

    public static TheoryData<string, string> Variants()
    {
        string[] anywhere =
        [
            "--statistics none", "--statistics shift", "--statistics contrast",
            "--edge-blocks 1", "--geometry-gate", "--blend 0.3", "--block plain",
            "--positions none", "--positions distances", "--position-modes 2",
            "--normalise-input node", "--normalise-input none",
            "--normalise-target entry", "--normalise-target none", "--par-gamma 0.5",
        ];
        string[] onGrids =
        [
            "--stencil 4", "--stencil 24", "--dilation 2", "--periodic",
            "--derivative-loss 0.1", "--derivative-loss 0.1 --zero-border",
        ];
        var variants = new TheoryData<string, string>();
        foreach (string variant in anywhere.Concat(onGrids))
            variants.Add("--grid 5x5", variant);
        foreach (string variant in anywhere.Append("--neighbours 3"))
            variants.Add("--mesh ~/mesh.vtu", variant);
        return variants;
    }

    public void Dispose() => bench.Dispose();

    [Theory]
    [MemberData(nameof(Variants))]
    public void A_variant_has_an_effect_and_survives_the_model_file(string domain, string variant)
    {
        string options = $"--input ~/x.npy --target ~/y.npy --layers 2 --modes 6 --epochs 2 {domain}";
        float[] usual = bench.Weights(options);
        bench.AssertPredictsAsMeasured(bench.Train($"{options} {variant}"), "--input ~/x.npy[4:]", "y.npy[4:]");
        Assert.NotEqual(usual, bench.Model.Weights);
    }

    [Theory]
    [InlineData("--input ~/x.npy", "")]
    [InlineData("--input ~/x.npy", "--normalise-target entry")]
    [InlineData("--input ~/x.npy", "--time space-time --time-modes 2 --geometry-gate --par-field ~/x.npy")]
    [InlineData("--param ~/signal.npy", "--normalise-input entry --normalise-target entry")]
    [InlineData("--param ~/signal.npy", "--time query --par-field ~/past.npy@sample,time,node")]
    public void A_target_in_time_is_predicted_as_measured(string input, string options) =>
        bench.AssertPredictsAsMeasured(bench.Train($"{input} {InTime} {options}"), input + "[4:]", "frames.npy[4:]");

    [Fact]
    public void Queried_times_agree_with_the_trained_frames()
    {
        bench.Train($"--input ~/x.npy {InTime}").Succeeded();
        var frames = bench.Prediction("--input ~/x.npy");
        var queried = bench.Prediction("--input ~/x.npy --times 1 0.5 0 0.25");
        Assert.Equal([5, 4, 25], queried.Shape);
        AssertEqual(frames, Of(frames.Shape, i => queried.At(i[0], 2 - i[1], i[2])));
        Assert.All(Enumerable.Range(0, 3), frame => Assert.NotEqual(frames.At(0, frame, 0), queried.At(0, 3, 0)));
    }

    [Fact]
    public void An_inputs_own_times_train_as_channels()
    {
        float[] channels = bench.Weights($"--input ~/past.npy@sample,channel,node {InTime}");
        var training = bench.Train($"--input ~/past.npy@sample,time,node {InTime}");
        bench.AssertPredictsAsMeasured(training, "--input ~/past.npy[4:]", "frames.npy[4:]");
        Assert.Equal(channels, bench.Model.Weights);
        bench.Predict("--input ~/frames.npy").Refused("3 channel", "had 2");
    }

    [Theory]
    [InlineData("y.npy", " --mesh ~/small.vtu --target-mesh ~/mesh.vtu --normalise-input node --normalise-target node")]
    [InlineData("y.npy", " --mesh ~/small.vtu --target-basis ~/basis.npy --bridge-block 0 --par-field ~/x.npy")]
    [InlineData("y.npy", " --grid 4x4 --target-mesh ~/mesh.vtu")]
    [InlineData("y.npy", " --mesh ~/small.vtu --target-mesh ~/mesh.vtu --geometry-gate --edge-blocks 0")]
    [InlineData("y.npy", " --mesh ~/small.vtu --target-mesh ~/mesh.vtu --block plain")]
    [InlineData("frames.npy", "@sample,time,node --mesh ~/small.vtu --target-mesh ~/mesh.vtu")]
    [InlineData("frames.npy", "@sample,time,node --mesh ~/small.vtu --target-mesh ~/mesh.vtu --time space-time")]
    public void A_bridge_predicts_on_the_targets_mesh(string target, string options) => bench.AssertPredictsAsMeasured(
        bench.Train($"--layers 3 --input ~/small.npy --target ~/{target}{options}"),
        "--input ~/small.npy[4:]", $"{target}[4:]");
}
