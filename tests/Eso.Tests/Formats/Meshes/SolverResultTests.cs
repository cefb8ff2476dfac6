using System.IO.Compression;
using System.Text.Json.Nodes;
using Eso.Data;
using Eso.Formats;
using Eso.Formats.Meshes;

namespace Eso.Tests.Formats.Meshes;

/// <summary>Files that solvers wrote, against what other readers found in them.</summary>
public sealed class SolverResultTests : IDisposable
{
    private readonly TempFolder folder = new();

    public void Dispose() => folder.Dispose();

    /// <summary>Every file with a mesh. The workbook has tests of its own.</summary>
    public static TheoryData<string> Names => SharedData.Exists
        ? [.. Expected().AsObject().Where(file => (int)file.Value["nodes"] > 0).Select(file => file.Key)]
        : ["absent"];

    [SkippableTheory]
    [MemberData(nameof(Names))]
    public void Values_lie_where_they_belong(string name)
    {
        // That deck's witness missed its mid-side nodes. It lists the 175 nodes of its twin in small fields.
        var expected = Expected()[name.Replace("large_field", "small_field")];
        string path = SharedData.File($"results/{name}{(Path.HasExtension(name) ? "" : "/case.foam")}");
        var mesh = MeshFile.Read(path);
        int[][] cells = mesh.CellNodes();
        Assert.Equal(((int)expected["nodes"], (int)expected["cells"]), (mesh.Nodes, cells.Length));
        double share = (double?)expected["tolerance"] ?? 1e-6;
        foreach (var (axis, sum) in expected["coord_sum"].AsArray().GetValues<double>().Index())
            Assert.Equal(sum, mesh.Points.Where((_, i) => i % 3 == axis).Sum(), share * mesh.Points.Sum(Math.Abs));
        if (expected["first_cell"] is JsonArray first)
            Assert.Equal(first.GetValues<int>(), cells[0]);

        using var file = ArrayFile.Open(path);
        Assert.Equal(expected["times"]?.AsArray().GetValues<double>() ?? [], file.Times);
        foreach (var (key, facts) in expected["variables"].AsObject())
            Check(file.Find(key), facts);
        foreach (var (key, facts) in expected["variables_at_time_0"]?.AsObject() ?? [])
            Check(file.AtTime(0).Find(key), facts);

        void Check(ArrayVariable variable, JsonNode facts)
        {
            Assert.Equal((string)facts["on"] == "cell", variable.IsOnCells);
            double X(int row) => (variable.IsOnCells ? cells[row] : [row]).Average(node => mesh.Points[3 * node]);
            double[] values = AtLastTime(variable);
            double[] moments = [.. values.Chunk((int)facts["components"]).Select((row, i) => row[0] * X(i))];
            Assert.Equal((int?)facts["missing"] ?? 0, values.Count(double.IsNaN));
            double tolerance = share * (double)facts["abs_sum"];
            Assert.Equal((double)facts["sum"], values.Where(double.IsFinite).Sum(), tolerance);
            Assert.Equal((double)facts["moment"], moments.Where(double.IsFinite).Sum(), tolerance);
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

    private static JsonNode Expected() =>
        JsonNode.Parse(File.ReadAllText(SharedData.File("results/expected.json")))["files"];

    // An array with axes of its own is put in the order of the nodes as a source is.
    private static double[] AtLastTime(ArrayVariable variable)
    {
        if (variable.Axes is null)
            return variable.Read().Values;
        var layout = new Layout(SourceText.ParseAxes(string.Join(',', variable.Axes)), variable.Shape);
        double[] frames = layout.Samples(variable.Read().Values, layout.Grid).Single();
        return frames[^(frames.Length / layout.Frames)..];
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
