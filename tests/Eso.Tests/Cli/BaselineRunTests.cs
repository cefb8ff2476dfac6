using Eso.Fitting;
using Eso.Predictors.Neural;
using Eso.Settings;
using Eso.Tests.Geometry;
using static Eso.Tests.Cli.Arrays;

namespace Eso.Tests.Cli;

/// <summary>
/// Each baseline from the command line to the model file and back. Of five samples, the last is the test sample.
/// </summary>
public sealed class BaselineRunTests : IDisposable
{
    private const string Fields = "--input ~/x.npy --target ~/y.npy";
    private const string OnGrid = "--grid 5x5", OnMesh = "--mesh ~/mesh.vtu";

    private readonly Workbench bench = new();

    public BaselineRunTests()
    {
        bench.Write(
            ("x", Noise(1, 5, 25)), ("y", Noise(2, 5, 25)), ("frames", Noise(3, 5, 3, 25)),
            ("signal", Noise(4, 5, 3, 2)),
            ("small", Noise(5, 5, 16)));
        bench.Write("mesh.vtu", Specimens.Square(4, jitter: 0.2));
        bench.Write("small.vtu", Specimens.Square(3, jitter: 0.2));
    }

    public void Dispose() => bench.Dispose();

    [Theory]
    [InlineData("hpm", OnGrid), InlineData("hpm", OnMesh), InlineData("norm", OnGrid), InlineData("norm", OnMesh)]
    [InlineData("fno", OnGrid), InlineData("fno", OnGrid + " --periodic")]
    [InlineData("transolver", OnGrid), InlineData("transolver", OnMesh)]
    public void Survives_the_model_file_and_its_run_file_repeats_it(string model, string domain)
    {
        var training = bench.Train($"{Fields} {domain} --model {model}");
        bench.AssertPredictsAsMeasured(training, "--input ~/x.npy[4:]", "y.npy[4:]");
        Assert.Equal(0, bench.Model.Settings.ParLambda);
        bench.Run("train ~/model.eso.toml --out ~/again.eso").Succeeded();
        Assert.Equal(bench.Bytes(), bench.Bytes("again.eso"));
    }

    [Theory, InlineData("hpm"), InlineData("norm"), InlineData("fno"), InlineData("transolver")]
    public void Learns_takes_a_finer_grid_and_query_times_and_rollouts(string model)
    {
        // A wave whose height differs by sample, and the same wave moved along.
        static Eso.Formats.NdArray Waves(int side, double shift) =>
            Of([20, side, side], i => Math.Cos(i[0]) * double.SinPi(2.0 * i[2] / side + shift) + 2 * shift);
        bench.Write(("a", Waves(8, 0)), ("b", Waves(8, 0.5)), ("fine-a", Waves(16, 0)), ("fine-b", Waves(16, 0.5)));
        const string Learning = "--epochs 45 --layers 2 --derivative-loss 0 --lr 1e-2";
        var training = bench.Train($"--input ~/a.npy --target ~/b.npy --periodic {Learning} --model {model}");
        Assert.InRange(training.Succeeded().Number("test_relative_l2"), 0, 0.1);
        var truth = bench.Read("fine-b.npy");
        foreach (string way in (string[])["dilate", "resample"])
        {
            var prediction = bench.Prediction($"--input ~/fine-a.npy --transfer {way}");
            Assert.InRange(RelativeErrors(prediction, truth).Average(), 0, 0.15);
        }

        const string Frames = "~/frames.npy@sample,time,node";
        bench.AssertPredictsAsMeasured(
            bench.Train($"--input ~/x.npy --target {Frames} {OnGrid} --model {model}"),
            "--input ~/x.npy[4:]", "frames.npy[4:]");
        bench.AssertPredictsAsMeasured(
            bench.Train($"--series {Frames} {OnGrid} --model {model}"),
            "--series ~/frames.npy[4:,:1] --horizon 2", "frames.npy[4:,1:]");
    }

    [Theory, InlineData("hpm"), InlineData("norm")]
    public void Predicts_on_another_mesh(string model) => bench.AssertPredictsAsMeasured(
        bench.Train(
            $"--input ~/small.npy --target ~/y.npy --mesh ~/small.vtu --target-mesh ~/mesh.vtu --model {model}"
            + " --layers 3"),
        "--input ~/small.npy[4:]", "y.npy[4:]");

    [Theory]
    [InlineData($"{Fields} {OnMesh} --model fno", "needs a grid")]
    [InlineData($"{Fields} {OnGrid} --model fno --modes 4", "--modes 4 is too many")]
    [InlineData($"{Fields} {OnGrid} --model fno --heads 2", "--heads does not apply")]
    [InlineData($"{Fields} {OnGrid} --decoder-width 16", "is for --model norm or fno")]
    [InlineData($"{Fields} {OnGrid} --model hpm --statistics both", "--statistics does not apply")]
    [InlineData($"{Fields} {OnMesh} --model norm --geometry-gate", "--geometry-gate does not apply")]
    [InlineData($"{Fields} {OnMesh} --model transolver --block plain", "--block does not apply")]
    [InlineData($"{Fields} {OnGrid} --target-mesh ~/mesh.vtu --model fno", "another mesh")]
    [InlineData($"{Fields} {OnMesh} --target-mesh ~/mesh.vtu --model transolver", "another mesh")]
    [InlineData($"--param ~/signal.npy --target ~/frames.npy@sample,time,node {OnMesh} --model norm", "--time query")]
    public void Refuses_what_does_not_apply(string options, string message) => bench.Train(options).Refused(message);

    [Fact]
    public void One_of_a_kind_is_announced_in_the_singular() => Assert.Contains(
        "width 8, 1 layer, 1 head, 1 mode:", bench.Train($"{Fields} {OnGrid} --model hpm --modes 1").Succeeded().Error);

    [Fact]
    public void A_run_file_of_another_network_gives_its_data_but_not_its_sizes()
    {
        bench.Train($"{Fields} {OnGrid} --out ~/first.eso").Succeeded();
        bench.Run("train ~/first.eso.toml --model fno --width 4 --out ~/model.eso").Succeeded();
        Assert.True(bench.Model.Settings is { Model: Architecture.Fno, Layers: 4, Heads: null, ParLambda: 0 });
    }

    [Theory, InlineData("fno", 128), InlineData("norm", 128), InlineData("norm --decoder-width 5", 5)]
    public void The_head_has_128_channels_unless_told_otherwise_and_the_file_says_so(string model, int channels)
    {
        bench.Train($"{Fields} {OnGrid} --model {model}").Succeeded();
        Assert.Equal([channels, 8], Eso.Formats.SafeTensors.Load(bench["model.eso"]).Shape("head.0.weight"));
        Assert.Equal(channels, bench.Model.Settings.DecoderWidth);
        bench.Run("train ~/model.eso.toml --model eso --width 4 --out ~/other.eso").Succeeded();
    }

    [Theory, InlineData("mesh"), InlineData("400"), InlineData("20x20"), InlineData("5x8x10")]
    public void Has_about_as_many_weights_as_eso(string domain)
    {
        bench.Write(("big", Noise(6, 5, 400)));
        bench.Write("big.vtu", Specimens.Square(19, jitter: 0.2));
        var settings = new RunSettings { Input = [bench["big.npy"]], Target = [bench["big.npy"]], Threads = 1 };
        if (domain != "400")
            settings = domain == "mesh" ? settings with { Mesh = [bench["big.vtu"]] } : settings with { Grid = domain };
        var experiment = Experiment.Load(settings, _ => { });
        int Count(RunSettings chosen) => Fitter.Start(experiment with { Settings = chosen }, _ => { }).Weights.Length;
        var sizes = experiment.Settings with { Width = 48, Layers = 6, Heads = 4, Modes = 24, EdgeBlocks = [5] };
        var larger = experiment with { Settings = sizes };
        Architecture[] anywhere = [Architecture.Hpm, Architecture.Norm, Architecture.Transolver];
        foreach (var model in domain == "mesh" ? anywhere : [.. anywhere, Architecture.Fno])
        {
            var byDefault = experiment.Settings with { Model = model };
            Assert.InRange((double)Count(byDefault) / Count(experiment.Settings), 0.89, 1.11);
            var matched = BaselineDefaults.Matching(larger, model);
            Assert.InRange((double)Count(matched) / Count(larger.Settings), 0.89, 1.11);
        }
    }
}
