using System.IO.Compression;
using Eso.Formats;
using Eso.Formats.Meshes;
using Eso.Tests.Cli;
using static Eso.Tests.Sweeps.TinySweep;

namespace Eso.Tests.Sweeps;

/// <summary>`eso inspect FOLDER`, and the command that it prints.</summary>
public sealed class SurveyTests : IDisposable
{
    private readonly TinySweep sweep = new();

    private Workbench Bench => sweep.Bench;

    public void Dispose() => sweep.Dispose();

    [Fact]
    public void Results_are_told_from_parameters_in_any_order_of_columns()
    {
        sweep.Table(
            "doe.csv", "peak,radius,id,seconds,load", run => $"{Peak(run)},{Radius(run)},{run},{run % 7},{Load(run)}");
        var survey = Inspect("");
        Assert.Equal(["radius", "load"], survey.Texts("parameters"));
        Assert.Equal(["peak"], survey.Texts("results"));
        Assert.Equal(["u", "c", "k"], survey.Texts("fields"));
        Assert.Equal(16, Train(survey).Number("train_samples"));
    }

    [Fact]
    public void A_run_that_diverged_but_left_its_files_is_passed_over()
    {
        sweep.Table("doe.csv", "run,load,status", run => $"{Name(run)},{Load(run)},{(run > 5 ? "ok" : "diverged")}");
        var survey = Inspect("");
        Assert.Contains("status=ok", survey.Texts("command"));
        Assert.Equal(12, Train(survey).Number("train_samples"));
    }

    [Fact]
    public void Results_are_found_in_a_second_table_and_a_runs_own_table_is_not_the_table_of_runs()
    {
        Directory.CreateDirectory(Bench["two"]);
        sweep.Table("two/doe.csv", "run,load,radius", run => $"{run},{Load(run)},{Radius(run)}");
        sweep.Table("two/a.csv", "run,drag", run => $"{run},{Peak(run)}", Numbers);
        Assert.Equal("drag", Train(Inspect("two")).Json.GetProperty("fields").EnumerateObject().Single().Name);
        foreach (int run in Numbers)
            sweep.Table($"two/case{run}.csv", "node,x,T", node => $"{node},{node / 4.0},{node * Load(run)}", Numbers);
        Assert.Equal(["T"], Inspect("two").Texts("fields"));
    }

    [Fact]
    public void A_deck_is_the_mesh_only_where_nothing_else_is()
    {
        Directory.CreateDirectory(Bench["decks"]);
        sweep.Table("decks/doe.csv", "run,load", run => $"{run},{Load(run)}");
        void Results(string header, Func<int, string> position)
        {
            foreach (int run in Numbers)
                sweep.Table($"decks/out{run}.csv", header, node => $"{position(node)},{node * Load(run)}", Numbers);
        }
        foreach (int run in Numbers)
            File.WriteAllLines(Bench[$"decks/job{run}.inp"], ["*NODE", .. Numbers.Select(n => $"{n}, {n * run}")]);
        Results("node,x,T", node => $"{node},{node / 4.0}");
        Assert.Equal(["T"], Inspect("decks").Texts("fields"));
        Assert.Contains("--nodes", Inspect("decks").Texts("command"));
        Results("node,T", node => $"{node}");
        Assert.Contains(Inspect("decks").Texts("command"), word => word.EndsWith("job{run}.inp"));
    }

    [Fact]
    public void A_folder_without_a_table_is_refused() =>
        EsoCall.Run("inspect", Bench["run_01"]).Refused("run_01", "no table of runs", "out.vtu");

    [SkippableTheory]
    [InlineData("step-flow/cases.zip")]
    [InlineData("step-flow/cases-as-vtk.zip")]
    public void An_OpenFOAM_sweep_needs_no_script(string archive)
    {
        ZipFile.ExtractToDirectory(SharedData.File($"data/{archive}"), Bench["sweep"]);
        Train(Inspect("sweep"));
        Bench.Predict("--set U_in=0.1 nu=2e-5 angle_deg=5 --out ~/new.vtu").Succeeded();
        using var file = ArrayFile.Open(Bench["new.vtu"]);
        Assert.Equal([1200, 3], file.Find("U").Shape);
        Assert.True(file.Find("p").IsOnCells);
    }

    [SkippableFact]
    public void A_CalculiX_sweep_needs_no_script_and_its_failed_runs_are_named()
    {
        ZipFile.ExtractToDirectory(SharedData.File("data/loaded-plate/jobs.zip"), Bench["sweep"]);
        var training = Train(Inspect("sweep"), "--train", "4", "--test", "1", "--modes", "4");
        Assert.Equal(["run_017", "run_053"], training.Texts("left_out"));
        Bench.Predict("--set hole_x=50 hole_y=25 radius=7 load=100 --out ~/new.vtu").Succeeded();
        Assert.Equal([MeshFile.Read(Bench["new.vtu"]).Nodes], Bench.Read("new.vtu:STRESS.mises").Shape);
    }

    [SkippableFact]
    public void The_flyer_plate_trains_from_its_two_text_files()
    {
        string design = SharedData.File("data/flyer-plate/Al.trial5.design.txt");
        string features = SharedData.File("data/flyer-plate/features_cdf104S.csv");
        var call = Bench.Train($"--param {design} --target {features} --epochs 3").Succeeded();
        Assert.Equal(10, call.Json.GetProperty("fields").GetPropertyCount());
        Assert.InRange(call.Number("variation_missed"), 0, 0.7);
    }

    private EsoCall Inspect(string folder) => EsoCall.Run("inspect", Bench[folder], "--json").Succeeded();

    // The printed command, for a tiny network and with the model in the test's folder.
    private EsoCall Train(EsoCall survey, params string[] more)
    {
        string[] tiny = ["--width", "8", "--layers", "1", "--epochs", "1", "--no-report", "--json"];
        return EsoCall.Run([.. survey.Texts("command")[..^1], Bench["model.eso"], .. tiny, .. more]).Succeeded();
    }
}
