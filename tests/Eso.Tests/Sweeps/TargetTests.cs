using Eso.Formats;
using Eso.Formats.Meshes;
using Eso.Tests.Cli;
using Eso.Tests.Geometry;
using static Eso.Tests.Sweeps.TinySweep;

namespace Eso.Tests.Sweeps;

/// <summary>Targets on cells, and one number a run. The runs from run_17 on test.</summary>
public sealed class TargetTests : IDisposable
{
    private const string K = "--input ~/{run}/out.vtu:k";

    private readonly TinySweep sweep = new();

    private Workbench Bench => sweep.Bench;

    public void Dispose() => sweep.Dispose();

    [Theory]
    [InlineData("", C)]
    [InlineData(K, C + " peak")]
    [InlineData(K, U + " peak " + C)]
    [InlineData("", "peak")]
    public void Each_target_is_written_where_it_lay_with_the_error_that_training_measured(string inputs, string targets)
    {
        var training = Bench.Train($"{Runs} {inputs} --target {targets} --epochs 3").Succeeded();
        sweep.Table(
            "new.csv", "run,radius,load,peak", run => $"{Name(run)},{Radius(run)},{Load(run)},{Peak(run)}",
            [17, 18, 19, 20]);
        Bench.Predict($"--runs ~/new.csv {inputs} --out ~/p.npz").Succeeded();
        foreach (var field in training.Json.GetProperty("fields").EnumerateObject())
        {
            var truth = Bench.Read(field.Name == "peak" ? "new.csv:peak" : $"run_*/out.vtu:{field.Name}[16:]");
            var prediction = Bench.Read($"p.npz:{field.Name}");
            Assert.Equal(truth.Shape, prediction.Shape);
            double error = Arrays.RelativeErrors(prediction, truth).Average();
            Assert.Equal(1, field.Value.GetProperty("relative_l2").GetDouble() / error, 1e-4);
        }
        var evaluation = Bench.Eval($"--runs ~/new.csv {inputs} --target {targets}").Succeeded();
        Assert.Equal(1, evaluation.Number("relative_l2") / training.Number("test_relative_l2"), 1e-6);
    }

    [Fact]
    public void Mesh_files_are_named_after_their_runs_and_hold_cell_data()
    {
        Bench.Train($"{Runs} --target {U} {C} peak").Succeeded();
        sweep.Table("new.csv", "name,radius,load", run => $"../a{run},{Radius(run)},{Load(run)}", [4, 2]);
        var call = Bench.Predict("--runs ~/new.csv --out ~/p.npz").Succeeded();
        Assert.Equal(["../a4", "../a2"], call.Texts("runs"));
        Bench.Predict("--runs ~/new.csv --out ~/p.vtu").Succeeded();
        using var file = ArrayFile.Open(Bench["p_.._a2.vtu"]);
        Assert.Equal([false, true], [file.Find("u").IsOnCells, file.Find("c").IsOnCells]);
        Assert.Equal(Bench.Read("p.npz:c[1]").Values, file.Find("c").Read().Values);
        Assert.Equal(Mesh.Points, MeshFile.Read(Bench["p_.._a2.vtu"]).Points);
    }

    [Fact]
    public void The_gradient_by_values_on_cells_equals_finite_differences()
    {
        Bench.Train($"{Runs} {K} --target {U} peak --epochs 3").Succeeded();
        const string Rest = "--set load=150 radius=0.1 --input ~/k.npy --out ~/g.npz";
        double MeanAt(double step)
        {
            Bench.Write(("k", Arrays.Of([1, Mesh.CellCount], at => Math.Sin(at[1]) + (at[1] == 5 ? step : 0))));
            return Bench.Run($"gradient ~/model.eso {Rest}").Succeeded().Numbers("values")[0];
        }
        double slope = (MeanAt(0.05) - MeanAt(-0.05)) / 0.1;
        MeanAt(0);
        var gradient = Bench.Read("g.npz:gradient_input");
        Assert.Equal([1, Mesh.CellCount], gradient.Shape);
        Assert.Equal(1, gradient.Values[5] / slope, 2e-2);
    }

    [Fact]
    public void Values_on_nodes_are_refused_where_training_had_them_on_cells()
    {
        Bench.Train($"{Runs} --target {C}").Succeeded();
        Bench.Eval($"--runs ~/doe.csv --target {U}").Refused("nodes", "cells");
    }

    [Fact]
    public void Numbers_alone_need_no_file_and_make_a_table_whose_text_stays_text()
    {
        Bench.Train($"{Runs} --target peak --epochs 60").Succeeded();
        var call = Bench.Run("predict ~/model.eso --set load=150 radius=0.1").Succeeded();
        double peak = call.Json.GetProperty("values").GetProperty("peak")[0].GetDouble();
        Assert.Equal(1, peak / 225, 0.03);
        sweep.Table("new.csv", "run,radius,load", run => $"=A{run},0.1,150", [1, 2]);
        Bench.Predict("--runs ~/new.csv --out ~/p.csv").Succeeded();
        string[] lines = File.ReadAllLines(Bench["p.csv"]);
        Assert.Equal(["run,load,radius,peak", FormattableString.Invariant($"'=A1,150,0.1,{peak}")], lines[..2]);
        Bench.Predict("--runs ~/new.csv --out ~/p.vtu").Refused("p.vtu", "no mesh");
    }

    [Fact]
    public void The_headline_says_how_much_variation_is_missed_beside_a_large_offset()
    {
        sweep.Table("doe.csv", "load,radius,p", run => $"{Load(run)},{Radius(run)},{101325 + Math.Sin(run * run)}");
        string[] sources = ["--runs", Bench["doe.csv"], "--param", "load", "radius", "--target", "p"];
        var call = EsoCall.Run(["train", .. sources, "--epochs", "1", "--out", Bench["m.eso"], "--no-report"]);
        Assert.Matches(@"Test error .*e-6\. .* misses \d{2,3}% of the variation between runs", call.Succeeded().Output);
    }

    [Fact]
    public void The_report_lists_each_test_run_with_its_parameters_and_charts_each_one()
    {
        sweep.Table("doe.csv", "run,<b>,radius,peak", run => $"{Name(run)},{Load(run)},{Radius(run)},{Peak(run)}");
        var page = new ReportPage(
            Bench.Train($"--runs ~/doe.csv --param <b> radius --target {C} peak --report ~/r.html"));
        string[][] rows =
            [.. page["runs"].Descendants("tr").Select(row => row.Elements().Select(cell => cell.Value).ToArray())];
        Assert.Equal(["run", "<b>", "radius", "error of c", "error of peak"], rows[0]);
        Assert.Equal([17, 18, 19, 20], rows[1..].Select(row => Numbers.Single(run => Name(run) == row[0])).Order());
        Assert.Equal($"{Load(18)}", rows.Single(row => row[0] == "run_18")[1]);
        Assert.All(["parameter-0", "parameter-1"], id => Assert.Equal(8, page[id].Descendants("circle").Count()));
        Assert.All(page.Articles, article => Assert.Matches(@"run_\d\d", article.Value));
    }

    [Fact]
    public void Typed_values_get_the_mesh_of_the_nearest_run_where_each_had_its_own()
    {
        foreach (int run in Numbers)
        {
            var mesh = Specimens.Square(4 + run % 3, jitter: 0.2);
            Bench.Write($"{Name(run)}/out.vtu", mesh, ("u", Arrays.Noise(run, mesh.Nodes)));
        }
        Bench.Train($"{Runs} --target {U} peak --modes 4").Succeeded();
        string typed = FormattableString.Invariant($"--set load={Load(5) + 1} radius={Radius(5)} --out ~/p.vtu");
        Assert.Matches("warning: .*nearest run: run_05", Bench.Predict(typed).Succeeded().Error);
        Assert.Equal(MeshFile.Read(Bench["run_05/out.vtu"]).Points, MeshFile.Read(Bench["p.vtu"]).Points);
        Assert.DoesNotContain("nearest", Bench.Predict($"{typed} --mesh ~/run_06/out.vtu").Succeeded().Error);
        Assert.Equal(25, MeshFile.Read(Bench["p.vtu"]).Nodes);
    }
}
