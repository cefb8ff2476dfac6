using System.Text.Json;
using Eso.Storage;

namespace Eso.Tests.Cli;

public class CommandTests
{
    [Fact]
    public void Eval_equals_a_plain_computation_from_the_predicted_file()
    {
        using var run = new TinyRun();
        double testError = run.TestError();
        run.Predict("--out", run["p.npz"]).Succeeded();
        double[] errors = Arrays.RelativeErrors(Arrays.Read($"{run["p.npz"]}:prediction"), run.Y);

        var eval = run.Eval().Succeeded();
        Assert.Equal(errors.Average(), eval.Number("relative_l2"), 1e-6);
        Assert.Equal(errors[8..].Average(), testError, 1e-6);
        Assert.Equal(10, eval.Number("samples"));
        Assert.Equal(errors, eval.Numbers("sample_relative_l2"), (a, b) => Math.Abs(a - b) <= 1e-6);
    }

    [Fact]
    public void The_baseline_is_the_error_of_the_mean_training_target()
    {
        using var run = new TinyRun();
        var mean = Arrays.Of(run.Y.Shape, i => Enumerable.Range(0, 8).Average(sample => run.Y.At(sample, i[1], i[2])));
        double expected = Arrays.RelativeErrors(mean, run.Y)[8..].Average();
        Assert.Equal(expected, run.Train().Succeeded().Number("baseline_relative_l2"), 1e-6);
    }

    [Fact]
    public void Json_is_one_object_and_progress_goes_to_standard_error()
    {
        using var run = new TinyRun();
        EsoCall[] calls =
        [
            run.Train(), run.Predict(), run.Eval(),
            EsoCall.Run("inspect", run.Data, "--json"), EsoCall.Run("--json", "inspect", run.Model),
            EsoCall.Run(
                "generate", "darcy", "--samples", "1", "--size", "5", "--solve-size", "9",
                "--out", run["d.npz"], "--json"),
        ];
        Assert.All(calls, call => Assert.Equal(JsonValueKind.Object, call.Succeeded().Json.ValueKind));
        Assert.Matches(@"100%  epoch 2  loss \S+  test error \d\S+  0:00 left", calls[0].Error);
        Assert.Contains("absent.npy", run.Eval("--input", run["absent.npy"]).Json.GetProperty("error").GetString());
    }

    [Fact]
    public void Without_json_the_result_is_a_sentence()
    {
        using var run = new TinyRun();
        run.Train().Succeeded();
        var call = EsoCall.Run("eval", run.Model, "--input", $"{run.Data}:x", "--target", $"{run.Data}:y").Succeeded();
        double error = run.Eval().Number("relative_l2");
        Assert.StartsWith($"Error (relative L2) on 10 samples: {error:0.00e0}.", call.Output);
    }

    [Fact]
    public void Inspect_describes_arrays()
    {
        using var folder = new TempFolder();
        var ramp = Arrays.Of([2, 3], i => 3 * i[0] + i[1]);
        string path = Arrays.Write(folder["a.npz"], ("ramp", ramp), ("gap", new([2], [1, double.NaN])));
        var variables = EsoCall.Run("inspect", path, "--json").Succeeded().Json.GetProperty("variables");
        Assert.Equal(
            """{"shape":[2,3],"dtype":"float64","sum":15,"min":0,"max":5,"non_finite":0}""",
            $"{variables.GetProperty("ramp")}");
        Assert.Equal(1, variables.GetProperty("gap").GetProperty("non_finite").GetInt32());
        Assert.Matches(@"ramp +\[2, 3\] +float64 +0 +5", EsoCall.Run("inspect", path).Succeeded().Output);
    }

    [Fact]
    public void Inspect_gives_the_settings_that_train_the_same_model_again()
    {
        using var run = new TinyRun();
        run.Train("--seed", "5", "--positions", "distances", "--shuffle").Succeeded();
        var inspected = EsoCall.Run("inspect", run.Model, "--json").Succeeded();
        var settings = inspected.Json.GetProperty("settings").EnumerateObject();
        static string Text(JsonElement value) => $"{(value.ValueKind == JsonValueKind.Array ? value[0] : value)}";
        var flags = settings
            .SelectMany(setting => new[] { $"--{setting.Name}", Text(setting.Value) })
            .Select(word => word.StartsWith("data.npz", StringComparison.Ordinal) ? run[word] : word);
        EsoCall.Run(["train", .. flags, "--out", run["again.eso"]]).Succeeded();
        Assert.Equal(File.ReadAllBytes(run.Model), File.ReadAllBytes(run["again.eso"]));
    }

    [Fact]
    public void Generate_writes_darcy_samples_that_follow_the_seed()
    {
        using var folder = new TempFolder();
        string Generate(string name, string seed)
        {
            string[] sizes = ["--samples", "3", "--size", "9", "--solve-size", "17"];
            EsoCall.Run(["generate", "darcy", .. sizes, "--seed", seed, "--out", folder[name]]).Succeeded();
            return folder[name];
        }
        string path = Generate("a.npz", "1");
        Assert.Equal([3, 9, 9], Arrays.Read($"{path}:sol").Shape);
        Assert.Equal([3, 12], Arrays.Read($"{path}:coeff").Values.Distinct().Order());
        double[] interior = Arrays.Read($"{path}:sol[:,1:-1,1:-1]").Values;
        Assert.Equal(3 * 7 * 7, interior.Length);
        Assert.All(interior, u => Assert.InRange(u, 1e-4, 0.025));
        Assert.Equal(File.ReadAllBytes(path), File.ReadAllBytes(Generate("b.npz", "1")));
        Assert.NotEqual(File.ReadAllBytes(path), File.ReadAllBytes(Generate("c.npz", "2")));
    }

    [Fact]
    public void The_demo_beats_the_mean_field_and_draws_a_picture()
    {
        using var folder = new TempFolder();
        var call = EsoCall.Run("demo", "--epochs", "1", "--out", folder["a demo"], "--json").Succeeded();
        Assert.InRange(call.Number("test_relative_l2"), 0, call.Number("baseline_relative_l2"));
        Assert.Equal("PNG"u8.ToArray(), File.ReadAllBytes(call.Json.GetProperty("picture").GetString()!)[1..4]);
        Assert.Equal(call.Number("parameters"), ModelFile.Load(folder["a demo/darcy.eso"]).Weights.Length);
        Assert.Equal(3, new ReportPage(call).Articles.Length);
    }

    [Theory]
    [InlineData("", "generate")]
    [InlineData("train --help", "--epochs")]
    [InlineData("predict -h", "--input")]
    public void Help_goes_to_standard_output(string line, string word) =>
        Assert.Contains(word, EsoCall.Run(line.Split(' ', StringSplitOptions.RemoveEmptyEntries)).Succeeded().Output);
}
