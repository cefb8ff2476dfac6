using Eso.Formats;
using Eso.Formats.Meshes;
using Eso.Geometry;
using Eso.Storage;
using Eso.Tests.Geometry;
using static Eso.Tests.Cli.Arrays;

namespace Eso.Tests.Cli;

/// <summary>Six samples on one mesh of 25 nodes; the last is the test sample.</summary>
public sealed class MeshTrainingTests : IDisposable
{
    private const string Data = "--input ~/x.npy --target ~/y.npy", OnMesh = Data + " --mesh ~/mesh.vtu --modes 6";

    private readonly Workbench bench = new();
    private readonly Mesh mesh = Specimens.Square(4, jitter: 0.3);
    private readonly NdArray x = Noise(1, 6, 25), y = Noise(2, 6, 25);

    public MeshTrainingTests()
    {
        var nodes = Of([25, 2], i => mesh.Points[3 * i[0] + i[1]]);
        var cells = Of([16, 4], i => mesh.Cells[0].Nodes[4 * i[0] + i[1]]);
        bench.Write("mesh.vtu", mesh);
        bench.Write(
            ("x", x), ("y", y), ("p", Noise(3, 6, 2)), ("basis", Noise(4, 25, 7)), ("nodes", nodes), ("cells", cells),
            ("nodesT", nodes.Transpose(1, 0)), ("cells1T", cells.Map(n => n + 1).Transpose(1, 0)),
            ("moved", Of([6, 25, 2], i => nodes.At(i[1], i[2]) * (1 + 0.1 * i[0] * i[2]))));
    }

    public void Dispose() => bench.Dispose();

    [Theory]
    [InlineData("--nodes ~/nodes.npy --cells ~/cells.npy")]
    [InlineData("--nodes ~/nodesT.npy --cells ~/cells1T.npy")]
    [InlineData("--nodes ~/nodes.npy[:,0] ~/nodes.npy[:,1] --cells ~/cells1T.npy")]
    public void Arrays_train_as_the_mesh_file_does(string domain) =>
        Assert.Equal(bench.Weights(OnMesh), bench.Weights($"{Data} {domain} --modes 6"));

    [Theory]
    [InlineData("--mesh ~/mesh.vtu", "")]
    [InlineData("--nodes ~/nodes.npy", "")]
    [InlineData("--basis ~/basis.npy", "")]
    [InlineData("--basis ~/basis.npy --mesh ~/mesh.vtu", "")]
    [InlineData("--basis ~/basis.npy --grid 5x5", "")]
    [InlineData("--grid 5x5", "")]
    [InlineData("--mesh ~/mesh.vtu --param ~/p.npy", "--param ~/p.npy[5:]")]
    [InlineData("--cells ~/cells.npy --coords ~/moved.npy --geometry-gate", "--coords ~/moved.npy[5:]")]
    [InlineData("--cells ~/cells1T.npy --coords ~/moved.npy[:,:,0] ~/moved.npy[:,:,1]", "--coords ~/moved.npy[5:]")]
    public void Prediction_needs_only_the_model_and_the_inputs(string domain, string more)
    {
        var training = bench.Train($"{Data} {domain}");
        foreach (string file in (string[])["mesh.vtu", "nodes.npy", "cells.npy", "cells1T.npy", "basis.npy"])
            File.Delete(bench[file]);
        bench.AssertPredictsAsMeasured(training, $"--input ~/x.npy[5:] {more}", "y.npy[5:]");
    }

    [Fact]
    public void A_given_basis_is_used_in_either_orientation_and_any_scale()
    {
        bench.Write(("transposed", bench.Read("basis.npy").Map(v => 1024 * v).Transpose(1, 0)));
        float[] given = bench.Weights($"{OnMesh} --basis ~/basis.npy");
        Assert.Equal(given, bench.Weights($"{OnMesh} --basis ~/transposed.npy"));
        Assert.NotEqual(given, bench.Weights(OnMesh));
    }

    [Theory]
    [InlineData("5x7", "sample,y,x", new[] { 6, 5, 7 })]
    [InlineData("3x4x5", "sample,z,y,x", new[] { 6, 3, 4, 5 })]
    public void Flat_rows_on_a_grid_train_as_the_shaped_array(string grid, string axes, int[] shape)
    {
        var shaped = Noise(5, shape);
        bench.Write(("shaped", shaped), ("flat", shaped with { Shape = [6, shaped.Values.Length / 6] }));
        float[] flat = bench.Weights($"--input ~/flat.npy --target ~/flat.npy --grid {grid}");
        var training = bench.Train($"--input ~/shaped.npy@{axes} --target ~/shaped.npy@{axes}");
        bench.AssertPredictsAsMeasured(training, "--input ~/flat.npy[5:]", "shaped.npy[5:]");
        Assert.Equal(flat, bench.Model.Weights);
    }

    [Fact]
    public void A_changed_parameter_changes_its_own_samples_prediction()
    {
        bench.Train($"{OnMesh} --param ~/p.npy").Succeeded();
        var p = bench.Read("p.npy");
        bench.Write(("q", Of(p.Shape, i => p.At(i) + (i is [2, 1] ? 1 : 0))));
        double[] changes = RelativeErrors(
            bench.Prediction("--input ~/x.npy --param ~/q.npy"), bench.Prediction("--input ~/x.npy --param ~/p.npy"));
        Assert.Equal([false, false, true, false, false, false], changes.Select(change => change > 0));
        bench.Predict("--input ~/x.npy").Refused("--param is missing");
    }

    [Fact]
    public void The_par_field_acts_through_the_par_loss_alone()
    {
        Assert.Equal(bench.Weights(OnMesh), bench.Weights($"{OnMesh} --par-field ~/y.npy"));
        Assert.NotEqual(bench.Weights(OnMesh), bench.Weights($"{OnMesh} --par-field ~/x.npy"));
        const string WithoutPar = $"{OnMesh} --par-lambda 0";
        Assert.Equal(bench.Weights(WithoutPar), bench.Weights($"{WithoutPar} --par-field ~/x.npy"));
    }

    [Theory]
    [InlineData("")]
    [InlineData("--shuffle --seed 3")]
    [InlineData("--shuffle --seed 3 --validation 2 --epochs 8")]
    public void The_test_sample_does_not_reach_the_model(string split)
    {
        const string ByNode = "--normalise-input node --normalise-target node";
        string options = $"{Data} --cells ~/cells.npy --coords ~/moved.npy {ByNode} {split}";
        int[] order = [0, 1, 2, 3, 4, 5];
        if (split != "")
            new Rng(3, -1).Shuffle<int>(order);
        double error = bench.Train(options).Succeeded().Number("test_relative_l2");
        // All but the test errors, which the model keeps for its bound.
        byte[] Learnt()
        {
            var model = bench.Model;
            var bare = model with { Calibration = new(model.Calibration.InputRange, fields: 1) };
            ModelFile.Save(bare, bench["bare.eso"]);
            return bench.Bytes("bare.eso");
        }
        byte[] before = Learnt();
        foreach (string name in (string[])["x", "y", "moved"])
        {
            var array = bench.Read(name + ".npy");
            bench.Write((name, Of(array.Shape, i => array.At(i) * (i[0] == order[5] ? 3 : 1))));
        }
        Assert.NotEqual(error, bench.Train(options).Succeeded().Number("test_relative_l2"));
        Assert.Equal(before, Learnt());
    }

    [Fact]
    public void Every_output_format_holds_the_same_numbers()
    {
        bench.Train(OnMesh).Succeeded();
        var expected = bench.Prediction("--input ~/x.npy");
        foreach (string kind in (string[])["npz", "mat", "h5", "csv", "vtu", "pvd"])
            bench.Predict($"--input ~/x.npy --out ~/out.{kind}").Succeeded();
        string[] written =
            ["out.npz:prediction", "out.mat:prediction", "out.h5:prediction", "out.csv", "out_*.vtu:prediction"];
        foreach (string source in written)
            AssertEqual(expected, bench.Read(source));
        var inOneFile = Enumerable.Range(0, 6).SelectMany(i => bench.Read($"out.vtu:prediction_{i}").Values);
        Assert.Equal(expected.Values, inOneFile);
        Assert.Equal(mesh.Points, MeshFile.Read(bench["out.vtu"]).Points);
        Assert.Equal(mesh.Cells[0].Nodes, MeshFile.Read(bench["out.vtu"]).Cells[0].Nodes);
        Assert.Contains("out_5.vtu", File.ReadAllText(bench["out.pvd"]));
    }

    [Fact]
    public void A_sample_with_its_own_coordinates_is_written_there()
    {
        bench.Train($"{Data} --cells ~/cells.npy --coords ~/moved.npy").Succeeded();
        bench.Predict("--input ~/x.npy --coords ~/moved.npy --out ~/out.vtu").Succeeded();
        var written = MeshFile.Read(bench["out_4.vtu"]).Points.Where((_, i) => i % 3 < 2);
        Specimens.AssertClose(bench.Read("moved.npy[4]").Values, written, 1e-6);
    }

    [Fact]
    public void As_many_samples_as_nodes_stops_and_asks()
    {
        bench.Write(("square", Noise(5, 25, 25)));
        bench.Train("--input ~/square.npy --target ~/square.npy --mesh ~/mesh.vtu")
            .Refused("@sample,node", "@node,sample");
        var named = bench.Train("--input ~/square.npy@node,sample --target ~/square.npy@node,sample --mesh ~/mesh.vtu")
            .Succeeded();
        Assert.Contains("as node,sample", named.Error);
    }

    [Fact]
    public void Too_many_modes_are_refused_and_the_default_adapts()
    {
        bench.Train($"{Data} --mesh ~/mesh.vtu --modes 128").Refused("--modes 128", "25");
        bench.Train($"{Data} --mesh ~/mesh.vtu").Succeeded();
        Assert.InRange(bench.Model.Settings.Modes!.Value, 2, 25);
    }

    [Fact]
    public void An_untidy_mesh_keeps_the_users_node_order()
    {
        // Node 0 is unused, node 1 doubles node 2, and the last triangle has no area.
        static int[] Halves(int[] q) => [q[0] + 2, q[1] + 2, q[2] + 2, q[0] + 2, q[3] + 2, q[2] + 2];
        int[] triangles = [.. mesh.Cells[0].Nodes.Chunk(4).SelectMany(quad => Halves(quad)), 2, 3, 4];
        triangles[0] = 1;
        var untidy = Specimens.Triangles([0.5, 2, 0, 0, 0, 0, .. mesh.Points], triangles);
        bench.Write("untidy.vtu", untidy);
        // A target that is the same in every sample is predicted exactly under per-node normalisation.
        bench.Write(("x", Noise(1, 6, 27)), ("y", Of([6, 27], i => i[1])));
        bench.Train($"{Data} --mesh ~/untidy.vtu --modes 6 --normalise-target node").Succeeded();
        bench.Predict("--input ~/x.npy[0] --out ~/out.vtu").Succeeded();
        Assert.Equal(Enumerable.Range(0, 27).Select(i => (double)i), bench.Read("out.vtu:prediction").Values);
        Assert.Equal(untidy.Points, MeshFile.Read(bench["out.vtu"]).Points);
    }

    [Theory]
    [InlineData(1e-6)]
    [InlineData(1e6)]
    public void The_meshs_unit_does_not_matter(double unit)
    {
        bench.Train(OnMesh).Succeeded();
        var expected = bench.Prediction("--input ~/x.npy");
        bench.Write("mesh.vtu", Specimens.Scaled(mesh, unit));
        bench.Train(OnMesh).Succeeded();
        Assert.InRange(RelativeErrors(bench.Prediction("--input ~/x.npy"), expected).Max(), 0, 1e-4);
    }

    [Fact]
    public void Separate_parts_are_mentioned_and_train()
    {
        bench.Write("mesh.vtu", Specimens.Join(mesh, Specimens.Square(2, (u, v) => new Point3(u + 3, v, 0))));
        bench.Write(("x", Noise(1, 6, 34)), ("y", Noise(2, 6, 34)));
        var training = bench.Train(OnMesh);
        bench.AssertPredictsAsMeasured(training, "--input ~/x.npy[5:]", "y.npy[5:]");
        Assert.Matches("warning: .*2 .*parts", training.Error);
    }

    [Theory]
    [InlineData("--input ~/x.npy[:,:24]", "24", "25 nodes")]
    [InlineData("--input ~/x.npy ~/y.npy", "2 channel", "had 1")]
    [InlineData("--input ~/x.npy --mesh ~/other.vtu", "16 nodes", "25 nodes")]
    [InlineData("--input ~/x.npy --grid 5x5", "5x5", "25 nodes")]
    [InlineData("--input ~/x.npy --horizon 3", "--horizon", "--series")]
    [InlineData("--input ~/x.npy --times 0.5", "--times", "query")]
    public void Prediction_refuses_what_does_not_fit_the_model(string options, string found, string expected)
    {
        bench.Write("other.vtu", Specimens.Square(3));
        bench.Train(OnMesh).Succeeded();
        bench.Predict(options).Refused(found, expected);
    }

    [Theory]
    [InlineData("--mesh ~/mesh.vtu --grid 5x5", "given twice")]
    [InlineData("--cells ~/cells.npy", "--nodes")]
    [InlineData("--grid 5x", "ROWSxCOLS")]
    [InlineData("--grid 4x6", "4x6")]
    [InlineData("--mesh ~/mesh.vtu --periodic", "--periodic is for a grid")]
    [InlineData("--mesh ~/mesh.vtu --derivative-loss 1", "--derivative-loss is for")]
    [InlineData("--mesh ~/mesh.vtu --basis ~/basis.npy[:24]", "25 nodes")]
    [InlineData("--basis ~/basis.npy --modes 8", "is 7")]
    [InlineData("--basis ~/basis.npy --positions coordinates", "no coordinates")]
    [InlineData("--grid 5x5 --neighbours 4", "--neighbours is for a mesh")]
    [InlineData("--grid 5x5 --zero-border", "--zero-border is for")]
    [InlineData("--grid 5x5 --positions none --position-modes 2", "--position-modes is for")]
    [InlineData("--test-input ~/x.npy --test-target ~/y.npy --test-next", "--test-next is for")]
    [InlineData("--grid 5x5 --dilation 5", "reaches beyond")]
    [InlineData("--target-mesh ~/mesh.vtu --edge-blocks 0", "is the bridge")]
    [InlineData("--history 2", "--history is for")]
    public void Training_refuses_options_that_do_not_fit(string options, string fault) =>
        bench.Train($"{Data} {options}").Refused(fault);

    [Fact]
    public void Threads_do_not_change_the_model()
    {
        bench.Train(OnMesh).Succeeded();
        bench.Train($"{OnMesh} --threads 3 --out ~/three.eso").Succeeded();
        Assert.Equal(bench.Bytes(), bench.Bytes("three.eso"));
    }
}
