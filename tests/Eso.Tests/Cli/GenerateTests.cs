using Eso.Data;
using Eso.Formats;
using Eso.Formats.Meshes;

namespace Eso.Tests.Cli;

public sealed class GenerateTests : IDisposable
{
    private readonly TempFolder folder = new();

    public void Dispose() => folder.Dispose();

    [Theory]
    [InlineData("navier-stokes --size 8 --solve-size 16 --frames 2", "u", new[] { 3, 8, 8, 2 })]
    [InlineData("waves", "u", new[] { 3, 16, 64 })]
    [InlineData("airfoil", "speed", new[] { 3, 24, 97 })]
    [InlineData("mesh-darcy", "sol", null)]
    [InlineData("heat", "temperature", null)]
    [InlineData("shapes --morphed", "solution", null)]
    public void A_sample_depends_on_its_seed_and_index_alone(string call, string variable, int[]? shape)
    {
        NdArray Make(string options)
        {
            Assert.Contains("samples solved", Generate($"{call} {options}", "a.npz").Succeeded().Error);
            return Source.Parse($"{folder["a.npz"]}:{variable}").Read();
        }
        NdArray few = Make("--samples 2 --threads 1");
        NdArray more = Make("--samples 3 --threads 3");
        NdArray other = Make("--samples 1 --seed 1");
        Assert.Equal(shape ?? [3, other.Values.Length], more.Shape);
        Assert.Equal(2 * other.Values.Length, few.Values.Length);
        Assert.Equal(few.Values, more.Values[..few.Values.Length]);
        Assert.All(more.Values, value => Assert.True(double.IsFinite(value)));
        var samples = more.Values.Concat(other.Values).Chunk(other.Values.Length);
        Assert.Equal(4, samples.DistinctBy(sample => sample.Sum()).Count());
    }

    [Theory]
    [InlineData("heat --size 9", "a.npz", "heat does not use --size")]
    [InlineData("darcy --morphed", "a.npz", "which is for shapes")]
    [InlineData("waves --solve-size 64", "a.npz", "waves does not use --solve-size")]
    [InlineData("waves --viscosity NaN", "a.npz", "--viscosity NaN")]
    [InlineData("waves --frames 0", "a.npz", "--frames 0")]
    [InlineData("navier-stokes --size 48", "a.npz", "powers of two")]
    [InlineData("navier-stokes --solve-size 32", "a.npz", "--size 64 of --solve-size 32")]
    [InlineData("navier-stokes --viscosity -1", "a.npz", "--viscosity -1")]
    [InlineData("navier-stokes --samples 100000", "a.npz", "do not fit")]
    [InlineData("airfoil", "a.npy", "holds one array")]
    [InlineData("shapes", "a.npz", "add --morphed")]
    [InlineData("shapes --samples 0", "runs", "at least 1")]
    public void Refuses_a_wrong_call_and_writes_nothing(string call, string output, string message)
    {
        Generate(call, output).Refused(message);
        Assert.Empty(Directory.GetFileSystemEntries(folder.Root));
    }

    [Fact]
    public void Sweep_writes_a_table_and_its_runs_and_mixes_with_no_other()
    {
        Generate("sweep --samples 6 --threads 1", "sweep").Succeeded();
        Generate("sweep --samples 6 --threads 2", "sweep").Succeeded();
        var table = Table.Read(folder["sweep/doe.csv"]);
        string[] runs = table.Columns[0].Cells;
        Assert.Equal(6, runs.Length);
        Assert.NotEqual(runs.Order(), runs);
        foreach (var (row, run) in runs.Index())
        {
            var temperature = Source.Parse(folder[$"sweep/{run}/result.vtu"] + ":temperature").Read();
            Assert.Equal(temperature.Values.Max(), table.Columns[^1].Numbers[row]!.Value, 1e-3);
        }
        Generate("sweep --samples 6 --seed 1", "sweep").Refused("another sweep");
        File.Delete(folder["sweep/doe.csv"]);
        Generate("sweep --samples 6", "sweep").Refused("run_001");
    }

    [Fact]
    public void Shapes_writes_a_file_for_each_sample_and_leaves_no_earlier_ones_among_them()
    {
        Generate("shapes --samples 2 --threads 1", "runs").Succeeded();
        byte[] second = File.ReadAllBytes(folder["runs/run1.vtu"]);
        Generate("shapes --samples 3 --threads 3", "runs").Succeeded();
        Assert.Equal(second, File.ReadAllBytes(folder["runs/run1.vtu"]));
        int nodes = MeshFile.Read(folder["runs/run2.vtu"]).Nodes;
        Assert.Equal([nodes], Source.Parse(folder["runs/run2.vtu"] + ":solution").Read().Shape);
        Generate("shapes --samples 2", "runs").Refused("run2.vtu", "Remove it");
    }

    [Fact]
    public void Mesh_darcy_takes_a_mesh_file_or_arrays_and_spares_them()
    {
        Generate("shapes --samples 1", "runs").Succeeded();
        Generate("mesh-darcy --samples 2", "a.npz", "--mesh", folder["runs/run0.vtu"]).Succeeded();
        string[] arrays = ["--nodes", folder["a.npz"] + ":nodes", "--cells", folder["a.npz"] + ":cells"];
        Generate("mesh-darcy --samples 2", "b.npz", arrays).Succeeded();
        Assert.Equal(File.ReadAllBytes(folder["a.npz"]), File.ReadAllBytes(folder["b.npz"]));
        Generate("mesh-darcy", "a.npz", arrays).Refused("destroy");
        Generate("mesh-darcy", "c.npz", arrays[..2]).Refused("no cells");

        File.WriteAllText(folder["one.obj"], "v 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 3\n");
        Generate("mesh-darcy", "c.npz", "--mesh", folder["one.obj"]).Refused("one.obj", "all its nodes on the border");
    }

    private EsoCall Generate(string call, string output, params string[] more) =>
        EsoCall.Run(["generate", .. call.Split(' '), "--out", folder[output], .. more]);
}
