using Eso.Fitting;
using Eso.Predictors;
using Eso.Predictors.Neural;
using Eso.Settings;
using Eso.Storage;

namespace Eso.Tests.Cli;

public class ResumeTests
{
    [Theory]
    [InlineData("--recipe paper")]
    [InlineData("--validation 2 --lr 0.3")]
    [InlineData("--patch 2 --symmetry mirror")]
    [InlineData("--model fno --modes 2")]
    public void A_run_stopped_after_any_step_ends_in_the_same_bytes(string options)
    {
        using var run = new TinyRun(10, 5, 7);
        StopsAnywhere(run, [.. Sources(run), .. options.Split(' ')]);
    }

    [Theory]
    [InlineData("--input {0}:x[:,0] --target {0}:y@sample,time,x --time query")]
    [InlineData("--series {0}:y@sample,time,x --history 2 --horizon 2 --unroll 2 --feedback --train 3")]
    public void So_does_a_run_in_time(string options)
    {
        using var run = new TinyRun(10, 5, 7);
        StopsAnywhere(run, [.. options.Split(' ').Select(word => word.Replace("{0}", run.Data))]);
    }

    [SkippableTheory]
    [InlineData("KILL")]
    [InlineData("TERM")]
    public void A_process_that_gets_a_signal_resumes_to_the_same_bytes(string signal)
    {
        Skip.If(OperatingSystem.IsWindows() && signal != "KILL", "Windows has no such signal.");
        using var run = new TinyRun();
        run.Train("--epochs", "300").Succeeded();
        byte[] unbroken = File.ReadAllBytes(run.Model);
        File.Delete(run.Model);

        using var process = new EsoProcess(run.TrainWords("--epochs", "300", "--checkpoint-every", "0"));
        process.WaitFor(run.Checkpoint);
        if (signal == "KILL")
            process.Kill();
        else
            process.Signal(signal);
        var end = process.End();
        Assert.False(File.Exists(run.Model));
        Assert.True(signal == "KILL" || (end.ExitCode == 1 && end.Error.Contains("with --resume")), end.Error);

        Assert.Contains("Resuming from", run.Train("--epochs", "300", "--resume", "--threads", "2").Succeeded().Error);
        Assert.Equal(unbroken, File.ReadAllBytes(run.Model));
        Assert.False(File.Exists(run.Checkpoint));
    }

    [Fact]
    public void A_run_against_the_clock_uses_only_the_time_that_is_left()
    {
        using var run = new TinyRun();
        string[] options = [.. Sources(run), "--minutes", "60"];
        StopAfter(3, run, options);
        var saved = CheckpointFile.Load(run.Checkpoint);
        var late = saved.Snapshot.Progress with { Elapsed = TimeSpan.FromMinutes(60) };
        CheckpointFile.Save(saved with { Snapshot = saved.Snapshot with { Progress = late } }, run.Checkpoint);
        Assert.Equal(4, Train(run, [.. options, "--resume"]).Succeeded().Number("steps"));
    }

    [Fact]
    public void Changed_settings_and_data_are_named_and_the_checkpoint_stays()
    {
        using var run = new TinyRun();
        string[] options = [.. Sources(run), "--epochs", "2"];
        StopAfter(1, run, [.. options, "--symmetry", "mirror"]);
        byte[] kept = File.ReadAllBytes(run.Checkpoint);

        Train(run, [.. options, "--resume"]).Refused("--symmetry was mirror and is now not set");
        options = [.. options, "--symmetry", "mirror", "--resume"];
        Train(run, [.. options, "--seed", "5"]).Refused("--seed was 0 and is now 5");
        run.Write(run.X, run.X);
        Train(run, options).Refused("data.npz holds other data");
        Assert.Equal(kept, File.ReadAllBytes(run.Checkpoint));
    }

    [Fact]
    public void A_new_run_moves_an_old_checkpoint_aside_and_a_checkpoint_predicts()
    {
        using var run = new TinyRun();
        StopAfter(1, run, [.. Sources(run), "--epochs", "2"]);
        byte[] kept = File.ReadAllBytes(run.Checkpoint);
        EsoCall.Run("predict", run.Checkpoint, "--input", $"{run.Data}:x", "--out", run["p.npy"]).Succeeded();
        Assert.Contains("rename it back", run.Train().Succeeded().Error);
        Assert.Equal(kept, File.ReadAllBytes(run.Checkpoint + ".1"));
    }

    [Fact]
    public void Resuming_a_run_that_died_before_its_first_checkpoint_starts_it_again()
    {
        using var run = new TinyRun();
        Assert.Contains("starts from the beginning", run.Train("--resume").Succeeded().Error);
        float[] resumed = run.Weights;
        run.Train().Succeeded();
        Assert.Equal(run.Weights, resumed);
    }

    [Theory]
    [InlineData("1e3")]
    [InlineData("1e2")]
    public void A_divergence_keeps_the_earlier_model_and_a_checkpoint_that_works(string rate)
    {
        using var run = new TinyRun();
        run.Train().Succeeded();
        byte[] earlier = File.ReadAllBytes(run.Model);
        var call = run.Train("--lr", rate, "--weight-decay", "0.1", "--epochs", "50", "--checkpoint-every", "0");
        Assert.Equal(1, call.ExitCode);
        Assert.Contains("diverged", call.Error);
        Assert.Contains($"{run.Checkpoint} holds the run", call.Error);
        Assert.Equal(earlier, File.ReadAllBytes(run.Model));
        float[] weights = ModelFile.Load(run.Checkpoint).Weights;
        Assert.NotEmpty(weights);
        Assert.All(weights, weight => Assert.True(float.IsFinite(weight)));
    }

    [Fact]
    public void A_checkpoint_that_cannot_be_written_is_reported_once_and_the_run_goes_on()
    {
        using var run = new TinyRun();
        var experiment = Experiment.Load(SettingsOf([.. Sources(run), "--epochs", "2"]), _ => { });
        List<string> notes = [];
        var checkpoints = new Checkpoints(Path.Combine(run.Data, "inside a file"), TimeSpan.Zero, [], notes.Add);
        var start = checkpoints.Start(experiment);
        var fitted = Fitter.Continue(start, experiment, Machine.Default, new() { Checkpoints = checkpoints });
        Assert.Equal(4, fitted.End.Steps);
        Assert.Contains("no new checkpoint", Assert.Single(notes));
    }

    private static string[] Sources(TinyRun run) => ["--input", $"{run.Data}:x", "--target", $"{run.Data}:y"];

    private static void StopsAnywhere(TinyRun run, string[] options)
    {
        options = [.. options, "--epochs", "3"];
        var whole = Train(run, options).Succeeded();
        byte[] unbroken = File.ReadAllBytes(run.Model);
        Assert.True(whole.Number("steps") > 1, "There is no step to stop after.");
        for (int step = 1; step < whole.Number("steps"); step++)
        {
            StopAfter(step, run, options);
            var resumed = Train(run, [.. options, "--resume"]).Succeeded();
            Assert.Contains("Resuming from", resumed.Error);
            Assert.Equal(unbroken, File.ReadAllBytes(run.Model));
            Assert.Equal(whole.Number("loss"), resumed.Number("loss"));
        }
    }

    private static string[] Tiny => ["--width", "8", "--layers", "1", "--batch", "4"];

    private static EsoCall Train(TinyRun run, string[] options) =>
        EsoCall.Run(["train", "--json", "--no-report", "--threads", "1", "--out", run.Model, .. Tiny, .. options]);

    private static RunSettings SettingsOf(string[] options)
    {
        string[] words = [.. Tiny, .. options, "--"];
        var settings = new RunSettings();
        for (int i = 0; i < words.Length - 1; i++)
        {
            if (words[i].StartsWith("--", StringComparison.Ordinal))
                settings = Setting.Named(words[i][2..])
                    .With(settings, [words[i + 1].StartsWith("--", StringComparison.Ordinal) ? "true" : words[i + 1]]);
        }
        return settings;
    }

    private static void StopAfter(int step, TinyRun run, string[] options)
    {
        var experiment = Experiment.Load(SettingsOf(options), _ => { });
        var checkpoints = new Checkpoints(run.Checkpoint, TimeSpan.MaxValue, [Fingerprint.Of(run.Data)], _ => { });
        using var stop = new CancellationTokenSource();
        void Report(TrainingProgress now)
        {
            // The step after the request is the last.
            if (now.Steps == step - 1)
                stop.Cancel();
        }
        Report(default);
        var supervision = new Supervision { Checkpoints = checkpoints, Stop = stop.Token, Report = Report };
        Assert.Throws<OperationCanceledException>(
            () => Fitter.Continue(checkpoints.Start(experiment), experiment, Machine.Default, supervision));
    }
}
