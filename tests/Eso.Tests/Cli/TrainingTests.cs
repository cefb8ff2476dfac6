using System.Diagnostics;
using Eso.Cli;
using Eso.Formats;

namespace Eso.Tests.Cli;

public class TrainingTests
{
    [Fact]
    public void The_model_file_depends_on_the_seed_and_not_on_the_threads()
    {
        using var run = new TinyRun(10, 13, 29);
        byte[] Bytes(string threads)
        {
            run.Train("--threads", threads).Succeeded();
            return File.ReadAllBytes(run.Model);
        }
        byte[] serial = Bytes("1");
        Assert.Equal(serial, Bytes("2"));
        Assert.Equal(serial, Bytes("3"));

        float[] weights = run.Weights;
        run.Train("--seed", "1").Succeeded();
        Assert.NotEqual(weights, run.Weights);
    }

    [Theory]
    [InlineData(1.0 / (1 << 30), 0)]
    [InlineData(1e-9, 1e-4)]
    [InlineData(1e9, 1e-4)]
    public void Other_units_give_the_same_error(double factor, double tolerance)
    {
        using var run = new TinyRun();
        double error = run.TestError("--epochs", "8");
        run.Write(run.X.Map(x => x * factor), run.Y.Map(y => y * factor));
        Assert.InRange(run.TestError("--epochs", "8") / error, 1 - tolerance, 1 + tolerance);
    }

    [Fact]
    public void The_test_samples_change_no_weight()
    {
        using var run = new TinyRun();
        double error = run.TestError("--epochs", "4");
        float[] weights = run.Weights;
        NdArray Spoilt(NdArray array) => Arrays.Of(array.Shape, i => i[0] < 8 ? array.At(i) : 50 - array.At(i));
        run.Write(Spoilt(run.X), Spoilt(run.Y));
        Assert.NotEqual(error, run.TestError("--epochs", "4"));
        Assert.Equal(weights, run.Weights);
    }

    [Fact]
    public void Minutes_train_until_the_clock_runs_out()
    {
        using var run = new TinyRun();
        var call = run.Train("--minutes", "0.004").Succeeded();
        Assert.True(call.Number("seconds") >= 0.24);
        Assert.False(call.Json.GetProperty("settings").TryGetProperty("epochs", out _));
        run.Eval().Succeeded();
    }

    [Theory]
    [InlineData("", 8, 2)]
    [InlineData("--test 3", 7, 3)]
    [InlineData("--train 5", 5, 2)]
    [InlineData("--train 9", 9, 1)]
    [InlineData("--train 4 --test 4", 4, 4)]
    public void Trains_on_the_first_samples_and_tests_on_the_last(string options, int trains, int tests)
    {
        using var run = new TinyRun();
        var call = run.Train(options.Split(' ', StringSplitOptions.RemoveEmptyEntries)).Succeeded();
        Assert.Equal((trains, tests), (call.Number("train_samples"), call.Number("test_samples")));
        float[] weights = run.Weights;

        double error = run.TestError(
            "--input", $"{run.Data}:x[:{trains}]", "--target", $"{run.Data}:y[:{trains}]",
            "--test-input", $"{run.Data}:x[-{tests}:]", "--test-target", $"{run.Data}:y[-{tests}:]");
        Assert.Equal(call.Number("test_relative_l2"), error);
        Assert.Equal(weights, run.Weights);
    }

    [Fact]
    public void With_no_test_samples_there_is_no_test_error()
    {
        using var run = new TinyRun();
        var call = run.Train("--test", "0").Succeeded();
        Assert.Equal(10, call.Number("train_samples"));
        Assert.Equal("null", call.Json.GetProperty("test_relative_l2").GetRawText());
    }

    [Fact]
    public void Shuffle_holds_out_another_whole_sample()
    {
        using var run = new TinyRun(40, 5, 7);
        double error = run.TestError("--shuffle", "--test", "1");
        double[] errors = Arrays.RelativeErrors(run.Prediction(), run.Y);
        var heldOut = Assert.Single(errors.Index(), e => Math.Abs(e.Item - error) < 1e-6);
        Assert.NotEqual(39, heldOut.Index);
    }

    [Fact]
    public void The_model_file_alone_predicts_physical_values_in_a_new_process()
    {
        using var run = new TinyRun();
        run.Write(run.X, run.Y.Map(y => 1e5 + y));
        run.Train().Succeeded();
        var before = run.Prediction();
        File.Delete(run.Data);

        string host = Environment.GetEnvironmentVariable("DOTNET_HOST_PATH") ?? "dotnet";
        string input = Arrays.Write(run["x.npy"], run.X);
        string[] args =
            [typeof(Tool).Assembly.Location, "predict", run.Model, "--input", input, "--out", run["new.npy"]];
        var start = new ProcessStartInfo(host, args) { RedirectStandardOutput = true, RedirectStandardError = true };
        using var process = Process.Start(start)!;
        string error = process.StandardError.ReadToEnd();
        process.WaitForExit();
        Assert.True(process.ExitCode == 0, error);
        Arrays.AssertEqual(before, Arrays.Read(run["new.npy"]));
        Assert.All(before.Values, value => Assert.InRange(value, 1e5 - 20, 1e5 + 20));
    }

    [Fact]
    public void Statistics_of_a_nearly_constant_and_a_constant_channel_equal_those_in_float64()
    {
        using var run = new TinyRun();
        var pressure = run.X.Map(x => (float)(101325 + 0.1 * x));
        string[] fields =
        [
            Arrays.Write(run["p.npy"], pressure, StoredType.Float32),
            Arrays.Write(run["c.npy"], run.X.Map(_ => 7), StoredType.Float32),
        ];
        Assert.InRange(run.TestError(["--input", .. fields, "--target", .. fields]), 0, 1e-5);

        double[] trained = pressure.Values[..(8 * 35)];
        double mean = trained.Average(), deviation = Math.Sqrt(trained.Average(p => (p - mean) * (p - mean)));
        var file = SafeTensors.Load(run.Model);
        foreach (string role in new[] { "input", "target" })
        {
            Assert.Equal([mean, 7], file.Doubles($"{role}.mean"), (a, b) => Math.Abs(a - b) < 1e-9);
            Assert.Equal([deviation, 0], file.Doubles($"{role}.scale"), (a, b) => Math.Abs(a - b) < 1e-12);
        }
    }

    [Fact]
    public void A_zero_target_is_named_and_left_out_of_the_error()
    {
        using var run = new TinyRun(8, 5, 7);
        var y = Arrays.Of(run.Y.Shape, i => i[0] == 3 ? 0 : run.Y.At(i));
        run.Write(run.X, y);
        EsoCall train = run.Train("--derivative-loss", "0").Succeeded(), eval = run.Eval().Succeeded();
        Assert.InRange(train.Number("loss"), 0, 2);
        Assert.All([train, eval], call => Assert.Contains("zero everywhere in sample 3 ", call.Error));
        var others = Arrays.RelativeErrors(run.Prediction(), y).Where((_, i) => i != 3);
        Assert.Equal(others.Average(), eval.Number("relative_l2"), 1e-6);
    }

    [Fact]
    public void A_wild_learning_rate_gives_a_finite_model_or_a_stop()
    {
        using var run = new TinyRun();
        var call = run.Train("--lr", "1e3", "--epochs", "10");
        if (call.ExitCode == 0)
        {
            double[] values = run.Prediction().Values;
            Assert.NotEmpty(values);
            Assert.All(values, value => Assert.True(double.IsFinite(value)));
        }
        else
        {
            Assert.Contains("diverged", call.Error);
        }
    }

    [Fact]
    public void Divergence_stops_the_run_and_keeps_the_earlier_model()
    {
        using var run = new TinyRun();
        run.Train().Succeeded();
        byte[] earlier = File.ReadAllBytes(run.Model);
        var call = run.Train("--lr", "1e30");
        Assert.Equal(1, call.ExitCode);
        Assert.Matches("diverged.*Lower --lr", call.Error);
        Assert.Equal(earlier, File.ReadAllBytes(run.Model));
    }

    [Fact]
    public void The_batch_size_does_not_change_the_metric()
    {
        using var run = new TinyRun(7, 5, 7);
        run.Train().Succeeded();
        double Error(string batch) => run.Eval("--batch", batch).Succeeded().Number("relative_l2");
        double[] errors = [Error("1"), Error("3"), Error("7")];
        Assert.Single(errors.Distinct());
    }

    [Fact]
    public void Too_many_modes_are_refused_and_the_default_adapts()
    {
        using var run = new TinyRun(5, 5, 5);
        run.Train("--modes", "128").Refused("--modes 128", "most it has is 25");
        var call = EsoCall.Run(
            "train", "--input", $"{run.Data}:x", "--target", $"{run.Data}:y",
            "--epochs", "1", "--out", run.Model, "--json");
        Assert.InRange(call.Succeeded().Json.GetProperty("settings").GetProperty("modes").GetInt32(), 1, 25);
    }
}
