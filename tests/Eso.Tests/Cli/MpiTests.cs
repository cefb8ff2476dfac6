using System.Diagnostics;
using System.Numerics.Tensors;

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

    private EsoProcess Start(int ranks, string[] options)
    {
        Skip.If(Launcher is null, "Debian's openmpi-bin is not installed.");
        string[] local =
            ["--mca", "btl", "self,vader", "--mca", "oob_tcp_if_include", "lo", "--mca", "mpi_yield_when_idle", "1"];
        string[] launcher = [Launcher, "--allow-run-as-root", "--oversubscribe", "--bind-to", "none"];
        return new([.. launcher, .. local, "-n", $"{ranks}"], run.TrainWords(options));
    }
}
