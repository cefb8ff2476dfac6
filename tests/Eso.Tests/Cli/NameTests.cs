using System.Globalization;
using System.Text;
using Eso.Cli;
using Eso.Formats;
using static Eso.Tests.Cli.Arrays;

namespace Eso.Tests.Cli;

/// <summary>
/// A variable and a column whose names would act as HTML, as a formula, as Spectre's markup and as escape codes.
/// </summary>
public sealed class NameTests : IDisposable
{
    private const string Name = "=1+1<b>&amp;[red]x[/]\u001b]0;t\u009b", Shown = @"=1+1<b>&amp;[red]x[/]\x1b]0;t\x9b";

    private readonly TempFolder folder = new();
    private readonly string[] inputs, data;

    public NameTests()
    {
        Write(folder["[blue]a.npz"], (Name, Noise(1, 5, 16)), ("y", Noise(2, 5, 16)));
        File.WriteAllText(folder["[b].csv"], $"\"{Name}\",b\n1.5,1\n2.5,2\n3.5,3\n4.5,4\n5.5,5\n", Encoding.UTF8);
        string field = folder[$"[blue]a.npz:{Name}[...]"], column = folder[$"[b].csv:{Name}[...]"];
        inputs = ["--input", field, "--param", column, "--threads", "1"];
        string[] tiny = ["--width", "8", "--layers", "1", "--modes", "4", "--epochs", "1"];
        data = [.. inputs, "--target", folder["[blue]a.npz:y"], .. tiny];
    }

    public void Dispose() => folder.Dispose();

    [Fact]
    public void They_stay_text_in_the_report()
    {
        var page = new ReportPage(EsoCall.Run(["train", .. data, "--out", folder["model.eso"], "--json"]));
        string sources = page["sources"].Value;
        Assert.All([$"[blue]a.npz:{Shown}", $"[b].csv:{Shown}"], source => Assert.Contains(source, sources));
        Assert.DoesNotContain(page.Root.Descendants("b"), bold => bold.Value.Contains("[red]"));
    }

    [Fact]
    public void They_stay_text_in_results_notes_and_errors()
    {
        EsoCall[] calls =
        [
            EsoCall.Run(["train", .. data, "--out", folder["model.eso"], "--no-report"]).Succeeded(),
            EsoCall.Run("inspect", folder["model.eso"]).Succeeded(),
            EsoCall.Run("inspect", folder["[blue]a.npz"]).Succeeded(),
            EsoCall.Run("inspect", folder["[b].csv"]).Succeeded(),
            EsoCall.Run(
                "predict", folder["model.eso"], "--input", folder["[blue]a.npz:absent"], "--out", folder["out.npy"]),
        ];
        foreach (string text in calls.Select(call => call.Output + call.Error))
        {
            Assert.Contains(Shown, text);
            Assert.DoesNotContain(text, letter => char.IsControl(letter) && letter is not ('\r' or '\n'));
        }
        var variables = EsoCall.Run("inspect", folder["[blue]a.npz"], "--json").Json.GetProperty("variables");
        Assert.True(variables.TryGetProperty(Name, out _));
    }

    [Fact]
    public void They_stay_text_beside_a_progress_bar()
    {
        using var screen = new StringWriter();
        var terminal = new Terminal(screen, screen, interactive: true);
        Assert.Equal(0, Tool.Run(["train", .. data, "--out", folder["[red].eso"], "--no-report"], terminal));
        Assert.All([Shown, "[red].eso"], name => Assert.Contains(name, screen.ToString()));
        Assert.DoesNotContain("\u001b]0;", screen.ToString(), StringComparison.Ordinal);
    }

    [Fact]
    public void No_csv_file_holds_them_or_any_formula()
    {
        EsoCall.Run(["train", .. data, "--out", folder["model.eso"], "--no-report"]).Succeeded();
        EsoCall.Run(["predict", folder["model.eso"], .. inputs, "--out", folder["own/=out.csv"]]).Succeeded();
        EsoCall.Run(["study", "compare", .. data, "--models", "eso", "--seeds", "1", "--out", folder["study"]])
            .Succeeded();
        ArrayWriter.Write(folder["own/named.csv"], [new(Name, Noise(1, 2, 2), StoredType.Float64)]);
        string[] files = [.. Directory.GetFiles(folder["own"]), .. Directory.GetFiles(folder["study"], "*.csv")];
        Assert.Equal(5, files.Length);
        var cells = files.SelectMany(File.ReadAllLines).SelectMany(line => line.Split(','));
        var words = cells.Where(cell => !double.TryParse(cell, CultureInfo.InvariantCulture, out _));
        Assert.NotEmpty(words);
        Assert.All(words, cell => Assert.Matches("^([a-z][a-z0-9_-]*)?$", cell));
    }
}
