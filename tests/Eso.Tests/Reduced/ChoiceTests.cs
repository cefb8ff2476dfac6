using Eso.Fitting;
using Eso.Formats;
using Eso.Formats.Meshes;
using Eso.Geometry;
using Eso.Predictors;
using Eso.Predictors.Neural;
using Eso.Predictors.Reduced;
using Eso.Settings;
using Eso.Storage;
using Eso.Tests.Cli;
using Eso.Tests.Geometry;
using Eso.Tests.Sweeps;
using Eso.Workflows;
using static Eso.Tests.Cli.Arrays;
using static Eso.Tests.Sweeps.TinySweep;

namespace Eso.Tests.Reduced;

/// <summary>The reduced predictor and the automatic choice, through the command line.</summary>
public sealed class ChoiceTests : IDisposable
{
    private const string Reduced = "--model reduced", Auto = "--model auto --width 8 --layers 1";

    private readonly TinySweep sweep = new();

    private Workbench Bench => sweep.Bench;

    public void Dispose() => sweep.Dispose();

    [Fact]
    public void A_smooth_sweep_needs_no_network_and_its_run_file_repeats_it_on_any_threads()
    {
        var call = Train($"{Runs} --target {U} {C} peak");
        Assert.Equal("reduced", Text(call, "predictor"));
        Assert.InRange(call.Number("test_relative_l2"), 0, 1e-3);
        Assert.Equal(0, call.Number("steps"));
        Assert.Empty(call.Texts("suspect_runs"));
        byte[] first = Bench.Bytes();
        File.Move(Bench["model.eso.toml"], Bench["run.toml"]);
        Train("~/run.toml --threads 3");
        Assert.Equal(first, Bench.Bytes());
    }

    [Fact]
    public void An_option_of_a_network_means_eso_and_is_refused_beside_reduced()
    {
        Assert.Equal("eso", Text(Train($"{Runs} --target {U} --epochs 1"), "predictor"));
        Bench.Run($"train {Runs} --target {U} {Reduced} --width 8 --out ~/m.eso").Refused("--width", "reduced");
    }

    [Fact]
    public void A_wrong_row_is_named()
    {
        sweep.Table("doe.csv", "run,load,radius", run => $"{Name(run)},{(run == 9 ? 2 : 1) * Load(run)},{Radius(run)}");
        var call = Train($"{Runs} --target {U} {Reduced}");
        Assert.Equal(["run_09"], call.Texts("suspect_runs"));
        Assert.Contains("run_09 does not fit", call.Error);
    }

    [Fact]
    public void Results_that_are_noise_are_said_to_be_so()
    {
        var call = Train($"{Runs} --target ~/{{run}}/out.vtu:k {Auto} --epochs 2 --report ~/r.html");
        Assert.Contains("No predictor beats the mean field", call.Error);
        string table = new ReportPage(call)["candidates"].Value;
        Assert.All(["mean", "reduced", "eso"], name => Assert.Contains(name, table));
    }

    [Fact]
    public void A_network_is_chosen_where_the_inputs_are_rough_and_test_targets_have_no_say()
    {
        var x = Noise(1, 30, 60);
        float[] Weights(double scale)
        {
            Bench.Write(("x", x), ("y", Of(x.Shape, at => (at[0] < 24 ? 1 : scale) * Math.Abs(x.At(at)))));
            var call = Train($"--input ~/x.npy --target ~/y.npy {Auto} --epochs 25");
            var errors = call.Json.GetProperty("candidates");
            Assert.InRange(errors.GetProperty("eso").GetDouble() / errors.GetProperty("reduced").GetDouble(), 0, 0.3);
            Bench.AssertPredictsAsMeasured(call, "--input ~/x.npy[24:]", "y.npy[24:]");
            var predictor = Bench.Model.Predictor;
            return [.. (predictor as NeuralPredictor ?? ((BlendedPredictor)predictor).Network).Weights];
        }
        Assert.Equal(Weights(1), Weights(3));
    }

    [Fact]
    public void A_linear_rollout_is_learnt_exactly()
    {
        double Wave(int[] at) => Math.Pow(0.9, at[1]) * (1 + at[0]) * Math.Sin(at[2] + 0.4 * at[1] + at[0]);
        Bench.Write(("u", Of([8, 7, 12], Wave)));
        var call = Train("--series ~/u.npy --test 1");
        Assert.Equal("reduced", Text(call, "predictor"));
        Assert.InRange(call.Number("test_relative_l2"), 0, 1e-4);
    }

    [Fact]
    public void Other_times_lie_between_the_frames_and_other_grids_are_resampled()
    {
        NdArray Ramp(int nodes) => Of([12, nodes], at => 1 + at[0] * at[1] / (nodes - 1.0));
        Bench.Write(("x", Ramp(9)), ("fine", Ramp(17)), ("y", Of([12, 3, 9], at => at[1] + Ramp(9).At(at[0], at[2]))));
        Train($"--input ~/x.npy --target ~/y.npy@sample,time,x {Reduced}");
        double[] ours = Bench.Prediction("--input ~/fine.npy[4:5] --times 0.25").Values;
        Assert.Equal(Ramp(17).Values[68..85].Select(x => x + 0.5), ours, (a, b) => Math.Abs(a - b) < 1e-3);
    }

    [Fact]
    public void Meshes_that_differ_are_morphed_and_bare_points_are_left_to_the_network()
    {
        void Write(Func<Mesh, Mesh> change)
        {
            foreach (int run in Numbers)
            {
                double width = 10 * Radius(run);
                var mesh = Specimens.Square(5 + run % 3, (x, y) => new Point3(width * x, y, 0), jitter: 0.2);
                var u = Of([mesh.Nodes], at => Load(run) * (1 + mesh.Points[3 * at[0]] + mesh.Points[3 * at[0] + 1]));
                Bench.Write($"{Name(run)}/out.vtu", change(mesh), ("u", u));
            }
        }
        Write(mesh => mesh);
        Assert.InRange(Train($"{Runs} --target {U} {Reduced}").Number("test_relative_l2"), 0, 3e-3);
        Assert.InRange(Bench.Eval($"--runs ~/doe.csv --target {U}").Succeeded().Number("relative_l2"), 0, 3e-3);
        Write(mesh => new Mesh(mesh.Name, mesh.Points, []));
        Assert.Equal("eso", Text(Train($"{Runs} --target {U} {Auto} --epochs 1 --modes 4"), "predictor"));
        Bench.Run($"train {Runs} --target {U} {Reduced} --out ~/m.eso").Refused("does not morph", "--model eso");
    }

    [Theory]
    [InlineData(C)]
    [InlineData($"{U} {C}")]
    public void Values_on_the_cells_of_meshes_that_differ_are_morphed(string targets)
    {
        foreach (int run in Numbers)
        {
            var mesh = Specimens.Square(5 + run % 3, (x, y) => new Point3(10 * Radius(run) * x, y, 0), jitter: 0.2);
            double At(int node) => Load(run) * (1 + mesh.Points[3 * node] - 2 * mesh.Points[3 * node + 1]);
            VtuWriter.Write(
                Bench[$"{Name(run)}/out.vtu"], mesh, [("u", 1, [.. Enumerable.Range(0, mesh.Nodes).Select(At)])],
                [("c", 1, [.. mesh.CellNodes().Select(cell => cell.Average(At))])]);
        }
        Assert.InRange(Train($"{Runs} --target {targets} {Reduced}").Number("test_relative_l2"), 0, 1e-2);
        Assert.InRange(Bench.Eval($"--runs ~/doe.csv --target {targets}").Succeeded().Number("relative_l2"), 0, 1e-2);
    }

    [Fact]
    public void A_creased_magnitude_is_carried_as_a_power_and_its_gradient_follows()
    {
        foreach (int run in Numbers)
        {
            var mesh = Specimens.Square(4 + run % 5, (x, y) => new Point3(x, y, 0), jitter: 0.2);
            var u = Of([mesh.Nodes], at => Load(run) * Math.Abs(mesh.Points[3 * at[0]] - 0.45));
            Bench.Write($"{Name(run)}/out.vtu", mesh, ("u", u));
        }
        Bench.Write(("p", Of([Count, 1], at => Load(at[0] + 1))));
        Train($"--param ~/p.npy --target ~/run_*/out.vtu:u {Reduced}");
        Assert.Equal(1.5, ((ReducedPredictor)Bench.Model.Predictor).Fields[0].Power);

        // The field is in proportion to the load.
        var call = Bench.Run("gradient ~/model.eso --param ~/p.npy[2:3] --mesh ~/run_03/out.vtu --out ~/g.npz");
        double slope = call.Succeeded().Numbers("values")[0] / Load(3);
        Assert.Equal(1, Bench.Read("g.npz").Values[0] / slope, 0.1);
    }

    [Theory]
    [InlineData(20, 3, 4)]
    [InlineData(6, 3, 1)]
    [InlineData(70, 1, 10)]
    public void Few_samples_are_cross_validated_on_folds_that_share_none(int count, int folds, int each)
    {
        Bench.Write(("x", Noise(1, count, 5)));
        var settings = new RunSettings { Input = [Bench["x.npy"]], Target = [Bench["x.npy"]], Test = 0 };
        var found = Holdout.FoldsOf(Experiment.Load(settings, _ => { }).Partition);
        Assert.Equal(folds, found.Length);
        Assert.Equal(folds * each, found.SelectMany(fold => fold.Validation.Samples).Distinct().Count());
        foreach (var fold in found)
            Assert.Equal(count - each, fold.Train.Samples.Except(fold.Validation.Samples).Count());
    }

    [Fact]
    public void A_choice_that_is_stopped_in_any_part_resumes_to_the_same_bytes()
    {
        var x = Noise(1, 12, 40);
        Bench.Write(("x", x), ("y", x.Map(Math.Abs)));
        string options = $"--input ~/x.npy --target ~/y.npy --test 0 {Auto} --epochs 8 --batch 2";
        var unbroken = Train(options);
        Assert.NotEqual("reduced", Text(unbroken, "predictor"));
        byte[] whole = Bench.Bytes();
        var settings = new RunSettings
        {
            Input = [Bench["x.npy"]],
            Target = [Bench["y.npy"]],
            Test = 0,
            Model = Architecture.Auto,
            Width = 8,
            Layers = 1,
            Epochs = 8,
            Batch = 2,
            Out = Bench["model.eso"],
        };
        foreach (var (step, folds) in new[] { (7, 0), (50, 1), (125, 3) })
        {
            using var stop = new CancellationTokenSource();
            var run = new TrainingRun(new TrainingRequest(settings, Machine.Default), new Journal(_ => { }));
            Action<TrainingProgress> report = now => (now.Steps == step ? stop : null)?.Cancel();
            Assert.Throws<OperationCanceledException>(() => run.Train(report, stop.Token));
            Assert.Equal(folds, CheckpointFile.Load(Bench["model.eso.checkpoint"]).Snapshot.Folds.Length);
            Assert.Equal(unbroken.Number("steps"), Train($"{options} --resume").Number("steps"));
            Assert.Equal(whole, Bench.Bytes());
        }
    }

    [Theory]
    [InlineData("--param ~/p.npy --input ~/x.npy", "--target ~/y.npy ~/n.npy", "p", "gradient_param", false)]
    [InlineData("--param ~/p.npy --input ~/x.npy", "--target ~/y.npy ~/n.npy", "x", "gradient_input", true)]
    [InlineData("--param ~/p.npy --series ~/u.npy", "--history 2", "u", "gradient_series", false)]
    [InlineData("--param ~/p.npy --series ~/u.npy", "--history 2", "p", "gradient_param", true)]
    public void Gradients_equal_finite_differences(string inputs, string rest, string moved, string name, bool blended)
    {
        var p = Noise(1, 16, 2).Map(x => Math.Exp(x / 2));
        double Size(int run) => p.At(run, 0) * Math.Sqrt(p.At(run, 1));
        var x = Of([16, 6], at => Math.Sin(at[0] + at[1]));
        Bench.Write(
            ("p", p), ("x", x), ("n", Of([16], at => Size(at[0]))),
            ("y", Of([16, 6], at => Size(at[0]) * (2 + Math.Tanh(x.At(at))))),
            ("u", Of([16, 5, 6], at => 2 + Math.Sin(at[2] + 0.3 * at[1] * Size(at[0]) + at[0]))));
        Train($"{inputs} {rest} {Reduced}");
        if (blended)
        {
            var reduced = (ReducedPredictor)Bench.Model.Predictor;
            Bench.Train($"{inputs} {rest}").Succeeded();
            double[] shares = [.. reduced.Fields.Select((_, i) => 0.3 + 0.4 * i)];
            var blend = new BlendedPredictor((NeuralPredictor)Bench.Model.Predictor, reduced, shares);
            ModelFile.Save(Bench.Model with { Predictor = blend }, Bench["model.eso"]);
        }

        var given = Bench.Read($"{moved}.npy");
        double MeanAt(double step)
        {
            Bench.Write((moved, given with { Values = [.. given.Values.Select((v, i) => i == 1 ? v + step : v)] }));
            return Bench.Run($"gradient ~/model.eso {inputs} --out ~/g.npz").Succeeded().Numbers("values")[0];
        }
        double slope = (MeanAt(4e-3) - MeanAt(-4e-3)) / 8e-3;
        MeanAt(0);
        Assert.Equal(1, Bench.Read($"g.npz:{name}").Values[1] / slope, 1e-2);
    }

    private static string Text(EsoCall call, string key) => call.Json.GetProperty(key).GetString();

    private EsoCall Train(string options) => Bench.Run($"train {options}", "--out ~/model.eso").Succeeded();
}
