namespace Eso.Tests.Cli;

public class MemoryLimitTests
{
    private static readonly (string, string) Limit = ("DOTNET_GCHeapHardLimit", $"{100_000_000:x}");

    [Theory]
    [InlineData("--width 256 --layers 8", "Training", "Lower --width")]
    [InlineData("--modes 4000", "A basis of 4000 modes", "Lower --modes")]
    public void A_run_that_will_not_fit_is_refused_with_the_estimate(string options, string work, string remedy)
    {
        using var run = new TinyRun(3, 70, 70);
        using var process = new EsoProcess(run.TrainWords(options.Split(' ')), Limit);
        process.End().Refused(work, "needs about", "there are 100 MB", remedy);
    }

    [Fact]
    public void Samples_that_will_not_fit_are_not_read()
    {
        using var run = new TinyRun(200, 70, 70);
        string[] words = run.TrainWords(["--input", .. Enumerable.Repeat($"{run.Data}:x", 40)]);
        using var process = new EsoProcess(words, Limit);
        process.End().Refused("Reading 160 samples", "needs about", "slice");
    }

    [Fact]
    public void A_network_too_large_to_count_is_refused()
    {
        using var run = new TinyRun();
        run.Train("--width", "4096", "--layers", "256").Refused("weights", "Lower --width");
    }
}
