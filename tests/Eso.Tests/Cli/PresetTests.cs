using Eso.Formats;
using Eso.Geometry;
using Eso.Problems;
using Eso.Tests.Formats;
using Tomlyn;
using Tomlyn.Model;
using static Eso.Tests.Cli.Arrays;

namespace Eso.Tests.Cli;

/// <summary>
/// Each preset on files in the published layout and at the published node counts. NaN fills what must not be read.
/// </summary>
public sealed class PresetTests : IDisposable
{
    private const string Narrow = "--width 8 --heads 1 --layers 1";

    private readonly Workbench bench = new();

    public void Dispose() => bench.Dispose();

    [Theory]
    [InlineData("darcy", "128 8 8 128 500 4 0.001 1000 200 distances channel channel",
        "derivative-loss=0.1 zero-border=True")]
    [InlineData("navier-stokes", "256 8 8 128 500 4 0.001 1000 200 distances none none",
        "clip=0 history=10 horizon=10 increments=False unroll=10")]
    [InlineData("airfoil", "128 8 8 128 500 4 0.001 1000 200 none none none",
        "edge-blocks=4,5,6,7 geometry-gate=True par-gamma=0.5 par-lambda=0.0005 test-next=True")]
    [InlineData("plasticity", "128 8 8 128 500 8 0.001 900 80 coordinates channel none", "time=query")]
    [InlineData("irregular-darcy", "128 4 8 32 500 16 0.001 1000 200 basis node node", "position-modes=32")]
    [InlineData("pipe-turbulence", "128 8 8 64 1000 32 0.01 300 100 none node node", "")]
    [InlineData("heat-transfer", "32 4 1 128 5000 16 0.01 100 100 basis node node", "bridge-block=1 position-modes=64")]
    [InlineData("composite", "128 4 8 64 5000 16 0.001 400 100 none channel channel", "")]
    [InlineData("blood-flow", "64 4 8 64 500 4 0.001 400 100 basis entry entry",
        "pool-fields=True position-modes=32 time=space-time time-modes=16")]
    public void Settings_are_the_published_ones(string name, string common, string others)
    {
        var table = TomlSerializer.Deserialize<TomlTable>(Presets.Text(name))!;
        string Value(string key) =>
            table[key] is TomlArray list ? string.Join(',', list) : FormattableString.Invariant($"{table[key]}");
        string[] columns =
            "width layers heads modes epochs batch lr train test positions normalise-input normalise-target".Split(' ');
        string[] apart =
            "recipe data-note either input target par-field test-input test-target series coords param nodes cells"
            .Split(' ');
        Assert.Equal("paper", Value("recipe"));
        Assert.Equal(common, string.Join(' ', columns.Select(Value)));
        var otherKeys = table.Keys.Except(columns).Except(apart).Order(StringComparer.Ordinal);
        Assert.Equal(others, string.Join(' ', otherKeys.Select(key => $"{key}={Value(key)}")));
    }

    [Fact]
    public void A_missing_file_is_described_with_its_publisher()
    {
        Assert.Equal(9, Presets.Names.Count);
        Assert.All(Presets.Names, name =>
            bench.Run($"train --preset {name} --data ~/ --out ~/model.eso")
                .Refused(bench[""], "published with", "github.com"));
        bench.Run("train --preset darcey").Refused("Did you mean 'darcy'?");
    }

    [Fact]
    public void Darcy()
    {
        NdArray Fine(int seed, int used)
        {
            var coarse = Noise(seed, 2, 85, 85);
            bool IsRead(int[] i) => i[0] < used && i[1] % 5 + i[2] % 5 == 0;
            return Of([2, 421, 421], i => IsRead(i) ? coarse.At(i[0], i[1] / 5, i[2] / 5) : double.NaN);
        }
        const string test = "piececonst_r421_N1024_smooth2.mat";
        V5("piececonst_r421_N1024_smooth1.mat", ("coeff", Fine(1, 2)), ("sol", Fine(2, 2)));
        V5(test, ("coeff", Fine(3, 1)), ("sol", Fine(4, 1)));
        bench.AssertPredictsAsMeasured(
            Train("darcy", $"--train 2 {Narrow}"), $"--input ~/{test}:coeff[:1,::5,::5]", $"{test}:sol[:1,::5,::5]");
    }

    [Fact]
    public void Navier_stokes()
    {
        const string file = "NavierStokes_V1e-5_N1200_T20.mat";
        V5(file, ("u", FirstAndLast(1, 64, 64, 20)));
        var training = Train("navier-stokes", Narrow);
        bench.AssertPredictsAsMeasured(training, $"--series ~/{file}:u[2:,:,:,:10]", $"{file}:u[2:,:,:,10:]");
    }

    [Fact]
    public void Airfoil()
    {
        NdArray FirstTwo(int seed) => Blank(Noise(seed, 3, 221, 51), sample: 2);
        var mach = FirstTwo(3);
        bench.Write(
            ("NACA_Cylinder_X", FirstTwo(1)), ("NACA_Cylinder_Y", FirstTwo(2)),
            ("NACA_Cylinder_Q", Of([3, 5, 221, 51], i => i[1] == 4 ? mach.At(i[0], i[2], i[3]) : double.NaN)));
        bench.AssertPredictsAsMeasured(
            Train("airfoil", "--width 8 --heads 1"),
            "--coords ~/NACA_Cylinder_X.npy[1:2] ~/NACA_Cylinder_Y.npy[1:2]", "NACA_Cylinder_Q.npy[1:2,4]");
    }

    [Fact]
    public void Plasticity()
    {
        const string file = "plas_N987_T20.mat";
        V5(file, ("input", FirstAndLast(1, 101)), ("output", FirstAndLast(2, 101, 31, 20, 4)));
        var training = Train("plasticity", Narrow);
        bench.AssertPredictsAsMeasured(training, $"--input ~/{file}:input[2:]", $"{file}:output[2:]");
    }

    [Fact]
    public void Irregular_darcy_and_its_printed_and_written_run_files()
    {
        var (points, triangles) = Sheet(10, 229);
        V73("Darcy.mat", ("c_field", Samples(1, 2290)), ("u_field", Samples(2, 2290)),
            ("MeshNodes", Of([2, 2290], i => points.At(i[1], i[0]))),
            ("MeshElements", triangles.Map(n => n + 1).Transpose(1, 0)));
        var training = Train("irregular-darcy", "--train 2");
        bench.AssertPredictsAsMeasured(training, "--input ~/Darcy.mat:c_field[3:]", "Darcy.mat:u_field[3:]");

        File.WriteAllText(bench["printed.toml"], EsoCall.Run("preset", "irregular-darcy").Succeeded().Output);
        bench.Run("train ~/printed.toml --train 2 --test 1 --epochs 1 --out ~/printed.eso").Succeeded();
        bench.Run("train ~/model.eso.toml --out ~/again.eso").Succeeded();
        Assert.Equal(bench.Bytes(), bench.Bytes("printed.eso"));
        Assert.Equal(bench.Bytes(), bench.Bytes("again.eso"));
    }

    [Fact]
    public void Pipe_turbulence()
    {
        var (points, triangles) = Sheet(33, 81);
        V5("Turbulence.mat", ("Input", Samples(1, 2673)), ("Output", Samples(2, 2673)),
            ("nodes", Of([2673, 2], points.At)), ("elements", triangles.Map(n => n + 1).Transpose(1, 0)));
        bench.AssertPredictsAsMeasured(
            Train("pipe-turbulence", "--train 2"), "--input ~/Turbulence.mat:Input[3:]", "Turbulence.mat:Output[3:]");
    }

    [Fact]
    public void Heat_transfer_from_the_bases()
    {
        V5("lbe_ev_input.mat", ("Eigenvectors", Noise(3, 186, 128)));
        V5("lbe_ev_output.mat", ("Eigenvectors", Noise(4, 7199, 128)));
        HeatTransfer();
    }

    [SkippableFact]
    public void Heat_transfer_from_the_published_meshes()
    {
        foreach (string file in (string[])["InputMesh.stl", "Part_Mesh.mat"])
            File.Copy(SharedData.File($"data/heat-part/{file}"), bench[file]);
        HeatTransfer();
        Assert.Equal(7199, bench.Model.Schema.TargetDomain!.Mesh!.Nodes);
    }

    [Fact]
    public void Composite()
    {
        var (points, triangles) = Sheet(84, 98);
        V73("Composites.mat", ("T_field", FirstAndLast(1, 8232)), ("D_field", FirstAndLast(2, 8232)));
        var faces = Of([triangles.Shape[0], 4], i => i[1] == 0 ? 3 : triangles.At(i[0], i[1] - 1));
        V5("any name.mat", ("Points", points), ("Faces", faces));
        var training = Train("composite", "");
        bench.AssertPredictsAsMeasured(training, "--input ~/Composites.mat:T_field[2:]", "Composites.mat:D_field[2:]");
    }

    [Fact]
    public void Blood_flow_from_the_basis_alone()
    {
        V5("LBO_basis.mat", ("Eigenvectors", Noise(5, 1656, 64)));
        BloodFlow();
        bench.Predict("--param ~/BloodFlow.mat:BC_time[2:] --out ~/out.vtu").Refused("no mesh to write");
    }

    [SkippableFact]
    public void Blood_flow_from_the_published_basis_and_mesh()
    {
        File.Copy(SharedData.File("data/blood-vessel/LBO_basis.mat"), bench["LBO_basis.mat"]);
        BloodFlow();
        Assert.Equal(1656, bench.Model.Schema.Domain!.Mesh!.Nodes);
    }

    private static NdArray Blank(NdArray array, int sample)
    {
        int length = array.Values.Length / array.Shape[0];
        Array.Fill(array.Values, double.NaN, sample * length, length);
        return array;
    }

    private static NdArray FirstAndLast(int seed, params int[] shape) => Blank(Noise(seed, [3, .. shape]), sample: 1);

    // Two training samples, so that there is a spread at each node; an unused one; and the test sample.
    private static NdArray Samples(int seed, int nodes) => Blank(Noise(seed, 4, nodes), sample: 2);

    // A gently bent sheet: points [N, 3], and triangles [E, 3] counted from 0.
    private static (NdArray Points, NdArray Triangles) Sheet(int rows, int columns)
    {
        var places = Enumerable.Range(0, rows * columns).Select(new Grid(rows, columns).PlaceOf);
        double[] points = [.. places.SelectMany(at => (double[])[at.X, at.Y, Math.Sin(0.1 * at.X)])];
        double[] corners =
        [
            .. places.Where(at => at.X + 1 < columns && at.Y + 1 < rows).Select(at => at.Y * columns + at.X)
                .SelectMany(n => (double[])[n, n + 1, n + columns, n + 1, n + columns + 1, n + columns]),
        ];
        return (new([rows * columns, 3], points), new([corners.Length / 3, 3], corners));
    }

    private void HeatTransfer()
    {
        V73("HeatTransfer.mat", ("input", Samples(1, 186)), ("output", Samples(2, 7199)));
        bench.AssertPredictsAsMeasured(
            Train("heat-transfer", "--train 2"), "--input ~/HeatTransfer.mat:input[3:]", "HeatTransfer.mat:output[3:]");
    }

    private void BloodFlow()
    {
        NdArray[] velocity = [.. Enumerable.Range(1, 3).Select(seed => Noise(seed, 3, 1656, 121))];
        V5(
            "BloodFlow.mat", ("BC_time", Noise(4, 3, 121, 6)),
            ("velocity_x", velocity[0]), ("velocity_y", velocity[1]), ("velocity_z", velocity[2]));
        bench.Write(("truth", Of([1, 1656, 121, 3], i => velocity[i[3]].Values[(2 * 1656 + i[1]) * 121 + i[2]])));
        var training = Train("blood-flow", $"--train 2 {Narrow}");
        bench.AssertPredictsAsMeasured(training, "--param ~/BloodFlow.mat:BC_time[2:]", "truth.npy");
    }

    private EsoCall Train(string preset, string options) =>
        bench.Run($"train --preset {preset} --data ~/ {options}", "--train 1 --test 1 --epochs 1 --out ~/model.eso");

    // The product's writer, which is quick at these sizes; the reader is checked against independent files elsewhere.
    private void V5(string file, params (string Name, NdArray Array)[] arrays) => Write(bench[file], arrays);

    private void V73(string file, params (string Name, NdArray Array)[] arrays) =>
        File.WriteAllBytes(bench[file], MatlabFiles.V73(512, arrays));
}
