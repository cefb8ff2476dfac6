namespace Eso.Tests.Cli;

/// <summary>
/// Files that a release wrote must open in every later one. The folder Format1 holds them, with what they predicted then.
/// Never write those again: a new format gets a folder of its own.
/// </summary>
public sealed class ReleasedFileTests : IDisposable
{
    private readonly Workbench bench = new();

    public ReleasedFileTests()
    {
        foreach (string file in Directory.GetFiles(Path.Combine(AppContext.BaseDirectory, "Format1")))
            File.Copy(file, bench[Path.GetFileName(file)]);
    }

    public void Dispose() => bench.Dispose();

    [Theory]
    [InlineData("grid", "--input ~/x.npy --param ~/p.npy")]
    [InlineData("patches", "--input ~/x.npy")]
    [InlineData("rollout", "--series ~/u.npy")]
    [InlineData("query", "--input ~/x.npy")]
    [InlineData("space-time", "--input ~/x.npy")]
    [InlineData("bridge", "--input ~/flat.npy")]
    [InlineData("meshes", "--input ~/shape1.vtu:a")]
    [InlineData("fno", "--input ~/x.npy")]
    [InlineData("norm", "--input ~/x.npy")]
    [InlineData("transolver", "--input ~/x.npy")]
    public void A_model_of_format_1_predicts_what_it_did(string name, string inputs)
    {
        var call = bench.Run($"predict ~/{name}.eso {inputs} --confidence 0.5 --out ~/now.npy").Succeeded();
        AssertSame(name, "now.npy", 1e-4);
        Assert.True(call.Number("error_bound") > 0);
    }

    [Fact]
    public void A_checkpoint_of_format_1_ends_where_it_did()
    {
        const string Line = "--input ~/x.npy --target ~/y.npy --width 8 --layers 1 --modes 4 --epochs 400 --out ~/stopped.eso --resume";
        Assert.Contains("Resuming from", bench.Train(Line).Succeeded().Error);
        bench.Run("predict ~/stopped.eso --input ~/x.npy --out ~/now.npy").Succeeded();
        AssertSame("resumed", "now.npy", 1e-3);
    }

    private void AssertSame(string name, string file, double tolerance)
    {
        var (then, now) = (bench.Read($"{name}.npy"), bench.Read(file));
        Assert.Equal(then.Shape, now.Shape);
        Assert.Equal(then.Values, now.Values, (a, b) => Math.Abs(a - b) <= tolerance * (then.Values.Max() - then.Values.Min()));
    }
}
