using System.IO.Compression;
using System.Text.Json;
using Eso.Formats;
using Eso.Formats.Meshes;

namespace Eso.Tests.Formats.OpenFoam;

/// <summary>Cases that OpenFOAM wrote, against what other readers found in them.</summary>
public class FoamWitnessTests
{
    [SkippableTheory]
    [InlineData("ascii")]
    [InlineData("binary")]
    [InlineData("compressed")]
    [InlineData("decomposed")]
    public void A_case_holds_what_vtk_finds(string name)
    {
        var all = JsonElement.Parse(File.ReadAllText(SharedData.File("results/expected.json")));
        var expected = all.GetProperty("files").GetProperty($"openfoam/{name}");
        double[] Numbers(string key) => expected.GetProperty(key).Deserialize<double[]>();
        string path = SharedData.File($"results/openfoam/{name}/case.foam");
        var mesh = MeshFile.Read(path);
        Assert.Equal(expected.GetProperty("nodes").GetInt32(), mesh.Nodes);
        Assert.Equal(expected.GetProperty("cells").GetInt32(), mesh.CellCount);
        for (int axis = 0; axis < 3; axis++)
            Assert.Equal(Numbers("coord_sum")[axis], mesh.Points.Chunk(3).Sum(point => point[axis]), 1e-5);

        using var file = ArrayFile.Open(path);
        Assert.Equal(Numbers("times"), file.Times);
        Assert.Equal(["U", "p"], file.Variables.Select(variable => variable.Name));
        Assert.Equal("phi", Assert.Single(file.Skipped).Name);
        double[] x = [.. mesh.CellNodes().Select(nodes => nodes.Average(node => mesh.Points[3 * node]))];
        foreach (var variable in file.Variables)
        {
            double Stated(string key) =>
                expected.GetProperty("variables").GetProperty(variable.Name).GetProperty(key).GetDouble();
            double[] values = variable.Read().Values;
            double moment = values.Chunk((int)Stated("components")).Zip(x, (row, at) => row[0] * at).Sum();
            Assert.Equal(Stated("sum"), values.Sum(), 1e-6 * Stated("abs_sum"));
            Assert.Equal(Stated("moment"), moment, 1e-6 * Stated("abs_sum"));
        }
    }

    [SkippableTheory]
    [InlineData(1)]
    [InlineData(26)]
    [InlineData(60)]
    public void A_run_of_the_step_flow_equals_its_row_of_the_arrays(int run)
    {
        using var zip = ZipFile.OpenRead(SharedData.File("data/step-flow/cases.zip"));
        using var folder = new TempFolder();
        string prefix = $"run_{run:000}/";
        foreach (var entry in zip.Entries.Where(e => e.FullName.StartsWith(prefix, StringComparison.Ordinal)))
        {
            Directory.CreateDirectory(Path.GetDirectoryName(folder[entry.FullName]));
            entry.ExtractToFile(folder[entry.FullName]);
        }
        using var foam = ArrayFile.Open(folder[prefix + "case.foam"]);
        using var arrays = ArrayFile.Open(SharedData.File("data/step-flow/cell_values.npz"));
        double[] Row(string name, int length) => arrays.Find(name).Read().Values.Chunk(length).ElementAt(run - 1);
        Assert.Equal(Row("p", 1200), foam.Find("p").Read().Values);
        Assert.Equal(Row("U", 2400), foam.Find("U").Read().Values.Chunk(3).SelectMany(u => u[..2]));
    }
}
