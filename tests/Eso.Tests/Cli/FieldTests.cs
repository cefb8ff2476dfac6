using System.Text.Json;
using System.Text.RegularExpressions;
using Eso.Formats;
using Eso.Tests.Geometry;
using static Eso.Tests.Cli.Arrays;

namespace Eso.Tests.Cli;

/// <summary>A scalar, stress, and a vector, move, on a 5×7 grid. The last 3 of 15 samples test.</summary>
public sealed class FieldTests : IDisposable
{
    private const string Inputs = "--input ~/runs.npz:x";
    private const string Stress = "~/runs.npz:stress", Move = "~/runs.npz:move@sample,channel,y,x";
    private const string Both = $"{Inputs} --target {Stress} {Move}";

    private static readonly NdArray X = Noise(1, 15, 5, 7);

    private readonly Workbench bench = new();

    public FieldTests() => WriteRuns(2e8, 1e-4);

    public void Dispose() => bench.Dispose();

    [Theory]
    [InlineData("")]
    [InlineData("--normalise-target node --par-field ~/runs.npz:x")]
    public void A_fields_error_does_not_depend_on_any_fields_unit(string options)
    {
        double[] Errors(double stress, double move)
        {
            WriteRuns(stress, move);
            var fields = bench.Train($"{Both} --epochs 30 {options}").Succeeded().Json.GetProperty("fields");
            return [.. fields.EnumerateObject().SelectMany(field => Numbers(field.Value))];
        }
        double[] nearOne = Errors(1, 1);
        Assert.Equal(8, nearOne.Length);
        Assert.Equal(nearOne, Errors(1e8, 1e-4), (a, b) => Math.Abs(a / b - 1) < 1e-9);
    }

    [Fact]
    public void A_small_field_beside_a_large_one_is_learnt_unless_they_are_pooled()
    {
        var apart = bench.Train($"{Both} --epochs 80").Succeeded();
        Assert.All(["stress", "move"], name => Assert.InRange(Figure(apart, name), 0, 0.25));
        var pooled = bench.Train($"{Both} --epochs 80 --pool-fields").Succeeded();
        Assert.InRange(pooled.Number("test_relative_l2"), 0, 0.1);
        Assert.InRange(Figure(pooled, "move"), 0.5, 10);
    }

    [Fact]
    public void Each_figure_equals_a_plain_loop()
    {
        var training = bench.Train(Both).Succeeded();
        bench.Predict($"{Inputs}[12:] --out ~/p.npz").Succeeded();
        var evaluation = bench.Eval($"{Inputs}[12:] --target {Stress}[12:] ~/runs.npz:move[12:]").Succeeded();
        foreach (string name in (string[])["stress", "move"])
        {
            NdArray ours = bench.Read($"p.npz:{name}"), truth = bench.Read($"runs.npz:{name}[12:]");
            var all = bench.Read($"runs.npz:{name}");
            var mean = Of(truth.Shape, i => Enumerable.Range(0, 12).Average(s => all.At([s, .. i[1..]])));
            double peak = Peaks(ours).Zip(Peaks(truth), (a, b) => Math.Abs(a - b) / b).Average();
            double error = RelativeErrors(ours, truth).Average();
            double baseline = RelativeErrors(mean, truth).Average();
            double[] expected = [error, baseline, error / baseline, peak];
            Assert.Equal(expected, Numbers(training.Json.GetProperty("fields").GetProperty(name)), Close);
            Assert.Equal([error, peak], [Figure(evaluation, name), Figure(evaluation, name, "peak_error")], Close);
        }
        double overall = (Figure(training, "stress") + Figure(training, "move")) / 2;
        double[] reported = [training.Number("test_relative_l2"), evaluation.Number("relative_l2")];
        Assert.Equal([overall, overall], reported, Close);
    }

    [Fact]
    public void The_papers_recipe_pools_the_fields_and_still_tells_each_ones_error()
    {
        WriteRuns(1, 3);
        var call = bench.Train($"{Both} --recipe paper").Succeeded();
        NdArray stress = bench.Read("runs.npz:stress[12:]"), move = bench.Read("runs.npz:move[12:]");
        var truth = Of([3, 5, 7, 3], i => i[3] == 0 ? stress.At(i[..3]) : move.At(i[0], i[3] - 1, i[1], i[2]));
        var errors = RelativeErrors(bench.Prediction($"{Inputs}[12:]"), truth);
        Assert.Equal(errors.Average(), call.Number("test_relative_l2"), 1e-6);
        Assert.NotEqual(Figure(call, "stress"), Figure(call, "move"));
        Assert.Equal(3, bench.Model.Operator.Normalisers.Outputs.Scale.Distinct().Count());
    }

    [Fact]
    public void A_vectors_components_share_one_scale()
    {
        bench.Train(Both).Succeeded();
        double[] scales = bench.Model.Operator.Normalisers.Outputs.Scale;
        Assert.Equal(scales[1], scales[2]);
        Assert.InRange(scales[0] / scales[1], 1e11, 1e13);
    }

    [Fact]
    public void Unlike_quantities_in_one_source_get_a_warning()
    {
        bench.Write(("mixed", Of([15, 5, 7, 2], i => (i[3] == 0 ? 2e8 : 1e-4) * X.At(i[..3]))));
        var call = bench.Train($"{Inputs} --target ~/mixed.npy@sample,y,x,channel").Succeeded();
        Assert.Contains("component 1 of mixed", call.Error);
        Assert.DoesNotContain("warning", bench.Train(Both).Succeeded().Error);
    }

    [Fact]
    public void A_field_that_is_zero_is_named_and_does_not_disturb_the_others()
    {
        bench.Write(("nothing", X.Map(_ => 0)));
        var call = bench.Train($"{Inputs} --target {Stress} ~/nothing.npy --report ~/page.html").Succeeded();
        Assert.Contains("the field nothing is zero everywhere", call.Error);
        Assert.Equal(Figure(call, "stress"), call.Number("test_relative_l2"));
        Assert.Contains("There are no pictures", new ReportPage(call)["field-1"].Value);
    }

    [Theory]
    [InlineData("~/runs.npz:x ~/runs.npz:x ~/x_2.npy", "x x_3 x_2")]
    [InlineData("~/only.npz ~/table.csv@sample,node", "inside table")]
    [InlineData("~/heat_*.npy ~/run*/p.npy", "heat p")]
    [InlineData("~/prediction.npy", "prediction")]
    [InlineData("~/prediction.npy ~/x_2.npy", "prediction_2 x_2")]
    public void A_field_is_named_after_its_variable_or_else_its_file(string targets, string names)
    {
        bench.Write(("x_2", X), ("prediction", X));
        Write(bench["only.npz"], ("inside", X));
        Write(bench["table.csv"], X);
        for (int run = 0; run < 15; run++)
            bench.Write(($"heat_{run}", Noise(run, 5, 7)), ($"run{run}/p", Noise(run, 5, 7)));
        var call = bench.Train($"{Inputs} --target {targets}").Succeeded();
        Assert.Equal(names.Split(' '), call.Json.GetProperty("fields").EnumerateObject().Select(field => field.Name));
        bench.Predict($"{Inputs} --out ~/p.npz").Succeeded();
        Assert.All(names.Split(' '), name => Assert.Equal(X.Values.Length, bench.Read($"p.npz:{name}").Values.Length));
    }

    [Fact]
    public void Evaluation_matches_targets_by_name()
    {
        bench.Train(Both).Succeeded();
        string Fields(string targets) =>
            bench.Eval($"{Inputs} --target {targets}").Succeeded().Json.GetProperty("fields").GetRawText();
        Assert.Equal(Fields($"{Stress} {Move}"), Fields($"{Move} {Stress}"));
    }

    [Theory]
    [InlineData("npz")]
    [InlineData("mat")]
    [InlineData("h5")]
    public void An_array_file_holds_each_field_with_its_own_axes_and_still_reads_without_a_name(string extension)
    {
        bench.Train(Both).Succeeded();
        var all = bench.Prediction(Inputs);
        bench.Predict($"{Inputs} --out ~/p.{extension}").Succeeded();
        AssertEqual(all, bench.Read($"p.{extension}"));
        AssertEqual(Of([15, 5, 7], i => all.At([.. i, 0])), bench.Read($"p.{extension}:stress"));
        AssertEqual(Of([15, 2, 5, 7], i => all.At(i[0], i[2], i[3], 1 + i[1])), bench.Read($"p.{extension}:move"));
    }

    [Fact]
    public void A_prediction_beside_other_values_is_not_taken_for_the_only_array()
    {
        Write(bench["own.npz"], ("prediction", X), ("truth", X.Map(x => x + 1e-9)));
        Assert.Contains("Name one", Assert.Throws<InputException>(() => bench.Read("own.npz")).Message);
    }

    [Fact]
    public void Names_that_matlab_cannot_tell_apart_get_suffixes()
    {
        Write(bench["odd.npz"], ("T(K)", X), ("T{K}", X));
        bench.Train($"{Inputs} --target ~/odd.npz:T(K) ~/odd.npz:T{{K}}").Succeeded();
        var all = bench.Prediction(Inputs);
        bench.Predict($"{Inputs} --out ~/p.mat").Succeeded();
        AssertEqual(Of(X.Shape, i => all.At([.. i, 1])), bench.Read("p.mat:T_K__2"));
    }

    [Fact]
    public void Each_sample_gets_a_vtu_file_with_its_fields_by_name()
    {
        bench.Train(Both).Succeeded();
        var all = bench.Prediction($"{Inputs}[:2]");
        var files = bench.Predict($"{Inputs}[:2] --out ~/p.vtu").Succeeded().Json.GetProperty("files");
        var names = files.EnumerateArray().Select(file => Path.GetFileName($"{file}"));
        Assert.Equal(["p.vtu", "p_0.vtu", "p_1.vtu"], names);
        var move = Of([35, 2], i => all.At(1, i[0] / 7, i[0] % 7, 1 + i[1]));
        AssertEqual(move, bench.Read("p_1.vtu:move"));
        AssertEqual(move, bench.Read("p.vtu:move_1"));
        Assert.Equal(all.Values[105..], bench.Read("p.vtu:prediction_1").Values);
    }

    [Fact]
    public void Meshes_that_differ_give_each_field_an_array_for_each_sample()
    {
        for (int i = 0; i < 3; i++)
        {
            var mesh = Specimens.Square(3 + i, jitter: 0.2);
            bench.Write($"own{i}.vtu", mesh, ("p", Noise(i, mesh.Nodes)), ("U", Noise(9 + i, mesh.Nodes, 2)));
        }
        bench.Train("--target ~/own*.vtu:p ~/own*.vtu:U --modes 6").Succeeded();
        bench.Predict("--mesh ~/own*.vtu --out ~/out.npz").Succeeded();
        bench.Predict("--mesh ~/own*.vtu --out ~/out.vtu").Succeeded();
        double[] vectors = [.. bench.Read("out.npz:prediction_2").Values.Where((_, i) => i % 3 > 0)];
        Assert.Equal(72, vectors.Length);
        Assert.Equal(vectors, bench.Read("out.npz:U_2").Values);
        Assert.Equal(vectors, bench.Read("out_2.vtu:U").Values);
    }

    [Fact]
    public void The_terminal_and_the_report_show_each_field_and_every_peak()
    {
        var call = bench.Train($"{Both} --report ~/page.html");
        var page = new ReportPage(call);
        string printed = EsoCall.Run(
            "eval", bench["model.eso"], "--input", bench["runs.npz:x[12:]"],
            "--target", bench["runs.npz:stress[12:]"], bench["runs.npz:move[12:]"]).Succeeded().Output;
        bench.Predict($"{Inputs}[12:] --out ~/p.npz").Succeeded();
        foreach (var (i, name) in ((string[])["stress", "move"]).Index())
        {
            string error = Wording.Figure(Figure(call, name));
            Assert.Matches($@"{name} +{Regex.Escape(error)}", printed);
            var row = page["fields"].Descendants("tr").ElementAt(1 + i);
            Assert.Equal([name, error], row.Elements().Take(2).Select(cell => cell.Value));
            Assert.Equal(3, page[$"field-{i}"].Descendants("article").Count());

            var peaks = Peaks(bench.Read($"p.npz:{name}")).Zip(Peaks(bench.Read($"runs.npz:{name}[12:]")));
            Assert.Equal(3, peaks.Count());
            Assert.Equal(
                peaks.Select((peak, s) => $"test sample {s}: {peak.First:g6} predicted, {peak.Second:g6} true"),
                page[$"peaks-{i}"].Descendants("title").Select(title => title.Value));
        }
    }

    [Fact]
    public void A_field_that_was_not_learnt_is_named_in_the_verdict()
    {
        Write(bench["shifted.npy"], Of(X.Shape, i => 1 + 0.1 * i[1] + 1e-3 * Math.Sin(i[0])));
        const string Sources = $"{Inputs} --target {Stress} ~/shifted.npy";
        var call = bench.Train($"{Sources} --pool-fields --epochs 9 --report ~/page.html");
        var verdict = new ReportPage(call)["verdict"];
        Assert.Contains("no better than the baseline for shifted.", verdict.Value);
        Assert.Contains("worse", verdict.Attribute("class").Value);
    }

    [Fact]
    public void The_gradient_of_a_small_field_survives_beside_a_huge_one()
    {
        double[] Gradient(double stress, double move)
        {
            WriteRuns(stress, move);
            bench.Train(Both).Succeeded();
            bench.Write(("w", Of([5, 7, 3], i => i[2] == 1 ? 1 : 0)));
            bench.Run($"gradient ~/model.eso {Inputs}[:1] --weights ~/w.npy --out ~/g.npy").Succeeded();
            return bench.Read("g.npy").Map(slope => slope / move).Values;
        }
        Specimens.AssertClose(Gradient(1, 1), Gradient(1e25, 1e-25), 1e-3);
    }

    private static bool Close(double a, double b) => Math.Abs(a / b - 1) < 1e-5;

    private static IEnumerable<double> Numbers(JsonElement figures) =>
        figures.EnumerateObject().Select(figure => figure.Value.GetDouble());

    private static double Figure(EsoCall call, string field, string key = "relative_l2") =>
        call.Json.GetProperty("fields").GetProperty(field).GetProperty(key).GetDouble();

    // Of [samples, 5, 7] or [samples, 2, 5, 7].
    private static IEnumerable<double> Peaks(NdArray array) => array.Values.Chunk(array.Values.Length / array.Shape[0])
        .Select(sample => Enumerable.Range(0, 35)
            .Max(node => double.Hypot(sample[node], sample.ElementAtOrDefault(35 + node))));

    private void WriteRuns(double stress, double move) => Write(
        bench["runs.npz"],
        ("x", X),
        ("stress", X.Map(x => stress * (2 * x + 1))),
        ("move", Of([15, 2, 5, 7], i => move * (i[1] == 0 ? 1 : -0.1) * Math.Sin(X.At(i[0], i[2], i[3])))));
}
