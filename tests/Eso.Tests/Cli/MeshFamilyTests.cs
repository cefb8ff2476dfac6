using Eso.Formats;
using Eso.Formats.Meshes;
using Eso.Geometry;
using Eso.Tests.Geometry;
using static Eso.Tests.Cli.Arrays;

namespace Eso.Tests.Cli;

/// <summary>Five VTK files on one mesh (same*.vtu), and five with a mesh each (own*.vtu).</summary>
public sealed class MeshFamilyTests : IDisposable
{
    private const string Family = "--input ~/own*.vtu:v --target ~/own*.vtu:p --modes 6";

    private static readonly int[] Numbers = [1, 2, 10, 30, 100];

    private readonly Workbench bench = new();

    public MeshFamilyTests()
    {
        foreach (var (i, number) in Numbers.Index())
        {
            foreach (var (name, mesh) in ((string, Mesh)[])[("same", Shape(1)), ("own", Shape(i))])
            {
                NdArray v = Noise(i, mesh.Nodes, 3), p = Noise(10 + i, mesh.Nodes);
                bench.Write($"{name}{number}.vtu", mesh, ("v", v), ("p", p));
            }
        }
    }

    public void Dispose() => bench.Dispose();

    [Fact]
    public void Files_on_one_mesh_train_as_an_array_in_numeric_order()
    {
        NdArray Stack(string name, params int[] shape) =>
            new(shape, [.. Numbers.SelectMany(n => bench.Read($"same{n}.vtu:{name}").Values)]);
        bench.Write(("v", Stack("v", 5, 25, 3)), ("p", Stack("p", 5, 25)));
        Assert.Equal(
            bench.Weights("--input ~/v.npy --target ~/p.npy --mesh ~/same1.vtu"),
            bench.Weights("--input ~/same*.vtu:v --target ~/same*.vtu:p"));
        Assert.Equal(
            bench.Weights("--series ~/v.npy@time,node,channel --mesh ~/same1.vtu"),
            bench.Weights("--series ~/same*.vtu:v"));
    }

    [Theory]
    [InlineData("same", "")]
    [InlineData("own", "")]
    [InlineData("own", "--geometry-gate --neighbours 5 --positions distances basis coordinates")]
    public void One_file_or_a_slice_of_the_pattern_predicts_what_training_measured(string name, string options)
    {
        var training = bench.Train($"--input ~/{name}*.vtu:v --target ~/{name}*.vtu:p --modes 6 {options}");
        bench.AssertPredictsAsMeasured(training, $"--input ~/{name}*.vtu:v[4:]", $"{name}100*.vtu:p");
        bench.AssertPredictsAsMeasured(training, $"--input ~/{name}100.vtu:v", $"{name}100*.vtu:p");
    }

    [Fact]
    public void Separate_test_files_equal_the_split()
    {
        const string sliced = "--input ~/own*.vtu:v[:4] --target ~/own*.vtu:p[:4]"
            + " --test-input ~/own*.vtu:v[4:] --test-target ~/own*.vtu:p[4:]";
        Assert.Equal(
            bench.Train(Family).Succeeded().Number("test_relative_l2"),
            bench.Train($"{sliced} --modes 6").Succeeded().Number("test_relative_l2"));
    }

    [Fact]
    public void Each_prediction_is_written_on_its_own_mesh()
    {
        bench.Train(Family).Succeeded();
        bench.Predict("--input ~/own*.vtu:v --out ~/out.npz").Succeeded();
        bench.Predict("--input ~/own*.vtu:v --out ~/out.vtu").Succeeded();
        for (int i = 0; i < Numbers.Length; i++)
        {
            Assert.Equal(Shape(i).Points, MeshFile.Read(bench[$"out_{i}.vtu"]).Points);
            Assert.Equal(bench.Read($"out.npz:prediction_{i}").Values, bench.Read($"out_{i}.vtu:prediction").Values);
        }
        bench.Predict("--input ~/own*.vtu:v").Refused("holds one array");
    }

    [Fact]
    public void Shapes_alone_can_be_the_input()
    {
        var training = bench.Train("--mesh ~/own*.vtu --target ~/own*.vtu:p --modes 6");
        bench.AssertPredictsAsMeasured(training, "--mesh ~/own100.vtu", "own100*.vtu:p");
    }

    [Fact]
    public void Renumbering_the_nodes_leaves_the_prediction()
    {
        bench.Train($"{Family} --epochs 3").Succeeded();
        var (renumbered, numbers) = Specimens.Renumbered(Shape(2));
        var v = bench.Read("own10.vtu:v");
        bench.Write("renumbered.vtu", renumbered, ("v", Of(v.Shape, i => v.At(Array.IndexOf(numbers, i[0]), i[1]))));
        double[] moved = bench.Prediction("--input ~/renumbered.vtu:v").Values;
        double[] original = bench.Prediction("--input ~/own10.vtu:v").Values;
        Specimens.AssertClose(original, numbers.Select(node => moved[node]), 1e-5);
    }

    [Fact]
    public void Threads_do_not_change_the_model()
    {
        bench.Train(Family).Succeeded();
        bench.Train($"{Family} --threads 3 --out ~/three.eso").Succeeded();
        Assert.Equal(bench.Bytes(), bench.Bytes("three.eso"));
    }

    [Fact]
    public void What_does_not_fit_a_family_is_refused()
    {
        bench.Write(("rows", Noise(1, 5, 16)));
        bench.Write("tiny.vtu", Specimens.Square(1), ("v", Noise(1, 4, 3)));
        bench.Write("bent.vtu", Specimens.Square(3, (u, v) => new Point3(u, v, u * v)), ("v", Noise(1, 16, 3)));
        bench.Train("--input ~/own*.vtu:v --target ~/own*.vtu:p[:4]").Refused("4 files", "5 meshes");
        bench.Train("--input ~/own*.vtu:v --target ~/rows.npy").Refused("node counts");
        bench.Train($"{Family} --normalise-target node").Refused("no nodes in common");
        bench.Train(Family).Succeeded();
        bench.Predict("--input ~/rows.npy").Refused("a mesh for each sample");
        bench.Predict("--input ~/bent.vtu:v").Refused("bent.vtu", "not flat");
        bench.Predict("--input ~/tiny.vtu:v").Refused("tiny.vtu");
    }

    private static Mesh Shape(int i) =>
        Specimens.Square(3 + i % 3, (u, v) => new Point3(u * (1.3 + 0.1 * i), v * (1 + 0.3 * u), 0), jitter: 0.2);
}
