using Eso.Formats;
using Eso.Tests.Cli;
using static Eso.Tests.Cli.Arrays;

namespace Eso.Tests.Data;

public sealed class ComplexFieldTests : IDisposable
{
    // z = (1 + p) e^{ik}, with a small imaginary part so that two scales would show.
    private static readonly NdArray Wave = Of([12, 3, 5, 2], at =>
        (1 + at[0] * 5 % 12) * (at[3] == 0 ? Math.Cos(at[1] + at[2]) : 0.01 * Math.Sin(at[1] + at[2]))) with
    { IsComplex = true };

    private readonly Workbench bench = new();

    public ComplexFieldTests() => bench.Write(("p", Of([12], at => at[0] * 5 % 12)), ("z", Wave));

    public void Dispose() => bench.Dispose();

    [Theory]
    [InlineData("out.npy")]
    [InlineData("out.npz:z")]
    [InlineData("out.mat:prediction")]
    public void A_complex_field_is_written_back_as_complex(string source)
    {
        bench.Run("train --param ~/p.npy --target ~/z.npy --out ~/model.eso").Succeeded();
        string[] parts = source.Split(':');
        bench.Run($"predict ~/model.eso --param ~/p.npy --out ~/{parts[0]}").Succeeded();
        using var file = ArrayFile.Open(bench[parts[0]]);
        var variable = file.Find(parts.ElementAtOrDefault(1));
        Assert.True(variable.IsComplex);
        Assert.Equal(Wave.Shape, variable.Shape);
        Assert.Equal(Wave.Values, variable.Read().Values, (a, b) => Math.Abs(a - b) < 1e-3);
    }

    [Fact]
    public void It_is_learnt_as_one_field_of_two_components_and_slices_do_not_see_them()
    {
        bench.Write(("parts", Wave with { IsComplex = false }));
        const string Parts = "~/parts.npy[:,:,1:]@sample,y,x,channel";
        Assert.Equal(
            bench.Weights($"--input {Parts} --target {Parts}"),
            bench.Weights("--input ~/z.npy[...,1:] --target ~/z.npy[:,:,1:]"));
    }

    [Fact]
    public void What_must_be_real_refuses_it() =>
        bench.Train("--param ~/p.npy --target ~/z.npy[:,0] --nodes ~/z.npy[0,0]").Refused("z.npy", "complex", ".real");
}
