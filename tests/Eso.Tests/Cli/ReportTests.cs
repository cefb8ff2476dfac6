using System.Text.Json;
using System.Xml.Linq;
using Eso.Evaluation;
using Eso.Predictors.Neural;
using Eso.Reporting;
using Eso.Reporting.Pictures;
using Eso.Storage;
using Eso.Tests.Geometry;
using static Eso.Tests.Cli.Arrays;
using static Eso.Tests.Cli.ReportPage;

namespace Eso.Tests.Cli;

public sealed class ReportTests : IDisposable
{
    private const string Data = "--input ~/x.npy --target ~/y.npy", Page = " --report ~/page.html";

    private readonly Workbench bench = new();

    public ReportTests()
    {
        bench.Write(("x", Noise(1, 6, 25)), ("y", Noise(2, 6, 25)));
        bench.Write(("basis", Noise(3, 25, 7)), ("u", Noise(4, 5, 14, 25)));
        bench.Write("mesh.vtu", Specimens.Square(4, jitter: 0.3));
    }

    public void Dispose() => bench.Dispose();

    [Fact]
    public void Training_writes_a_page_beside_the_model_with_the_numbers_of_its_json()
    {
        var call = EsoCall.Run(
            "train", "--input", bench["x.npy"], "--target", bench["y.npy"],
            "--epochs", "2", "--out", bench["m.eso"], "--json");
        var page = new ReportPage(call);
        Assert.Equal(bench["m.eso.html"], call.Json.GetProperty("report").GetString());
        AssertShows([call.Number("test_relative_l2"), call.Number("baseline_relative_l2")], page.Figures[..2]);
        AssertShows([call.Number("test_relative_l2")], page.Values("training")[^1..]);
        Assert.StartsWith("eso train --input ", page["command"].Value);
        Assert.NotEmpty(page["sources"].Elements());
        Assert.All(page["sources"].Elements(), line => Assert.Contains(line.Value, call.Error));
        Assert.Contains("y.npy", page["sources"].Value);
        Assert.Equal(
            call.Json.GetProperty("settings").EnumerateObject().Select(setting => setting.Name),
            page["settings"].Descendants("dt").Select(name => name.Value));
        var links = page.Root.Descendants().Attributes().Where(link => link.Name.LocalName is "src" or "href");
        Assert.NotEmpty(links);
        Assert.All(links, link => Assert.StartsWith("data:image/png;base64,iVBOR", link.Value));
    }

    [Fact]
    public void An_evaluation_shows_what_plain_loops_give()
    {
        using var run = new TinyRun(20, 5, 8);
        run.Train().Succeeded();
        var (y, predicted) = (run.Y, run.Prediction());
        var page = new ReportPage(run.Eval("--report", run["page.html"]));
        double[] errors = RelativeErrors(predicted, y);
        int[] order = [.. Enumerable.Range(0, 20).OrderBy(sample => errors[sample])];
        var mean = Of(y.Shape, i => Enumerable.Range(0, 20).Average(sample => y.At(sample, i[1], i[2])));
        double baseline = RelativeErrors(mean, y).Average();
        AssertShows([errors.Average(), baseline, errors[order[9]], errors[order[17]], errors[order[19]]], page.Figures);
        Assert.Contains("evaluated samples' own", page["verdict"].Value);
        Assert.Equal(20, page.Values("distribution").Sum());
        int[] pictured = [order[0], order[9], order[19]];
        Assert.Equal(
            pictured.Select(sample => $"sample {sample}, error {Wording.Figure(errors[sample])}"),
            page.Articles.Select(article => article.Descendants("span").First().Value));

        double Decile(int s, int decile)
        {
            (int Y, int X)[] nodes = [.. Enumerable.Range(0, 40).Select(node => (node / 8, node % 8))];
            double Sensitivity((int Y, int X) n) =>
                Math.Abs(y.At(s, Math.Min(n.Y + 1, 4), n.X) - y.At(s, n.Y, n.X))
                + Math.Abs(y.At(s, n.Y, Math.Min(n.X + 1, 7)) - y.At(s, n.Y, n.X));
            double squares = nodes.OrderBy(Sensitivity).Skip(4 * decile).Take(4)
                .Average(n => Math.Pow(predicted.At(s, n.Y, n.X) - y.At(s, n.Y, n.X), 2));
            return Math.Sqrt(squares / nodes.Average(n => Math.Pow(y.At(s, n.Y, n.X), 2)));
        }
        var deciles = Enumerable.Range(0, 10).Select(d => Enumerable.Range(0, 20).Average(s => Decile(s, d)));
        AssertShows(deciles, page.Values("deciles"));
    }

    [Fact]
    public void A_rollout_has_its_errors_by_step_and_a_slider_over_eight_frames()
    {
        var call = bench.Train("--series ~/u.npy --history 2 --horizon 12" + Page);
        var page = new ReportPage(call);
        double[] steps = call.Numbers("step_relative_l2");
        AssertShows(steps, page.Values("steps"));
        var u = bench.Read("u.npy");
        double Repeating(int step) =>
            RelativeErrors(Of([1, 25], i => u.At(4, 1, i[1])), Of([1, 25], i => u.At(4, 2 + step, i[1])))[0];
        AssertShows(Enumerable.Range(0, 12).Select(Repeating), page.Values("steps", "baseline"));

        var article = Assert.Single(page.Articles);
        int[] frames = [1, 3, 4, 6, 7, 9, 10, 12];
        Assert.Equal(
            frames.Select(step => $"Step {step} of 12: error {Wording.Figure(steps[step - 1])}"),
            article.Descendants("label").Elements("span").Select(label => label.Value));
        var pictures = article.Descendants("img").Select(image => image.Attribute("src")!.Value);
        Assert.Equal(1 + 8 * 3, pictures.Distinct().Count());
        var visible = article.Descendants().Where(part => part.Attribute("hidden") is null);
        Assert.Equal(["7", "7"], visible.Attributes("data-frame").Select(frame => frame.Value));
    }

    [Theory]
    [InlineData(1, "")]
    [InlineData(2, "magnitude|component 0|component 1")]
    [InlineData(4, "magnitude|component 0|component 1|component 2|component 3")]
    public void Several_components_give_a_choice_among_their_magnitude_and_each(int components, string choices)
    {
        bench.Write(("y", Noise(2, 6, 25, components)));
        var page = new ReportPage(bench.Train($"{Data}@sample,node,channel --mesh ~/mesh.vtu" + Page));
        Assert.Equal(choices, string.Join('|', page.Root.Descendants("option").Select(option => option.Value)));
        string[] Titles(string which) => ["Input", $"Truth{which}", $"Prediction{which}", $"Error{which}"];
        Assert.Equal(
            choices.Split('|').SelectMany(choice => Titles(choice == "" ? "" : $", {choice}")),
            page.Root.Descendants("figcaption").Select(caption => caption.Value));
        var shown = page.Root.Descendants().Where(part => part.Attribute("hidden") is null).Attributes("data-view");
        Assert.Equal("0", Assert.Single(shown).Value);
    }

    [Fact]
    public void The_pictures_are_those_of_the_sample_and_channel_that_they_name()
    {
        var y = Noise(2, 6, 5, 5, 2).Map(value => (float)value);
        bench.Write(("x", Noise(1, 6, 5, 5)), ("y", y));
        bench.Train($"{Data}@sample,y,x,channel").Succeeded();
        var predicted = bench.Prediction("--input ~/x.npy");
        int worst = RelativeErrors(predicted, y).Index().MaxBy(error => error.Item).Index;
        double[] error = Of([5, 5], i => predicted.At(worst, i[0], i[1], 1) - y.At(worst, i[0], i[1], 1)).Values;
        var panel = Panel.Grid("", 5, 5, error, ColourScale.Diverging(error));
        var canvas = new Canvas(panel.Size.Width + 10, panel.Size.Height + 20);
        panel.Draw(canvas, new(2, 10));
        var image = new ReportPage(bench.Eval(Data + Page)).Articles[^1].Descendants("img").Last();
        Assert.EndsWith(Convert.ToBase64String(canvas.ToPng()), image.Attribute("src")!.Value);
    }

    [Theory]
    [InlineData("--input ~/x.npy --mesh ~/mesh.vtu --target ~/few.npy --target-mesh ~/own0.vtu", 4)]
    [InlineData("--input ~/own*.vtu:f --target ~/own*.vtu:g", 4)]
    [InlineData("--param ~/few.npy --target ~/y.npy --mesh ~/mesh.vtu", 3)]
    [InlineData("--input ~/x.npy --target ~/frames.npy@sample,time,x --time query", 7)]
    [InlineData("--input ~/x.npy --target ~/frames.npy@sample,time,x --time space-time", 7)]
    [InlineData("--series ~/u.npy --mesh ~/mesh.vtu --history 2 --horizon 3", 10)]
    public void Each_kind_of_problem_has_pictures_and_deciles(string sources, int pictures)
    {
        bench.Write(("few", Noise(5, 6, 16)), ("frames", Noise(6, 6, 2, 25)));
        for (int i = 0; i < 3; i++)
        {
            var mesh = Specimens.Square(3 + i, jitter: 0.2);
            bench.Write($"own{i}.vtu", mesh, ("f", Noise(i, mesh.Nodes)), ("g", Noise(9 + i, mesh.Nodes)));
        }
        var page = new ReportPage(bench.Train($"{sources} --modes 6" + Page));
        Assert.Equal(pictures, page.Root.Descendants("img").Count());
        Assert.Equal(10, page.Values("deciles").Count(error => error > 0));
    }

    [Fact]
    public void A_basis_alone_gives_charts_and_the_reason_for_no_pictures()
    {
        var page = new ReportPage(bench.Train($"{Data} --basis ~/basis.npy" + Page));
        Assert.Empty(page.Articles);
        Assert.Contains("a basis alone does not say where the nodes are", page.Root.Value);
        Assert.Equal(10, page.Values("deciles").Length);
    }

    [Fact]
    public void Without_test_samples_the_page_says_so()
    {
        var page = new ReportPage(bench.Train($"{Data} --test 0" + Page));
        Assert.StartsWith("Nothing was tested", page["verdict"].Value);
        Assert.Equal(["verdict", "training", "command", "sources", "settings"], page.Ids);
    }

    [Fact]
    public void Zero_targets_are_named_and_left_out()
    {
        var y = bench.Read("y.npy");
        bench.Write(("y", Of([6, 25], i => i[0] < 4 ? y.At(i) : 0)));
        Assert.Contains("no relative error", new ReportPage(bench.Train($"{Data} --test 2" + Page))["verdict"].Value);
        var page = new ReportPage(bench.Train($"{Data} --test 3" + Page));
        Assert.Contains("zero everywhere: 2 test samples", page["verdict"].Value);
        Assert.Contains("sample 4, sample 5", page["warnings"].Value);
        Assert.Contains("test sample 0,", Assert.Single(page.Articles).Value);
    }

    [Fact]
    public void The_verdict_says_whether_the_model_beats_the_baseline()
    {
        static Scores Of(double error) => new(new([error], []), [new(new("u", 0, 1), new([error], []), [])], false);
        static string Words(double error, double? level) =>
            Verdict.Of(Of(error), level is null ? null : new("The mean field", Of(level.Value), ""), "sample")
                .ToString();
        Assert.Contains("off by 2.5% on average. The mean field is off by 30%, 12 times as much.", Words(0.025, 0.3));
        Assert.Contains("barely better", Words(0.29, 0.3));
        Assert.Contains("no better", Words(0.3, 0.3));
        Assert.Contains("not finite", Words(double.NaN, 0.3));
        Assert.Contains("no baseline", Words(0.1, null));
    }

    [Fact]
    public void Errors_that_are_not_finite_rank_last_and_stay_out_of_the_charts()
    {
        var errors = new Errors([0.3, double.NaN, null, 0, double.PositiveInfinity, 0.2], [0.1, double.NaN, null, 0]);
        var ranking = new Ranking(errors);
        Assert.Equal((3, 0, 1), (ranking.Best, ranking.Median, ranking.Worst));
        string charts = $"{Charts.Distribution("a", errors)}{Charts.Steps("b", errors, null, null)}";
        Assert.Contains("2 more are too large", charts);
        Assert.DoesNotMatch("NaN|Infinity", charts);
    }

    [Fact]
    public void The_curves_are_thinned()
    {
        // Step s has the loss s, and the test after epoch e gives e.
        var curves = new TrainingCurves(stepsPerEpoch: 4);
        curves.StepLosses.AddRange(Enumerable.Range(1, 1000).Select(step => (double)step));
        curves.Tests.AddRange(Enumerable.Range(1, 250).Select(epoch => new ErrorAtStep(4 * epoch, epoch)));
        var expected = Enumerable.Range(1, TrainingCurves.MostPoints).Select(i => (1.25 * i, 5.0 * i - 2));
        Assert.Equal(expected, curves.Losses);
        Assert.Equal(Enumerable.Range(1, 125).Select(i => (2.0 * i, 2.0 * i)), curves.TestErrors);
    }

    [SkippableFact]
    public void Names_that_look_like_markup_stay_text()
    {
        Skip.If(OperatingSystem.IsWindows(), "Windows has no such file names.");
        const string Name = "<img src=x onerror=\"alert('&amp;')\"><script>";
        File.Copy(bench["x.npy"], bench[Name + ".npy"]);
        var page = new ReportPage(EsoCall.Run(
            "train", "--input", bench[Name + ".npy"], "--target", bench["y.npy"],
            "--epochs", "1", "--out", bench[Name + "\a"], "--json"));
        Assert.Equal($@"Training of {Name}\x07", page.Root.Descendants("h1").Single().Value);
        Assert.All([page["sources"], page["settings"]], part => Assert.Contains(Name, part.Value));
        Assert.Contains(Name.Replace("'", @"'\''") + ".npy'", page["command"].Value);
        Assert.Single(page.Root.Descendants("script"));
    }

    [Fact]
    public void No_report_writes_none()
    {
        Assert.Equal(JsonValueKind.Null, bench.Train(Data).Succeeded().Json.GetProperty("report").ValueKind);
        Assert.Empty(Directory.GetFiles(bench[""], "*.html"));
    }

    [Theory]
    [InlineData("--report ~/page.txt", ".html")]
    [InlineData("--report ~/x.npy/page.html", "not a folder")]
    [InlineData("--report ~/m.html --out ~/m.html", "destroy")]
    [InlineData("--report ~/page.html --no-report", "Give one")]
    public void A_page_that_cannot_be_written_is_refused_before_training(string options, string part) =>
        bench.Train($"{Data} {options}").Refused(part);

    [Fact]
    public void Eval_does_not_write_over_its_model()
    {
        bench.Train($"{Data} --out ~/m.html").Succeeded();
        bench.Run($"eval ~/m.html {Data} --report ~/m.html").Refused("destroy");
    }

    [Fact]
    public void A_page_that_fails_late_leaves_the_model_and_a_warning()
    {
        // Saving the model makes a folder of the page's path.
        var call = bench.Train($"{Data} --out ~/page.html/m.eso" + Page).Succeeded();
        Assert.Contains("the model is saved, but its report is not", call.Error);
        Assert.Equal(JsonValueKind.Null, call.Json.GetProperty("report").ValueKind);
        Assert.Equal(call.Number("parameters"), ModelFile.Load(bench["page.html/m.eso"]).Weights.Length);
    }
}
