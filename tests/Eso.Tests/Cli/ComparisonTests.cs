using Eso.Reporting.Pictures;
using Eso.Tests.Geometry;
using static Eso.Tests.Cli.Arrays;

namespace Eso.Tests.Cli;

public sealed class ComparisonTests : IDisposable
{
    private const string Data = "--input ~/x.npy --target ~/y.npy";
    private const string Against = " --against ~/other.eso --report ~/page.html";

    private readonly Workbench bench = new();

    public ComparisonTests()
    {
        bench.Write(("x", Noise(1, 5, 4, 5)), ("y", Noise(2, 5, 4, 5).Map(value => (float)value)));
        bench.Write(("u", Noise(3, 4, 6, 16)));
    }

    public void Dispose() => bench.Dispose();

    [Fact]
    public void The_four_panels_and_the_numbers_are_what_plain_loops_give()
    {
        bench.Train($"{Data} --model hpm").Succeeded();
        var (y, theirs) = (bench.Read("y.npy"), bench.Prediction("--input ~/x.npy"));
        var alone = bench.Eval(Data + " --report ~/page.html");
        double[] theirDeciles = new ReportPage(alone).Values("deciles");
        File.Move(bench["model.eso"], bench["other.eso"]);
        bench.Train($"{Data} --seed 1").Succeeded();
        var ours = bench.Prediction("--input ~/x.npy");
        var call = bench.Eval(Data + Against);
        var page = new ReportPage(call);

        var against = call.Json.GetProperty("against");
        Assert.Equal(RelativeErrors(theirs, y).Average(), against.GetProperty("relative_l2").GetDouble(), 1e-6);
        var deciles = against.GetProperty("decile_errors").EnumerateArray().Select(error => error.GetDouble());
        ReportPage.AssertShows(deciles, theirDeciles);
        Assert.Equal(theirDeciles, page.Values("deciles", "series1"));
        double[] ratios = [.. RelativeErrors(ours, y).Zip(RelativeErrors(theirs, y), (our, their) => our / their)];
        Assert.Contains($"lower on {ratios.Count(ratio => ratio < 1)} of 5 samples", page["comparison"].Value);

        int s = Array.IndexOf(ratios, ratios.Min());
        double[] Field(Func<int, int, double> at) => Of([4, 5], i => at(i[0], i[1])).Values;
        double[] sensitivity = Field((r, c) =>
            Math.Abs(y.At(s, r, Math.Min(c + 1, 4)) - y.At(s, r, c))
            + Math.Abs(y.At(s, Math.Min(r + 1, 3), c) - y.At(s, r, c)));
        double[] theirError = Field((r, c) => Math.Abs(theirs.At(s, r, c) - y.At(s, r, c)));
        double[] ourError = Field((r, c) => Math.Abs(ours.At(s, r, c) - y.At(s, r, c)));
        double[] gain = [.. theirError.Zip(ourError, (their, our) => their - our)];
        var shared = ColourScale.Spanning([0], theirError, ourError);
        var article = page.Articles.Single(article => article.Value.Contains("favours model.eso most"));
        Assert.Equal(
            [
                Drawn(sensitivity, ColourScale.Spanning([0], sensitivity)),
                Drawn(theirError, shared), Drawn(ourError, shared),
                Drawn(gain, ColourScale.Diverging(gain)),
            ],
            article.Descendants("img").Select(image => image.Attribute("src")!.Value));
    }

    [Fact]
    public void A_rollout_on_a_mesh_has_four_panels_at_each_step()
    {
        bench.Write("mesh.vtu", Specimens.Square(3, jitter: 0.3));
        bench.Train("--series ~/u.npy --mesh ~/mesh.vtu --horizon 4 --modes 5 --out ~/other.eso").Succeeded();
        bench.Train("--series ~/u.npy --mesh ~/mesh.vtu --horizon 2 --modes 7").Succeeded();
        var page = new ReportPage(bench.Eval("--series ~/u.npy[:1]" + Against));
        var article = page["comparison"].Descendants("article").Single();
        var pictures = article.Descendants("img").Select(image => image.Attribute("src")!.Value);
        Assert.Equal(2 * 4, pictures.Distinct().Count());
        Assert.Single(article.Descendants("input"));
    }

    [Fact]
    public void Models_that_predict_different_things_are_refused()
    {
        const string Series = "--series ~/u.npy@sample,time,x --horizon 2";
        bench.Train($"{Series} --history 2 --out ~/other.eso").Succeeded();
        bench.Train(Series).Succeeded();
        bench.Eval(Series + Against).Refused("do not predict the same values", "--history");
        bench.Train(Data).Succeeded();
        bench.Eval(Data + Against).Refused("other.eso does not take the samples");
    }

    [Fact]
    public void The_page_is_not_written_over_the_other_model()
    {
        bench.Train(Data).Succeeded();
        File.Copy(bench["model.eso"], bench["other.html"]);
        bench.Eval($"{Data} --against ~/other.html --report ~/other.html").Refused("destroy");
    }

    private static string Drawn(double[] values, ColourScale scale)
    {
        var panel = Panel.Grid("", 4, 5, values, scale);
        var canvas = new Canvas(panel.Size.Width + 10, panel.Size.Height + 20);
        panel.Draw(canvas, new(2, 10));
        return "data:image/png;base64," + Convert.ToBase64String(canvas.ToPng());
    }
}
