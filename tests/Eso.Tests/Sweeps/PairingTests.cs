using Eso.Tests.Cli;
using static Eso.Tests.Sweeps.TinySweep;

namespace Eso.Tests.Sweeps;

/// <summary>The witness of a right pairing is the model that plain arrays in the runs' order give.</summary>
public sealed class PairingTests : IDisposable
{
    private const string Files = "--target ~/run_*/out.vtu:u";

    private readonly TinySweep sweep = new();

    private Workbench Bench => sweep.Bench;

    public void Dispose() => sweep.Dispose();

    [Fact]
    public void Rows_and_columns_in_any_order_give_the_model_of_sorted_arrays()
    {
        float[] expected = FromArrays(Numbers);
        Assert.Equal(expected, sweep.Weights($"{Runs} --target {U}"));
        sweep.Table("doe.csv", "radius,run,load", run => $"{Radius(run)},{Name(run)},{Load(run)}", Numbers.Reverse());
        Assert.Equal(expected, sweep.Weights($"{Runs} --target {U}"));
        Assert.Equal(expected, sweep.Weights($"{Runs} {Files}"));
    }

    [Fact]
    public void A_number_matches_any_zero_padding()
    {
        sweep.Table("doe.csv", "id,load,radius", run => $"{run},{Load(run)},{Radius(run)}");
        Assert.Equal(FromArrays(Numbers), sweep.Weights($"{Runs} --target ~/run_{{id}}/out.vtu:u"));
    }

    [Theory]
    [InlineData(Runs + " --target " + U)]
    [InlineData("--param ~/doe.csv:load ~/doe.csv:radius " + Files)]
    public void Runs_without_files_are_named_and_the_others_pair_rightly(string sources)
    {
        float[] expected = FromArrays(Numbers.Except([3, 11]));
        File.Delete(Bench["run_03/out.vtu"]);
        Directory.Delete(Bench["run_11"], recursive: true);
        var call = Bench.Train(sources).Succeeded();
        Assert.Equal(["run_03", "run_11"], call.Texts("left_out").Order());
        Assert.Matches("warning: .*run_03", call.Error);
        Assert.Equal(expected, Bench.Model.Weights);
    }

    [Fact]
    public void A_cut_off_file_or_an_empty_cell_leaves_its_run_out()
    {
        File.WriteAllBytes(Bench["run_05/out.vtu"], Bench.Bytes("run_05/out.vtu")[..400]);
        sweep.Table("doe.csv", "run,load,radius", run => $"{Name(run)},{Load(run)},{(run == 9 ? "" : Radius(run))}");
        Assert.Equal(["run_05", "run_09"], Bench.Train($"{Runs} --target {U}").Succeeded().Texts("left_out"));
    }

    [Theory]
    [InlineData("res_{id}*.vtu")]
    [InlineData("*{id}_a.vtu")]
    [InlineData("{name}*.vtu")]
    public void A_wildcard_beside_a_number_matches_no_other_run(string template)
    {
        float[] expected = FromArrays(Numbers.Skip(1));
        foreach (int run in Numbers.Skip(1))
            File.Copy(Bench[$"{Name(run)}/out.vtu"], Bench[$"res_{run}_a.vtu"]);
        sweep.Table("doe.csv", "id,name,load,radius", run => $"{run},res_{run:00},{Load(run)},{Radius(run)}");
        Assert.Single(Bench.Train($"{Runs} --target ~/{template}:u").Succeeded().Texts("left_out"));
        Assert.Equal(expected, Bench.Model.Weights);
    }

    [Theory]
    [InlineData("--param ~/doe.csv:load ~/doe.csv:radius --target ~/results.csv:y")]
    [InlineData("--param ~/doe.csv:load ~/doe.csv:radius --target ~/results.npz:y")]
    [InlineData(Runs + " --target ~/results.csv:y")]
    [InlineData(Runs + " --target ~/results.npz:y")]
    public void Files_that_name_their_runs_are_paired_by_those_names(string sources)
    {
        sweep.Table("results.csv", "case,y", run => $"{run},{Peak(run)}", Numbers);
        Arrays.Write(Bench["results.npz"], ("run", Bench.Read("results.csv:case")), ("y", Bench.Read("results.csv:y")));
        Assert.Equal(sweep.Weights($"{Runs} --target peak"), sweep.Weights(sources));
    }

    [Fact]
    public void Rows_that_share_a_result_and_a_run_that_was_cut_short_are_left_out()
    {
        foreach (int run in Numbers)
            Bench.Write(($"y{run}", Arrays.Noise(run, run == 7 ? 2 : 5)));
        sweep.Table("doe.csv", "n,load,radius", run => $"{Math.Max(2, run)},{Load(run)},{Radius(run)}");
        Assert.Equal(["2", "2", "7"], Bench.Train($"{Runs} --target ~/y{{n}}.npy").Succeeded().Texts("left_out"));
    }

    [Fact]
    public void Numbers_with_units_in_their_cells_are_refused()
    {
        sweep.Table("doe.csv", "run,load,radius", run => $"{Name(run)},{Load(run)} kN,{Radius(run)}");
        Bench.Train($"{Runs} --target {U}").Refused("load", "kN", "heading");
    }

    [Fact]
    public void Where_keeps_rows()
    {
        string Status(int run) => run % 6 == 0 ? "diverged" : "converged";
        sweep.Table("doe.csv", "run,load,radius,status", run => $"{Name(run)},{Load(run)},{Radius(run)},{Status(run)}");
        float[] expected = FromArrays(Numbers.Except([6, 12, 18]));
        Assert.Equal(expected, sweep.Weights($"{Runs} --where status=converged --target {U}"));
        Bench.Train($"{Runs} --where status=ok --target {U}").Refused("doe.csv", "status=ok", "converged");
    }

    [Fact]
    public void Without_runs_a_shuffled_table_is_paired_by_the_column_that_names_the_files()
    {
        float[] expected = FromArrays(Numbers);
        sweep.Table("doe.csv", "run,load,radius", run => $"{Name(run)},{Load(run)},{Radius(run)}");
        Assert.Contains("paired with them by run", Bench.Train($"--param ~/doe.csv {Files}").Succeeded().Error);
        Assert.Equal(expected, Bench.Model.Weights);
    }

    [Fact]
    public void A_table_that_names_nothing_and_has_too_many_rows_is_refused_with_no_advice_to_slice()
    {
        sweep.Table("doe.csv", "load,radius", run => $"{Load(run)},{Radius(run)}", Numbers);
        File.Delete(Bench["run_03/out.vtu"]);
        var call = Bench.Train($"--param ~/doe.csv {Files}");
        call.Refused("19 samples", "--runs");
        Assert.DoesNotContain("slice", call.Error);
    }

    [Fact]
    public void An_array_with_fewer_samples_than_the_table_has_rows_is_refused_even_if_where_keeps_as_many()
    {
        sweep.Table("doe.csv", "load,radius,ok", run => $"{Load(run)},{Radius(run)},{(run > 2 ? "yes" : "no")}");
        Bench.Write(("y", Arrays.Noise(1, Count - 2, 7)));
        Bench.Train($"{Runs} --where ok=yes --target ~/y.npy").Refused("y.npy", "each row", "doe.csv");
    }

    [Fact]
    public void Tables_of_nodes_in_differing_orders_are_matched_by_position_or_refused()
    {
        float[] expected = FromArrays(Numbers);
        foreach (int run in Numbers)
        {
            int[] nodes = [.. Enumerable.Range(0, Mesh.Nodes)];
            new Random(run).Shuffle(nodes);
            double[] points = Mesh.Points;
            sweep.Table(
                $"{Name(run)}/u.csv", "node,x,y,value",
                node => $"{node},{points[3 * node]},{points[3 * node + 1]},{NodeValue(run, node)}", nodes);
        }
        const string Target = "--target ~/{run}/u.csv:value";
        Assert.Equal(expected, sweep.Weights($"{Runs} {Target} --mesh ~/run_01/out.vtu"));
        Bench.Train($"{Runs} {Target}").Refused("run_02", "another order", "--nodes", "u.csv:y");
        Bench.Train($"{Runs} {Target} --nodes ~/{{run}}/u.csv:x").Refused("run_02", "differs", "--coords");
    }

    [Fact]
    public void Copies_of_a_run_stay_on_one_side_of_the_split()
    {
        int Original(int run) => run > 18 ? run - 18 : run;
        sweep.Table("doe.csv", "run,load,radius", run => $"{Name(run)},{Load(Original(run))},{Radius(Original(run))}");
        var call = Bench.Train($"{Runs} --target {U}").Succeeded();
        Assert.Matches("warning: run_19, run_20 .* same inputs", call.Error);
        Assert.Equal(["run_01", "run_02", "run_19", "run_20"], call.Texts("test_runs"));
    }

    [Fact]
    public void The_run_file_repeats_the_run()
    {
        float[] expected = sweep.Weights($"{Runs} --target {U} peak");
        Assert.Contains("""param = ["load", "radius"]""", File.ReadAllText(Bench["model.eso.toml"]));
        File.Move(Bench["model.eso.toml"], Bench["run.toml"]);
        Assert.Equal(expected, sweep.Weights("~/run.toml"));
    }

    private float[] FromArrays(IEnumerable<int> numbers)
    {
        int[] runs = [.. numbers];
        Bench.Write(
            ("p", Arrays.Of([runs.Length, 2], at => at[1] == 0 ? Load(runs[at[0]]) : Radius(runs[at[0]]))),
            ("u", Arrays.Of([runs.Length, Mesh.Nodes], at => NodeValue(runs[at[0]], at[1]))));
        return sweep.Weights("--param ~/p.npy --target ~/u.npy --mesh ~/run_01/out.vtu");
    }
}
