using Eso.Tests.Cli;
using static Eso.Tests.Sweeps.TinySweep;

namespace Eso.Tests.Sweeps;

public sealed class ParameterTests : IDisposable
{
    private readonly TinySweep sweep = new();

    private Workbench Bench => sweep.Bench;

    public void Dispose() => sweep.Dispose();

    [Fact]
    public void Columns_match_by_name_and_rows_keep_the_tables_order()
    {
        Bench.Train($"{Runs} --target {U}").Succeeded();
        Bench.Write(("p", Arrays.Of([2, 2], at => at[1] == 0 ? Load(9 - at[0]) : Radius(9 - at[0]))));
        var expected = Bench.Prediction("--param ~/p.npy");
        sweep.Table("new.csv", "radius,note,load", run => $"{Radius(run)},x,{Load(run)}", [9, 8]);
        Arrays.AssertEqual(expected, Bench.Prediction("--runs ~/new.csv"));
        Arrays.AssertEqual(expected, Bench.Prediction("--param ~/new.csv"));
        var typed = Bench.Prediction(FormattableString.Invariant($"--set radius={Radius(9)} load={Load(9)}"));
        Assert.Equal(expected.Values[..Mesh.Nodes], typed.Values);
    }

    [Fact]
    public void A_value_outside_the_trained_range_is_named_with_that_range()
    {
        Bench.Train($"{Runs} --target {U}").Succeeded();
        var call = Bench.Predict("--set load=150 radius=0.21").Succeeded();
        Assert.Contains("radius is 0.21, and in training was 0.068 to 0.149", call.Error);
        Assert.DoesNotContain("load is", call.Error);
        Assert.Equal([0], call.Numbers("unusual_samples"));
        Assert.DoesNotContain("warning", Bench.Predict("--set load=150 radius=0.149").Succeeded().Error);
    }

    [Fact]
    public void Faults_in_typed_values_are_refused()
    {
        Bench.Train($"{Runs} --target {U}").Succeeded();
        Bench.Predict("--set load=150").Refused("radius", "--set");
        Bench.Predict("--set load=150 radiu=0.1").Refused("radiu", "radius");
        Bench.Predict("--set load=1,5 radius=0.1").Refused("load", "1,5");
    }

    [Fact]
    public void A_unit_may_be_left_out_but_not_changed()
    {
        sweep.Table("doe.csv", "Trials of May\nrun,Load (kN),radius", run => $"{Name(run)},{Load(run)},{Radius(run)}");
        Bench.Train($"--runs ~/doe.csv --param Load radius --target {U}").Succeeded();
        Assert.Contains("Load (kN) is 900", Bench.Predict("--set Load=900 radius=0.1").Succeeded().Error);
        sweep.Table("new.csv", "Load (N),radius", run => $"{1000 * Load(run)},{Radius(run)}");
        Bench.Predict("--runs ~/new.csv").Refused("Load (N)", "Load (kN)");
    }

    [Fact]
    public void A_run_number_and_a_constant_are_not_parameters()
    {
        sweep.Table("doe.csv", "n,load,g,radius", run => $"{run},{Load(run)},9.81,{Radius(run)}", Numbers);
        var call = Bench.Train("--param ~/doe.csv --target ~/run_*/out.vtu:u").Succeeded();
        Assert.Contains("n only numbers the runs", call.Error);
        Assert.Contains("g is constant", call.Error);
        var typed = Bench.Prediction("--set load=150 radius=0.1");
        sweep.Table("new.csv", "n,load,g,radius", _ => $"500,150,1.62,0.1", [1]);
        Arrays.AssertEqual(typed, Bench.Prediction("--param ~/new.csv"));
        Assert.Contains("g is 1.62, and in training was always 9.81", Bench.Predict("--runs ~/new.csv").Error);
    }

    [Fact]
    public void A_text_column_is_a_category()
    {
        string[] metals = ["steel", "brass", "tin"];
        sweep.Table("doe.csv", "metal,load,y", run => $"{metals[run % 3]},{Load(run)},{(1 + run % 3) * Load(run)}");
        Bench.Train("--runs ~/doe.csv --param metal load --target y --epochs 60 --test 0").Succeeded();
        foreach (var (i, metal) in metals.Index())
            Assert.Equal(1, Bench.Prediction($"--set metal={metal} load=150").Values[0] / (150 * (1 + i)), 0.1);
        Bench.Predict("--set metal=stel load=150").Refused("stel", "steel");
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void A_parameter_that_spans_decades_gets_a_log_scale_only_where_that_is_better(bool logarithmic)
    {
        WriteDecades(nu => logarithmic ? 20 + Math.Log(nu) : 1 + nu);
        Bench.Train("--runs ~/doe.csv --param nu load --target y").Succeeded();
        Assert.Equal([logarithmic, false], Bench.Model.Schema.Parameters.Select(one => one.Parameter.IsLogarithmic));
    }

    [Fact]
    public void The_gradient_by_a_logarithmic_parameter_equals_finite_differences()
    {
        WriteDecades(nu => 20 + Math.Log(nu));
        Bench.Train("--runs ~/doe.csv --param nu load --target y --epochs 5").Succeeded();
        double At(string nu) => Bench.Prediction($"--set nu={nu} load=150").Values[0];
        Bench.Run("gradient ~/model.eso --set nu=0.01 load=150 --out ~/g.npy").Succeeded();
        Assert.Equal(1, Bench.Read("g.npy").Values[0] / ((At("0.0101") - At("0.0099")) / 0.0002), 1e-2);
        Bench.Predict("--set nu=-1 load=150").Refused("nu", "above 0");
    }

    private void WriteDecades(Func<double, double> law)
    {
        static double Nu(int run) => Math.Pow(10, -run / 5.0);
        sweep.Table("doe.csv", "nu,load,y", run => $"{Nu(run)},{Load(run)},{Load(run) * law(Nu(run))}");
    }
}
