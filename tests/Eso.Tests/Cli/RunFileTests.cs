using System.Text;
using Eso.Settings;
using Eso.Tests.Geometry;
using static Eso.Tests.Cli.Arrays;

namespace Eso.Tests.Cli;

public sealed class RunFileTests : IDisposable
{
    private const string Text =
        "# Größe\r\ninput = 'x.npy'\r\ntarget = [\"y.npy\"]\r\nwidth = 8\r\nlayers = 1\r\nepochs = 1\r\nlr = 2e-3\r\n";

    private readonly Workbench bench = new();

    public RunFileTests()
    {
        bench.Write(("x", Noise(1, 5, 16)), ("y", Noise(2, 5, 16)), ("u", Noise(3, 5, 10, 16)));
        bench.Write("mesh.vtu", Specimens.Square(3));
        for (int i = 0; i < 3; i++)
            bench.Write($"own{i}.vtu", Specimens.Square(3 + i), ("p", Noise(i, (4 + i) * (4 + i))));
        Directory.CreateDirectory(bench["models"]);
    }

    public void Dispose() => bench.Dispose();

    [Theory]
    [InlineData("--input ~/x.npy --target ~/y.npy --shuffle --seed -4 --blend 0.25")]
    [InlineData("--input ~/x.npy --target ~/y.npy --mesh ~/mesh.vtu --test 0")]
    [InlineData("--input ~/x.npy --target ~/y.npy --test-input ~/y.npy[:2] --test-target ~/x.npy[:2]")]
    [InlineData("--input ~/x.npy --target ~/y.npy --grid 4x4 --target-mesh ~/mesh.vtu")]
    [InlineData("--input ~/x.npy --target ~/u.npy@sample,time,x --time space-time")]
    [InlineData("--mesh ~/own*.vtu --target ~/own*.vtu:p --modes 4")]
    [InlineData("--series ~/u.npy --feedback --periodic --increments false")]
    [InlineData("--series ~/u.npy[0] --mesh ~/mesh.vtu")]
    [InlineData("--series ~/u.npy[0] --test 0")]
    public void The_written_settings_reproduce_the_model(string options)
    {
        string relative = Path.GetRelativePath(Environment.CurrentDirectory, bench[""]) + Path.DirectorySeparatorChar;
        foreach (string line in (string[])[options, options.Replace("~/", relative, StringComparison.Ordinal)])
        {
            bench.Train($"{line} --out ~/models/first.eso").Succeeded();
            bench.Run("train ~/models/first.eso.toml --out ~/model.eso").Succeeded();
            Assert.Equal(bench.Bytes("models/first.eso"), bench.Bytes());
        }
    }

    [Theory]
    [InlineData("utf-8")]
    [InlineData("utf-16")]
    [InlineData("utf-16BE")]
    public void A_file_with_a_byte_order_mark_trains_as_the_options_do(string encoding)
    {
        bench.Train("--input ~/x.npy --target ~/y.npy --lr 2e-3 --out ~/line.eso").Succeeded();
        Train(Text, "", Encoding.GetEncoding(encoding)).Succeeded();
        Assert.Equal(bench.Bytes("line.eso"), bench.Bytes());
    }

    [Fact]
    public void Options_override_the_file()
    {
        Train(Text + "periodic = true\nminutes = 5", "--width 4 --epochs 2 --periodic false").Succeeded();
        var settings = bench.Model.Settings;
        Assert.Equal(
            (4, 2, null, false, 2e-3),
            (settings.Width, settings.Epochs, settings.Minutes, settings.Periodic, settings.Lr));
    }

    [Theory]
    [InlineData("edge-blocks = [0]\ngeometry-gate = true", "--statistics none")]
    [InlineData("position-modes = 2", "--positions coordinates")]
    [InlineData("heads = 2", "--block plain")]
    [InlineData("nodes = 'absent.npy'\ncells = 'absent.npy'", "--mesh ~/mesh.vtu")]
    [InlineData("mesh = 'mesh.vtu'", "--grid 4x4")]
    public void An_option_displaces_the_keys_that_it_contradicts(string keys, string option)
    {
        Train(Text, option).Succeeded();
        byte[] without = bench.Bytes();
        Train(Text + keys, option).Succeeded();
        Assert.Equal(without, bench.Bytes());
    }

    [Theory]
    [InlineData("epoch = 3", "Did you mean 'epochs'?")]
    [InlineData("par_lambda = 0", "Did you mean 'par-lambda'?")]
    [InlineData("batch = 2.5", "whole number")]
    [InlineData("batch = [1, 2]", "one value")]
    [InlineData("clip = nan", "Give a number")]
    [InlineData("periodic = 1", "true or false")]
    [InlineData("nodes = []", "'nodes' is empty")]
    [InlineData("mesh = ''", "'mesh' is empty")]
    [InlineData("mesh = 'absent.vtu'", "absent.vtu")]
    [InlineData("seed = 2020-01-01", "'seed' must be")]
    [InlineData("[batch]\nsize = 2", "no [table]")]
    [InlineData("libtorch = 'lib'", "ESO_LIBTORCH")]
    [InlineData("either = 3", "[[either.NAME]]")]
    [InlineData("mesh = mesh.vtu", "not valid TOML")]
    [InlineData("mesh = \"C:\\data\\mesh.vtu\"", "not valid TOML")]
    [InlineData("width = 16", "not valid TOML")]
    public void A_wrong_line_is_refused(string line, string fault) => Train(Text + line, "").Refused("run.toml", fault);

    [Fact]
    public void Any_text_survives_writing_and_reading()
    {
        var settings = new RunSettings { Grid = "a\"b\\c\td é", Lr = 1e-12, ParGamma = 1e22, Clip = 0.1 + 0.2 };
        var file = new RunFile("run.toml", RunFile.Text(settings, "run.toml"), "");
        Assert.Equal(settings, file.Under(new RunSettings()));
    }

    private EsoCall Train(string text, string options, Encoding? encoding = null)
    {
        File.WriteAllText(bench["run.toml"], text, encoding ?? new UTF8Encoding(false));
        return bench.Run($"train ~/run.toml --out ~/model.eso {options}");
    }
}
