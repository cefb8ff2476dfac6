using System.Diagnostics;
using System.Numerics.Tensors;
using Eso.Formats;

namespace Eso.Tests.Cli;

/// <summary>On this machine alone, through shared memory.</summary>
public sealed class MpiTests : IDisposable
{
    private static readonly string Launcher = (Environment.GetEnvironmentVariable("PATH") ?? "")
        .Split(Path.PathSeparator).Select(folder => Path.Combine(folder, "mpirun.openmpi"))
        .FirstOrDefault(File.Exists);

    private readonly TinyRun run = new();

    public void Dispose() => run.Dispose();

    [SkippableTheory]
    [InlineData(2, "--recipe paper")]
    [InlineData(3, "--symmetry mirror --train 5")]
    public void Ranks_agree_with_one_process_to_rounding_and_only_one_speaks(int ranks, string line)
    {
        string[] options = [.. line.Split(' '), "--epochs", "3"];
        var alone = run.Train(options).Succeeded();
        float[] expected = run.Weights;
        double[] prediction = run.Prediction().Values;
        File.Delete(run.Model);

        using var job = Start(ranks, options);
        var together = job.End().Succeeded();
        Assert.Single(together.Error.Split('\n'), text => text.Contains($"{ranks} ranks,"));
        Assert.Equal(alone.Number("loss"), together.Number("loss"), 1e-3);
        Assert.Equal(alone.Number("test_relative_l2"), together.Number("test_relative_l2"), 1e-3);
        // SOAP's first bases span directions in which there is only rounding noise, which it then amplifies.
        if (line.Contains("paper"))
        {
            Assert.InRange(TensorPrimitives.Distance<float>(expected, run.Weights), 0, 1e-4);
            Assert.Equal(prediction, run.Prediction().Values, (a, b) => Math.Abs(a - b) < 1e-5);
        }
    }

    [SkippableFact]
    public void A_rank_that_dies_ends_the_job_and_the_checkpoint_resumes_to_the_same_bytes()
    {
        string[] options = ["--epochs", "150", "--checkpoint-every", "0"];
        using (var unbroken = Start(2, ["--epochs", "150"]))
            unbroken.End().Succeeded();
        byte[] expected = File.ReadAllBytes(run.Model);
        File.Delete(run.Model);

        using var job = Start(2, options);
        job.WaitFor(run.Checkpoint);
        using (var rank = Process.GetProcessById(job.Children.Max()))
            rank.Kill();
        Assert.NotEqual(0, job.End().ExitCode);
        Assert.False(File.Exists(run.Model));

        using var again = Start(2, ["--epochs", "150", "--resume"]);
        Assert.Contains("Resuming from", again.End().Succeeded().Error);
        Assert.Equal(expected, File.ReadAllBytes(run.Model));
    }

    [SkippableFact]
    public void Ranks_with_other_data_or_settings_all_refuse_and_say_what_differs()
    {
        using var other = new TinyRun();
        other.Write(run.X, run.X);
        File.WriteAllText(run.Checkpoint, "another run's");
        string[] second = other.TrainWords("--seed", "1", "--threads", "2", "--out", run.Model);
        using var job = Start(run.TrainWords(), second);
        var call = job.End();
        call.Refused("rank 1 differs from rank 0: --seed is 1 against not set, data.npz holds other data. Give");
        Assert.Equal(2, Errors(call).Length);
        Assert.Contains("rank 1 differs", call.Json.GetProperty("error").GetString());
        Assert.Equal("another run's", File.ReadAllText(run.Checkpoint));
    }

    [SkippableTheory, InlineData("--target", "missing.npy"), InlineData("--epoks", "--epoks")]
    public void A_rank_that_cannot_start_tells_the_others_why(string flag, string fault)
    {
        using var job = Start(run.TrainWords(), run.TrainWords(flag, run["missing.npy"]));
        var call = job.End();
        call.Refused("Rank 1 cannot take part");
        Assert.Equal(2, Errors(call).Count(line => line.Contains(fault)));
    }

    [SkippableFact]
    public void Independent_jobs_under_one_launcher_give_the_bytes_that_each_does_alone()
    {
        string[] Job(string seed) => run.TrainWords("--independent", "--seed", seed, "--out", run[$"{seed}.eso"]);
        using (var job = Start(Job("1"), Job("2")))
            job.End().Succeeded();
        foreach (string seed in (string[])["1", "2"])
        {
            run.Train("--seed", seed).Succeeded();
            Assert.Equal(File.ReadAllBytes(run.Model), File.ReadAllBytes(run[$"{seed}.eso"]));
        }
        Assert.Empty(Directory.GetFiles(run[""], "*lock"));
    }

    [Theory, InlineData("--out", "taken.eso"), InlineData("--report", "a.html"), InlineData("--picture", "a.png")]
    public void An_independent_job_refuses_an_output_that_another_is_writing(string flag, string name)
    {
        using var other = new OutputLocks();
        other.Take(run[name]);
        run.Train("--independent", flag, run[$"./{name}"]).Refused("Another job is writing", name);
    }

    [Theory, InlineData("PMI_SIZE", "no MPI library"), InlineData("SLURM_STEP_NUM_TASKS", "no way to reach")]
    public void Processes_that_cannot_join_say_that_they_train_alone_and_share_no_output(string size, string reason)
    {
        using var other = new OutputLocks();
        other.Take(run.Model);
        using var job = new EsoProcess(run.TrainWords(), (size, "2"), ("ESO_MPI_LIBRARY", run["absent.so"]));
        var call = job.End();
        call.Refused("Another job is writing");
        Assert.Matches($"warning: 2 processes were started, but .*{reason}.*, so each trains alone", call.Error);
    }

    [Fact]
    public void A_launcher_whose_own_library_is_missing_is_refused()
    {
        using var job = new EsoProcess(
            run.TrainWords(), ("OMPI_COMM_WORLD_SIZE", "2"), ("ESO_MPI_LIBRARY", run["absent.so"]));
        job.End().Refused("no MPI library", "--independent");
    }

    private static string[] Errors(EsoCall call) =>
        [.. call.Error.Split('\n').Where(line => line.StartsWith("error: ", StringComparison.Ordinal))];

    private static EsoProcess Start(string[] first, string[] second) =>
        new([.. Mpirun(1), "dotnet", typeof(Eso.Cli.Tool).Assembly.Location, .. first, ":", "-n", "1"], second);

    private EsoProcess Start(int ranks, string[] options) => new(Mpirun(ranks), run.TrainWords(options));

    private static string[] Mpirun(int ranks)
    {
        Skip.If(Launcher is null, "Debian's openmpi-bin is not installed.");
        string[] local =
            ["--mca", "btl", "self,vader", "--mca", "oob_tcp_if_include", "lo", "--mca", "mpi_yield_when_idle", "1"];
        string[] launcher = [Launcher, "--allow-run-as-root", "--oversubscribe", "--bind-to", "none"];
        return [.. launcher, .. local, "-n", $"{ranks}"];
    }
}
