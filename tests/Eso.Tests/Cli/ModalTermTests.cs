using static Eso.Tests.Cli.Arrays;

namespace Eso.Tests.Cli;

public sealed class ModalTermTests : IDisposable
{
    private const string Plane = "--input ~/x.npy --target ~/x.npy";

    private readonly Workbench bench = new();

    public ModalTermTests() => bench.Write(("x", Noise(1, 6, 8, 8)));

    public void Dispose() => bench.Dispose();

    [Theory]
    [InlineData("--modal basis")]
    [InlineData("--modal fourier --periodic --frequencies 2 --layers 2 --mixer-blocks 0")]
    public void A_model_with_it_predicts_as_measured_and_its_run_file_repeats_it(string options)
    {
        var call = bench.Train($"{Plane} --test 2 {options}").Succeeded();
        bench.AssertPredictsAsMeasured(call, "--input ~/x.npy[4:]", "x.npy[4:]");
        byte[] first = bench.Bytes();
        File.Move(bench["model.eso.toml"], bench["run.toml"]);
        bench.Run("train ~/run.toml --threads 3 --out ~/model.eso").Succeeded();
        Assert.Equal(first, bench.Bytes());
    }

    [Theory]
    [InlineData("--mixer-blocks 0", "--modal")]
    [InlineData("--modal basis --mixer-blocks 1", "--layers 1")]
    [InlineData("--modal basis --frequencies 3", "--modal fourier")]
    [InlineData("--modal basis --block plain", "plain")]
    [InlineData("--modal basis --model fno", "--modal")]
    public void Options_that_do_not_go_together_are_refused(string options, string named) =>
        bench.Train($"{Plane} {options}").Refused(named);
}
