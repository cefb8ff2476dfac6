using Eso.Data;
using Eso.Formats;
using Eso.Geometry;
using static Eso.Tests.Geometry.Specimens;

namespace Eso.Tests.Cli;

public sealed class BasisCommandTests : IDisposable
{
    private readonly TempFolder folder = new();

    public void Dispose() => folder.Dispose();

    [Fact]
    public void Writes_the_basis_of_arrays_and_keeps_its_input()
    {
        var square = Square(4);
        string path = folder["mesh.npz"], output = folder["basis.npz"];
        ArrayWriter.Write(path, [
            new("p", new NdArray([25, 3], square.Points), StoredType.Float64),
            new("c", new NdArray([16, 4], [.. square.Cells[0].Nodes.Select(node => node + 1.0)]), StoredType.Float64),
        ]);
        string[] call = ["basis", "--nodes", $"{path}:p", "--cells", $"{path}:c", "--json"];

        var result = EsoCall.Run([.. call, "--modes", "7", "--out", output]).Succeeded();
        var expected = Eigenbasis.Of(square, 7);
        Assert.Equal((25, 7), (result.Number("nodes"), result.Number("modes")));
        Assert.Equal(expected.Values, result.Numbers("eigenvalues"));
        Assert.Equal(expected.Values, Source.Parse($"{output}:eigenvalues").Read().Values);
        var vectors = Source.Parse($"{output}:eigenvectors").Read();
        Assert.Equal([25, 7], vectors.Shape);
        Assert.Equal(expected.Vectors, vectors.Values);

        Assert.Equal(25, EsoCall.Run([.. call, "--out", output]).Succeeded().Number("modes"));
        EsoCall.Run([.. call, "--modes", "128", "--out", output]).Refused("mesh.npz", "at most 25");
        EsoCall.Run([.. call, "--out", path]).Refused("mesh.npz");
    }

    [Fact]
    public void Reads_a_mesh_file_and_says_what_it_repaired()
    {
        File.WriteAllText(folder["part.off"], "OFF\n4 1 0\n0 0 0\n1 0 0\n0 1 0\n5 5 0\n3 0 1 2\n");
        var result = EsoCall.Run("basis", folder["part.off"], "--out", folder["basis.npz"], "--json").Succeeded();
        AssertClose([0, 12, 36], Source.Parse($"{folder["basis.npz"]}:eigenvalues").Read().Values, 1e-10);
        Assert.Contains("unused (node 3)", result.Error);
    }

    [SkippableFact]
    public void Matches_the_published_eigenvalues_of_the_blood_vessel() => AssertPublished(
        "data/blood-vessel/LBO_basis.mat",
        "--nodes", SharedData.File("data/blood-vessel/coordinates.csv"),
        "--cells", SharedData.File("data/blood-vessel/elements.csv"));

    [SkippableFact]
    public void Matches_the_published_eigenvalues_of_the_heat_parts_surface() =>
        AssertPublished("data/heat-part/lbe_ev_input.mat", SharedData.File("data/heat-part/InputMesh.stl"));

    private void AssertPublished(string published, params string[] mesh)
    {
        EsoCall.Run(["basis", .. mesh, "--modes", "128", "--out", folder["basis.npz"]]).Succeeded();
        double[] expected = Source.Parse($"{SharedData.File(published)}:Eigenvalues").Read().Values;
        AssertClose([0, .. expected[1..]], Source.Parse($"{folder["basis.npz"]}:eigenvalues").Read().Values, 0, 1e-5);
    }
}
