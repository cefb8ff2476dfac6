using System.Globalization;
using System.Text.Json;
using System.Xml.Linq;
using Eso.Storage;
using Eso.Tests.Geometry;
using static Eso.Tests.Cli.Arrays;

namespace Eso.Tests.Cli;

public sealed class StudyTests : IDisposable
{
    private const string Data = "--input ~/x.npy --target ~/y.npy";
    private const string OnMesh = "--input ~/f.npy --target ~/g.npy --mesh ~/mesh.vtu";
    private const string Pair = "--models eso hpm", Quick = " --no-report";

    private readonly Workbench bench = new();

    public StudyTests()
    {
        bench.Write(("x", Noise(1, 6, 9, 13)), ("y", Noise(2, 6, 9, 13)));
        bench.Write(("f", Noise(3, 6, 16)), ("g", Noise(4, 6, 16)));
        bench.Write("mesh.vtu", Specimens.Square(3, jitter: 0.3));
    }

    public void Dispose() => bench.Dispose();

    [Fact]
    public void The_ablations_rows_are_the_runs_that_train_gives()
    {
        var call = Study($"ablation {Data} --seed 4 --par-lambda 0.5");
        (string Row, string Options)[] rows =
        [
            ("neither", "none --par-lambda 0"), ("par", "none --par-lambda 0.5"), ("d", "shift --par-lambda 0"),
            ("q", "contrast --par-lambda 0"), ("d-q", "both --par-lambda 0"), ("d-q-par", "both --par-lambda 0.5"),
        ];
        Assert.Equal(rows.Select(row => row.Row), Texts(call, "rows", "row"));
        double[] expected = [.. rows.Select(row => Error($"{Data} --seed 4 --statistics {row.Options}"))];
        Assert.Equal(expected, Numbers(call, "rows", "mean"));
        Assert.Equal(6, expected.Distinct().Count());
        Assert.Equal("ESO against HPM", new ReportPage(call)["comparison"].Element("h2")!.Value);
    }

    [Theory]
    [InlineData(Data, "--stencil 4|--stencil 8|--stencil 24|--dilation 2", "")]
    [InlineData(OnMesh, "--neighbours 4|--neighbours 8|--neighbours 12", "16 neighbours")]
    [InlineData("--input ~/f.npy --target ~/g.npy", "--stencil 8|--stencil 24|--dilation 2", "stencil 4")]
    public void The_neighbourhoods_are_those_that_fit(string sources, string rows, string leftOut)
    {
        var call = Study($"neighbourhood {sources}" + Quick);
        Assert.Equal(rows.Split('|').Select(row => Error($"{sources} {row}")), Numbers(call, "rows", "mean"));
        Assert.Equal(leftOut, LeftOut(call));
    }

    [Theory]
    [InlineData(Data + " --stencil 24", "eso hpm norm fno transolver", "")]
    [InlineData(OnMesh + " --neighbours 4", "eso hpm norm transolver", "FNO")]
    public void The_models_that_apply_are_compared_at_about_equal_weights(string sources, string rows, string leftOut)
    {
        var call = Study($"compare {sources} --width 16 --layers 2 --blend 0.5 --par-lambda 0.1");
        Assert.Equal(rows.Split(' '), Texts(call, "rows", "row"));
        Assert.Equal(leftOut, LeftOut(call));
        double[] weights = Numbers(call, "rows", "parameters");
        Assert.All(weights, count => Assert.InRange(count / weights[0], 0.85, 1.15));
        var baselines = rows.Split(' ')[1..].Select(row => ModelFile.Load(bench[$"study/runs/{row}-seed0.eso"]));
        Assert.NotEmpty(baselines);
        Assert.All(baselines, model => Assert.Equal(0, model.Settings.ParLambda));
        var means = Texts(call, "rows", "name").Zip(Numbers(call, "rows", "mean"));
        string best = means.Skip(1).MinBy(row => row.Second).First;
        Assert.Equal($"ESO against {best}", new ReportPage(call)["comparison"].Element("h2")!.Value);
    }

    [Fact]
    public void A_model_that_is_asked_for_and_does_not_apply_is_refused() =>
        Study($"compare {OnMesh} --models eso fno").Refused("FNO cannot take part", "needs a grid");

    [Fact]
    public void Resolution_is_training_on_a_slice_and_evaluating_on_others()
    {
        var call = Study($"resolution {Data} --models eso --stride 2 --test 2");
        Assert.Equal(["3x4", "5x7", "9x13"], Texts(call, "rows", "grid"));
        static string Sliced(string rows, int r) =>
            $"--input ~/x.npy[{rows},::{r},::{r}] --target ~/y.npy[{rows},::{r},::{r}]";
        static string Dilated(int r) => $"{Sliced("4:", r)} --transfer dilate";
        bench.Train($"{Sliced(":", 2)} --test 2 --modes 6").Succeeded();
        double ErrorAt(int r) => bench.Eval(Dilated(r)).Succeeded().Number("relative_l2");
        double[] expected = [ErrorAt(4), ErrorAt(2), ErrorAt(1)];
        Assert.Equal(expected, Numbers(call, "rows", "mean"), (a, b) => Math.Abs(a - b) <= 1e-5);
        var saved = bench.Run($"eval ~/study/runs/eso-seed0.eso {Dilated(1)}");
        Assert.Equal(expected[2], saved.Number("relative_l2"), 1e-5);
        ReportPage.AssertShows(expected, new ReportPage(call).Values("spread", "series0"));
    }

    [Fact]
    public void A_periodic_rollout_is_thinned_by_its_nodes()
    {
        bench.Write(("u", Noise(5, 4, 5, 8, 8)));
        const string Series = "resolution --series ~/u.npy@sample,time,y,x --horizon 2 --models eso" + Quick;
        Study(Series).Refused("No stride fits the 8x8 grid", "--periodic");
        Assert.Equal(["4x4", "8x8"], Texts(Study(Series + " --periodic"), "rows", "grid"));
    }

    [Fact]
    public void The_summary_and_the_files_follow_from_the_runs()
    {
        var call = Study($"compare {Data} {Pair} --seeds 3 --shuffle --test 2");
        Assert.Equal([0, 0, 1, 1, 2, 2], Numbers(call, "runs", "seed"));
        double[] errors = Numbers(call, "runs", "relative_l2"), hpm = [errors[1], errors[3], errors[5]];
        Assert.Equal(hpm.Average(), Numbers(call, "rows", "mean")[1], 1e-12);
        double deviation = Math.Sqrt((hpm.Sum(e => e * e) - 3 * hpm.Average() * hpm.Average()) / 2);
        Assert.Equal(deviation, Numbers(call, "rows", "deviation")[1], 1e-9);
        Assert.Equal(errors, Column("runs.csv", "relative_l2"));
        Assert.Equal(Numbers(call, "rows", "deviation"), Column("summary.csv", "deviation"));
        double[] sharpest = Column("deciles.csv", "decile_10");
        Assert.Equal((sharpest[1] + sharpest[3] + sharpest[5]) / 3, Deciles(call, row: 1)[9], 1e-12);
        Assert.Contains($"| HPM | {Wording.Figure(hpm.Average())} |", File.ReadAllText(bench["study/summary.md"]));
        var marks = XDocument.Load(bench["study/errors.svg"]).Descendants();
        Assert.Equal(6, marks.Count(mark => (string?)mark.Attribute("class") == "run"));
        ReportPage.AssertShows(Deciles(call, row: 1), new ReportPage(call).Values("deciles", "series1"));

        // The normalisation is fitted to the training samples, and so shows which they were.
        double MeanTarget(int seed) =>
            ModelFile.Load(bench[$"study/runs/hpm-seed{seed}.eso"]).Operator.Normalisers.Outputs.Mean[0];
        Assert.Equal(MeanTarget(0), MeanTarget(2));
        Assert.Equal(3, hpm.Distinct().Count());
    }

    [Fact]
    public void The_same_call_again_does_only_what_is_missing()
    {
        static int Trained(EsoCall call) =>
            call.Succeeded().Error.Split('\n').Count(line => line.StartsWith("run ", StringComparison.Ordinal));
        const string Call = $"compare {Data} {Pair}" + Quick;
        var first = Study(Call);
        Assert.Equal(2, Trained(first));
        var again = Study(Call + " --threads 2 --batch 2");
        Assert.Equal((0, first.Output), (Trained(again), again.Output));
        Assert.Equal(2, Trained(Study(Call + " --seeds 2")));
        File.Delete(bench["study/runs/hpm-seed0.json"]);
        var mended = Study(Call + " --seeds 2");
        Assert.Equal(1, Trained(mended));
        Assert.Equal(Numbers(first, "runs", "relative_l2"), Numbers(mended, "runs", "relative_l2")[..2]);
    }

    [Fact]
    public void Other_settings_or_data_in_the_same_folder_are_refused_and_change_nothing()
    {
        const string Call = $"resolution {Data} --models eso" + Quick;
        string output = Study(Call).Succeeded().Output;
        Study(Call + " --epochs 2").Refused("--epochs was 1 and is now 2", "another --out");
        Study(Call + " --stride 4").Refused("--stride was 2 and is now 4");
        Study($"ablation {Data}").Refused("holds the resolution study");
        byte[] targets = bench.Bytes("y.npy");
        bench.Write(("y", Noise(7, 6, 9, 13)));
        Study(Call).Refused("y.npy holds other data");
        File.WriteAllBytes(bench["y.npy"], targets);
        Assert.Equal(output, Study(Call).Output);
        File.WriteAllText(bench["study/runs/eso-seed0.json"], "{}");
        Study(Call).Refused("eso-seed0.json is damaged", "Delete it");
    }

    [Fact]
    public void Files_that_are_not_a_studys_are_not_written_over()
    {
        File.WriteAllText(bench["summary.md"], "mine");
        Study($"ablation {Data} --out ~/.").Refused("summary.md is in the way");
        Assert.Equal("mine", File.ReadAllText(bench["summary.md"]));
    }

    [Fact]
    public void A_run_that_diverges_is_recorded_and_the_study_goes_on()
    {
        var call = Study($"compare {Data} {Pair} --lr 1e30 --recipe paper --epochs 3");
        Assert.Equal([1, 1], Numbers(call, "rows", "diverged"));
        Assert.All(Cells(call, "rows", "mean"), mean => Assert.Equal(JsonValueKind.Null, mean.ValueKind));
        Assert.StartsWith("hpm,0,true,,", File.ReadAllLines(bench["study/runs.csv"])[2]);
        Assert.Contains("diverged", new ReportPage(call)["table"].Value);
    }

    [Fact]
    public void The_file_that_a_run_leaves_can_start_a_study()
    {
        double error = Error($"{Data} --stencil 24 --blend 0.5");
        var call = bench.Run("study neighbourhood ~/model.eso.toml --seeds 1 --out ~/study" + Quick);
        Assert.Equal(error, Numbers(call, "rows", "mean")[2]);
        Assert.Contains("sets 'stencil' itself", call.Error);
    }

    [Theory]
    [InlineData("ablaton", "Choose from ablation")]
    [InlineData("ablation --statistics both", "varies --statistics")]
    [InlineData("ablation --par-lambda 0", "PAR on and off")]
    [InlineData("ablation --model hpm", "ESO alone")]
    [InlineData("ablation --models eso", "--models is for")]
    [InlineData("ablation --seeds 0", "--seeds cannot be 0")]
    [InlineData("ablation --test 0", "Raise --test")]
    [InlineData("ablation --heads 3", "does not divide")]
    [InlineData("neighbourhood --dilation 2", "varies --dilation")]
    [InlineData("neighbourhood --statistics none", "edge term")]
    [InlineData("compare --model fno", "--models")]
    [InlineData("compare --models eso unet", "'unet'")]
    [InlineData("compare --stride 2", "--stride is for")]
    [InlineData("resolution --stride 3", "Choose from 2, 4.")]
    [InlineData("resolution --normalise-target node", "tied to one grid")]
    public void A_wrong_call_is_refused_before_anything_is_written(string options, string part)
    {
        Study($"{options} {Data}").Refused(part);
        Assert.False(Directory.Exists(bench["study"]));
    }

    [SkippableFact]
    public void Names_stay_text()
    {
        Skip.If(OperatingSystem.IsWindows(), "Windows has no such file names.");
        const string Name = "=1+1<script>`|\n#\u001b.npy";
        File.Copy(bench["x.npy"], bench[Name]);
        var call = Study($"compare --input ~/{Name} --target ~/y.npy --models eso");
        Assert.Single(new ReportPage(call).Root.Descendants("script"));
        Assert.DoesNotContain('\u001b', call.Error);
        string[] summary = File.ReadAllLines(bench["study/summary.md"]);
        Assert.StartsWith("    eso study", summary.Single(line => line.Contains("<script>`|\\x0a#")));
        string[] tables = Directory.GetFiles(bench["study"], "*.csv");
        Assert.NotEmpty(tables);
        Assert.All(tables, file => Assert.DoesNotContain('=', File.ReadAllText(file)));
    }

    private static JsonElement[] Cells(EsoCall call, string list, string key) =>
        [.. call.Succeeded().Json.GetProperty(list).EnumerateArray().Select(row => row.GetProperty(key))];

    private static double[] Numbers(EsoCall call, string list, string key) =>
        [.. Cells(call, list, key).Select(cell => cell.GetDouble())];

    private static string[] Texts(EsoCall call, string list, string key) =>
        [.. Cells(call, list, key).Select(cell => cell.GetString()!)];

    private static string LeftOut(EsoCall call) =>
        string.Concat(call.Json.GetProperty("left_out").EnumerateObject().Select(row => row.Name));

    private static double[] Deciles(EsoCall call, int row) =>
        [.. Cells(call, "rows", "decile_errors")[row].EnumerateArray().Select(error => error.GetDouble())];

    private EsoCall Study(string options) =>
        bench.Run("study " + options, "--width 8 --layers 1 --modes 6 --epochs 1 --seeds 1 --out ~/study");

    private double Error(string options) => bench.Train(options + " --modes 6").Succeeded().Number("test_relative_l2");

    private double[] Column(string file, string name)
    {
        string[][] rows = [.. File.ReadAllLines(bench["study/" + file]).Select(line => line.Split(','))];
        int column = Array.IndexOf(rows[0], name);
        return [.. rows[1..].Select(row => double.Parse(row[column], CultureInfo.InvariantCulture))];
    }
}
