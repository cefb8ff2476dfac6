using System.Text;
using System.Text.Json.Nodes;
using Eso.Formats;
using Eso.Formats.Meshes;
using static Eso.Tests.Formats.Meshes.VtkTexts;

namespace Eso.Tests.Formats.Meshes;

/// <summary>Ghosts, pieces, blocks and times.</summary>
public sealed class VtkSetTests : IDisposable
{
    private readonly TempFolder folder = new();

    public void Dispose() => folder.Dispose();

    [Theory]
    [InlineData("vtkGhostType", "0 0 1 1", "0 0 1", new[] { 10.0, 11, 12 }, new[] { 7.0, 8 })]
    [InlineData("vtkGhostType", "0 0 0 0", "32 0 0", new[] { 11.0, 12, 13 }, new[] { 8.0, 9 })]
    [InlineData("vtkGhostType", "0 2 0 0", "0 0 0", new[] { 12.0, 13 }, new[] { 9.0 })]
    [InlineData("vtkGhostLevels", "0 2 0 0", "0 0 1", new[] { 10.0, 11, 12 }, new[] { 7.0, 8 })]
    public void Ghosts_enter_neither_mesh_nor_arrays(string name, string nodes, string cells, double[] x, double[] p)
    {
        string onNodes = Array("T", "10 11 12 13") + Array(name, nodes);
        string path = folder.Write("a.vtu", Chain([10, 11, 12, 13], onNodes, Array("p", "7 8 9") + Array(name, cells)));
        var mesh = MeshFile.Read(path);
        Assert.Equal(x, mesh.Points.Chunk(3).Select(point => point[0]));
        Assert.Equal(p.Select((_, i) => new[] { i, i + 1 }), mesh.CellNodes());
        Assert.Equal(x, Values(path, "T"));
        Assert.Equal(p, Values(path, "p"));
        TestFiles.AssertRefused(() => Values(path, "vtkGhostType"), "left out");
    }

    [Fact]
    public void A_shared_node_is_one_node_with_the_value_of_its_owner()
    {
        string path = Parallel(
            Chain([0, 1, 2], Array("T", "0 -1 -1") + Array("vtkGhostType", "0 1 1"), Array("vtkGhostType", "0 1")),
            Xml("UnstructuredGrid", "<Piece NumberOfPoints='0' NumberOfCells='0'/>"),
            Chain([2, 1], Array("T", "2 1")));
        Assert.Equal([[0, 1], [2, 1]], MeshFile.Read(path).CellNodes());
        Assert.Equal([0, 1, 2], Values(path, "T"));
    }

    [Fact]
    public void Pieces_that_overlap_without_flags_give_each_cell_once()
    {
        string path = Parallel(Chain([0, 1, 2], "", Array("p", "7 8")), Chain([1, 2, 3], "", Array("p", "8 9")));
        Assert.Equal([[0, 1], [1, 2], [2, 3]], MeshFile.Read(path).CellNodes());
        Assert.Equal([7, 8, 9], Values(path, "p"));
    }

    [Fact]
    public void The_sides_of_a_crack_stay_apart()
    {
        Assert.Equal(7, MeshFile.Read(Parallel(Chain([0, 1, 1, 2, 3]), Chain([3, 4, 5]))).Nodes);
        string Side(double[] x, string ids) => Chain(x, Array("GlobalNodeId", ids));
        Assert.Equal(5, MeshFile.Read(Parallel(Side([0, 1], "0 1"), Side([1, 2], "2 3"), Side([2, 3], "3 4"))).Nodes);
    }

    [Fact]
    public void Blocks_are_joined_and_keep_their_own_variables()
    {
        folder.Write("s.vtu", Chain([0, 1], Array("T", "1 2")));
        folder.Write("f.vtu", Chain([1, 2, 3], Array("T", "3 4 5"), Array("p", "8 9")));
        string path = folder.Write("a.vtm", Xml("vtkMultiBlockDataSet",
            "<DataSet name='solid' file='s.vtu'/><Block name='fluid'><DataSet name='air' file='f.vtu'/></Block>"));
        Assert.Equal([[0, 1], [2, 3], [3, 4]], MeshFile.Read(path).CellNodes());
        Assert.Equal([1, 2, 3, 4, 5], Values(path, "T"));
        Assert.Equal([1, 2, double.NaN, double.NaN, double.NaN], Values(path, "solid/T"));
        Assert.Equal([double.NaN, 8, 9], Values(path, "fluid/air/p"));
        TestFiles.AssertRefused(() => Values(path, "p"), "fluid/air/p");
    }

    [Fact]
    public void A_collection_gives_each_time_and_names_all_its_files()
    {
        using var file = ArrayFile.Open(Collection());
        Assert.Equal([0.5, 10], file.Times);
        Assert.Equal([4, 5, 6, 7], file.Find("T").Read().Values);
        Assert.Equal([1, 2, 3], file.AtTime(0)!.Find("T").Read().Values);
        Assert.Equal(
            ["0.vtu", "1.vtu", "a.pvtu", "l.vtu", "r.vti"], file.LinkedFiles.Select(Path.GetFileName).Order());
    }

    [Fact]
    public void A_missing_time_is_refused_only_when_it_is_read()
    {
        string path = Collection();
        File.Delete(folder["1.vtu"]);
        using var file = ArrayFile.Open(path);
        TestFiles.AssertRefused(() => file.AtTime(0), "a.pvtu", "1.vtu", "does not exist");
    }

    [Theory]
    [InlineData("<DataSet timestep='1' file='l.vtu'/><DataSet timestep='1' file='0.vtu'/>", "several files")]
    [InlineData("<DataSet timestep='1' file='l.vtu'/><DataSet file='0.vtu'/>", "some have none")]
    [InlineData("<DataSet timestep='0,5' file='l.vtu'/>", "timestep")]
    [InlineData("<DataSet timestep='1' file='b.pvd'/>", "of one time")]
    public void Names_the_fault(string entries, string message)
    {
        Collection();
        TestFiles.AssertRefused(() => MeshFile.Read(folder.Write("b.pvd", Xml("Collection", entries))), message);
    }

    [Fact]
    public void A_damaged_set_is_refused_or_has_a_row_for_each_node_and_cell() => TextFuzz.RunAndReach(150, random =>
    {
        string path = Collection(), name = random.Pick("a.pvd", "a.pvtu", "0.vtu", "r.vti");
        folder.Put(name, random.Damage(Encoding.UTF8.GetBytes(File.ReadAllText(folder[name]))));
        return TextFuzz.ReadOrRefuse(folder.Root, () =>
        {
            var last = VtkLinksOf(path);
            foreach (var dataset in new[] { last, last.AtTime?.Invoke(0) ?? last })
            {
                var mesh = dataset.Mesh();
                int Rows(DataArray array) => array.Values().Length / array.Components;
                Assert.All(dataset.PointData.Arrays.ConvertAll(Rows), rows => Assert.Equal(mesh.Nodes, rows));
                Assert.All(dataset.CellData.Arrays.ConvertAll(Rows), rows => Assert.Equal(mesh.CellCount, rows));
            }
            return last;
        }) is not null;
    });

    [SkippableFact]
    public void Each_block_that_VTK_wrote_has_its_own_values()
    {
        var expected = JsonNode.Parse(File.ReadAllText(SharedData.File("results/expected.json")))["files"];
        var blocks = expected["vtk_sets/blocks.vtm"]["blocks"].AsObject();
        Assert.Equal(2, blocks.Count);
        foreach (var (block, facts) in blocks)
        {
            foreach (var (name, variable) in facts["variables"].AsObject())
            {
                double[] values = Values(SharedData.File("results/vtk_sets/blocks.vtm"), $"{block}/{name}");
                Assert.Equal((double)variable["sum"], values.Where(double.IsFinite).Sum(), 1e-6);
            }
        }
    }

    private static Dataset VtkLinksOf(string path) =>
        InputFile.Guard(path, () => VtkLinks.Read(path, new MemoryStream(File.ReadAllBytes(path))));

    private string Parallel(params string[] pieces)
    {
        foreach (var (i, piece) in pieces.Index())
            folder.Write($"{i}.vtu", piece);
        string sources = string.Concat(pieces.Select((_, i) => $"<Piece Source='{i}.vtu'/>"));
        return folder.Write("a.pvtu", Xml("PUnstructuredGrid", sources));
    }

    /// <summary>Two pieces at the first time, and two parts at the second, which is listed first.</summary>
    private string Collection()
    {
        Parallel(
            Chain([0, 1, 2], Array("T", "1 2 3"), Array("vtkGhostType", "0 1")), Chain([1, 2], Array("T", "2 3")));
        folder.Write("l.vtu", Chain([0, 1], Array("T", "4 5")));
        folder.Write("r.vti", Xml("ImageData", $"<Piece Extent='1 2 0 0 0 0'>{Fields(Array("T", "6 7"))}</Piece>"));
        return folder.Write("a.pvd", Xml("Collection",
            "<DataSet timestep='10' part='0' file='l.vtu'/><DataSet timestep='1e1' part='1' file='r.vti'/>"
            + "<DataSet timestep='0.5' group='' part='0' file='a.pvtu'/>"));
    }
}
