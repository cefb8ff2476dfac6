using System.IO.Compression;
using System.Text.Json.Nodes;
using Eso.Formats;
using Eso.Formats.Meshes;

namespace Eso.Tests.Formats.Meshes;

/// <summary>Files that solvers wrote, against what other readers found in them.</summary>
public sealed class SolverResultTests : IDisposable
{
    private readonly TempFolder folder = new();

    public void Dispose() => folder.Dispose();

    [SkippableTheory]
    [InlineData("calculix/c3d10.frd")]
    [InlineData("calculix/c3d20.frd")]
    [InlineData("vtk_cells/cell_data.vtu")]
    [InlineData("vtk_cells/hex27.vtu")]
    public void Values_lie_where_they_belong(string name)
    {
        var expected = JsonNode.Parse(File.ReadAllText(SharedData.File("results/expected.json")))["files"][name];
        var mesh = MeshFile.Read(SharedData.File("results/" + name));
        using var file = ArrayFile.Open(SharedData.File("results/" + name));
        int[][] cells = mesh.CellNodes();
        Assert.Equal(((int)expected["nodes"], (int)expected["cells"]), (mesh.Nodes, cells.Length));
        Assert.Equal(expected["times"]?.AsArray().GetValues<double>() ?? [], file.Times);
        if (expected["first_cell"] is JsonArray first)
            Assert.Equal(first.GetValues<int>(), cells[0]);
        Assert.NotEmpty(expected["variables"].AsObject());
        foreach (var (key, facts) in expected["variables"].AsObject())
        {
            var variable = file.Find(key);
            Assert.Equal((string)facts["on"] == "cell", variable.IsOnCells);
            double X(int row) => (variable.IsOnCells ? cells[row] : [row]).Average(node => mesh.Points[3 * node]);
            double[] values = variable.Read().Values;
            double moment = values.Chunk((int)facts["components"]).Select((row, i) => row[0] * X(i)).Sum();
            double tolerance = ((double?)expected["tolerance"] ?? 1e-6) * (double)facts["abs_sum"];
            Assert.Equal((double)facts["sum"], values.Sum(), tolerance);
            Assert.Equal((double)facts["moment"], moment, tolerance);
        }
    }

    [SkippableFact]
    public void An_export_of_OpenFOAM_gives_the_values_of_the_solver()
    {
        Unpack("data/step-flow/cases-as-vtk.zip");
        using var solver = ArrayFile.Open(SharedData.File("data/step-flow/cell_values.npz"));
        using var file = ArrayFile.Open(folder["run_001/VTK/run_001_105.vtm"]);
        Assert.Equal([105], file.Times);
        AssertClose(solver.Find("p").Read().Values[..1200], file.Find("p").Read().Values);
        var inPlane = file.Find("U").Read([AxisRange.All(1200), AxisRange.All(2)]);
        AssertClose(solver.Find("U").Read().Values[..2400], inPlane.Values);
    }

    [SkippableFact]
    public void The_von_Mises_stress_is_that_of_a_converter()
    {
        Unpack("data/loaded-plate/jobs.zip");
        using var converted = ArrayFile.Open(folder["run_001/job.vtu"]);
        using var file = ArrayFile.Open(folder["run_001/job.frd"]);
        AssertClose(converted.Find("mises").Read().Values, file.Find("STRESS.mises").Read().Values);
        AssertClose(converted.Find("U").Read().Values, file.Find("DISP").Read().Values);
    }

    private static void AssertClose(double[] expected, double[] actual)
    {
        double tolerance = 1e-5 * expected.Max(Math.Abs);
        Assert.Equal(expected, actual, (a, b) => Math.Abs(a - b) <= tolerance);
    }

    private void Unpack(string archive)
    {
        using var zip = ZipFile.OpenRead(SharedData.File(archive));
        foreach (var entry in zip.Entries.Where(entry => entry.FullName.StartsWith("run_001/")))
        {
            Directory.CreateDirectory(Path.GetDirectoryName(folder[entry.FullName]));
            entry.ExtractToFile(folder[entry.FullName]);
        }
    }
}
