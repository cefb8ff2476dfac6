using System.Text;

namespace Eso.Tests.Cli;

/// <summary>Each test starts with a trained model, which the refused call must leave whole.</summary>
public sealed class RefusalTests : IDisposable
{
    private readonly TinyRun run = new();
    private readonly byte[] earlier;

    public RefusalTests()
    {
        run.Train().Succeeded();
        earlier = File.ReadAllBytes(run.Model);
    }

    public void Dispose() => run.Dispose();

    [Theory]
    [InlineData("--input", "absent.npz:x", "absent.npz", "not exist")]
    [InlineData("--target", "data.npz:pressure", "data.npz", "'pressure'")]
    [InlineData("--input", "data.npz:x[:,0,:3]", "data.npz:x[:,0,:3]", "The grid is that of")]
    [InlineData("--target", "data.npz:y[:9]", "data.npz:y[:9]", "has 9 samples")]
    [InlineData("--target", "data.npz:y[:,:4]", "data.npz:y[:,:4]", "5x7")]
    [InlineData("--out", "data.npz", "data.npz", "is the input")]
    public void A_wrong_file_is_named(string flag, string source, string named, string fault) =>
        AssertHarmless(run.Train(flag, run[source]), run[named], fault);

    [Theory]
    [InlineData(double.NaN, 5, "a NaN")]
    [InlineData(double.NegativeInfinity, 5, "an infinity")]
    [InlineData(double.NaN, 9, "a NaN")]
    public void A_value_that_is_not_finite_is_located(double value, int sample, string fault)
    {
        run.Write(run.X, Arrays.Of(run.Y.Shape, i => i[0] == sample && i is [_, 2, 3] ? value : run.Y.At(i)));
        AssertHarmless(run.Train(), run.Data, "'y'", fault, $"[{sample}, 2, 3]");
        run.Eval().Refused(run.Data, fault);
    }

    [Theory]
    [InlineData("--epoch 3", "Did you mean '--epochs'?")]
    [InlineData("--input a.npy --taget b.npy", "Did you mean '--target'?")]
    [InlineData("--epochs many", "--epochs cannot be 'many'")]
    [InlineData("--epochs 0", "at least 1")]
    [InlineData("--epochs 1 --epochs 2", "--epochs takes one value")]
    [InlineData("--lr 0,001", "point for decimals")]
    [InlineData("--positions polar", "Choose from coordinates")]
    [InlineData("--epochs 1 --minutes 1", "Give one of them")]
    [InlineData("--heads 3", "does not divide")]
    [InlineData("--test 10", "too few")]
    [InlineData("--train 8 --test 3", "too few")]
    [InlineData("--test-input a.npy", "--test-target")]
    public void A_wrong_option_is_explained(string options, string message) =>
        AssertHarmless(run.Train(options.Split(' ')), message);

    [Theory]
    [InlineData("trian", "Did you mean 'train'?")]
    [InlineData("train --input a.npy --target b.npy", "--out")]
    [InlineData("generate darcey --out a.npz", "Did you mean 'darcy'?")]
    [InlineData("inspect", "eso inspect --help")]
    public void A_wrong_call_is_explained(string line, string message) => EsoCall.Run(line.Split(' ')).Refused(message);

    [Fact]
    public void Predict_refuses_other_channels_and_another_grid()
    {
        run.Predict("--input", $"{run.Data}:x", $"{run.Data}:y").Refused(run.Data, "has 2 channel", "had 1");
        string transposed = Arrays.Write(run["transposed.npy"], run.X.Transpose(0, 2, 1));
        run.Predict("--input", transposed).Refused("transposed.npy", "[10, 7, 5]", "5x7");
        Assert.False(File.Exists(run["prediction.npy"]));
    }

    [Theory]
    [InlineData("\"decoder.bias\"", "\"decoder.lost\"", "missing the tensor 'decoder.bias'")]
    [InlineData("\"format_version\":\"", "\"format_version\":\"9", "Install a newer eso")]
    public void A_model_with_another_header_is_refused(string before, string after, string fault)
    {
        int length = (int)BitConverter.ToInt64(earlier);
        string text = Encoding.UTF8.GetString(earlier, 8, length);
        byte[] header = Encoding.UTF8.GetBytes(text.Replace(before, after, StringComparison.Ordinal));
        AssertDamaged([.. BitConverter.GetBytes((long)header.Length), .. header, .. earlier[(8 + length)..]], fault);
    }

    [Fact]
    public void A_cut_model_is_refused()
    {
        AssertDamaged(earlier[..^1], "cut short");
        AssertDamaged(earlier[..100], "cut short");
    }

    [Fact]
    public void A_model_with_a_flipped_bit_is_refused() =>
        AssertDamaged([.. earlier[..^4], (byte)(earlier[^4] ^ 1), .. earlier[^3..]], "checksum");

    private void AssertHarmless(EsoCall call, params string[] parts)
    {
        call.Refused(parts);
        Assert.Equal(earlier, File.ReadAllBytes(run.Model));
        var entries = Directory.GetFileSystemEntries(run[""]).Order(StringComparer.Ordinal);
        Assert.Equal([run.Data, run.Model, run.Model + ".toml"], entries);
    }

    private void AssertDamaged(byte[] bytes, string fault)
    {
        File.WriteAllBytes(run.Model, bytes);
        EsoCall[] calls = [run.Predict(), run.Eval(), EsoCall.Run("inspect", run.Model)];
        Assert.All(calls, call => call.Refused(run.Model, fault));
    }
}
