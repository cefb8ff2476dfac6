using System.Xml.Linq;
using Eso.Data;
using Eso.Formats;
using Eso.Formats.Meshes;
using Eso.Geometry;
using Eso.Storage;

namespace Eso.Tests.Formats.OpenFoam;

public class FoamMeshTests
{
    [Theory]
    [InlineData(null, false)]
    [InlineData(null, true)]
    [InlineData("LSB;label=32;scalar=64", true)]
    [InlineData("LSB;label=64;scalar=32", false)]
    [InlineData("MSB;label=64;scalar=64", false)]
    [InlineData("MSB;label=32;scalar=32", false)]
    public void Every_encoding_gives_the_same_cells_and_values(string? arch, bool packed)
    {
        using var foam = new SmallCase(arch, packed).WithMesh();
        foam.Field("1/p", "Scalar", 1, 1, 2, 3, 4, 5, -6.5);
        var mesh = MeshFile.Read(foam.Path);
        Assert.Equal(SmallCase.Points, mesh.Points);
        Assert.Equal(["hexahedron", "pyramid", "polyhedron", "wedge", "tetra"], mesh.Cells.Select(CellType.NameOf));
        Assert.Equal(SmallCase.Volumes, Volumes(mesh), (a, b) => Math.Abs(a - b) < 1e-12);
        Assert.Empty(MeshFaults.Of(mesh));
        using var file = ArrayFile.Open(foam.Path);
        Assert.Equal([1, 2, 3, 4, 5, -6.5], file.Find("p").Read().Values);
    }

    [Theory]
    [InlineData(1)]
    [InlineData(-1)]
    public void Cells_have_the_handedness_of_vtk_even_in_a_mirrored_mesh(int sign)
    {
        using var foam = new SmallCase().WithMesh();
        double[] points = [.. SmallCase.Points.Select(x => sign * 2 * x)];
        foam.Write("1/polyMesh/points", "vectorField", foam.Numbers(points, 3));
        Directory.CreateDirectory(foam["2"]);
        var mesh = MeshFile.Read(foam.Path);
        Assert.Equal(points, mesh.Points);
        int[][] cells = mesh.CellNodes();
        int Handedness(int cell, int third, int up)
        {
            Point3 Edge(int to) => Point3.At(points, cells[cell][to]) - Point3.At(points, cells[cell][0]);
            return Math.Sign(Edge(1).Cross(Edge(third)).Dot(Edge(up)));
        }
        int[] signs = [Handedness(0, 3, 4), Handedness(1, 3, 4), Handedness(3, 2, 3), Handedness(4, 2, 3)];
        Assert.Equal([1, 1, -1, 1], signs);
    }

    [Fact]
    public void A_model_file_and_a_vtu_file_keep_polyhedra_and_the_order_of_cells()
    {
        using var foam = new SmallCase().WithMesh();
        var mesh = MeshFile.Read(foam.Path) with { CellOrder = [5, 3, 0, 1, 2, 4] };
        var model = new SafeTensors();
        DomainFile.Add(model, "domain", new Domain(mesh));
        model.Save(foam["model.eso"]);
        var restored = DomainFile.ReadMesh(SafeTensors.Load(foam["model.eso"]), "domain").Mesh;
        Assert.Equal(mesh.CellNodes(), restored.CellNodes());
        Assert.Equal(mesh.Cells[2].Faces, restored.Cells[2].Faces);

        double[] volumes = Volumes(restored);
        VtuWriter.Write(foam["a.vtu"], restored, [], [("volume", 1, volumes)], [("force", 2, [1, 2])]);
        var arrays = XDocument.Load(foam["a.vtu"]).Descendants("DataArray")
            .ToDictionary(a => a.Attribute("Name").Value);
        byte[] Bytes(string name) => Convert.FromBase64String(arrays[name].Value);
        Assert.Equal([42, 13, 10, 14, 10, 12], Bytes("types")[8..]);
        Assert.Equal(volumes.SelectMany(BitConverter.GetBytes), Bytes("volume")[8..]);
        using var file = ArrayFile.Open(foam["a.vtu"]);
        Assert.Equal([1, 2], file.Find("force").Read().Values);
    }

    [Fact]
    public void A_concave_polyhedron_is_cut_without_overlap()
    {
        (double X, double Y)[] ell = [(2, 0), (2, 1), (1, 1), (1, 2), (0, 2), (0, 0)];
        double[] points = [.. Enumerable.Range(0, 12).SelectMany(i => new[] { ell[i % 6].X, ell[i % 6].Y, i / 6 })];
        var sides = Enumerable.Range(0, 6).Select(i => new[] { i, (i + 1) % 6, (i + 1) % 6 + 6, i + 6 });
        int[][] faces = [[5, 4, 3, 2, 1, 0], [6, 7, 8, 9, 10, 11], .. sides];
        var block = new CellBlock(CellKind.Polyhedron, 12, [.. Enumerable.Range(0, 12)]) { Faces = [faces] };
        Assert.Equal(3, Assert.Single(Volumes(new Mesh("ell", points, [block]))), 12);
    }

    [Fact]
    public void Cells_that_threads_share_keep_their_order()
    {
        // Each cell has faces of its own: a tetrahedron, or now and then a pyramid.
        const int count = 1 << 15;
        string[] Faces(int cell) => cell % 1000 == 999
            ? ["4(4 7 6 5)", "3(4 5 8)", "3(5 6 8)", "3(6 7 8)", "3(7 4 8)"]
            : ["3(0 3 1)", "3(0 1 4)", "3(1 3 4)", "3(3 0 4)"];
        var cells = Enumerable.Range(0, count);
        var owners = cells.SelectMany(cell => Faces(cell).Select(_ => cell));
        using var foam = new SmallCase().WithMesh();
        foam.Write("constant/polyMesh/faces", "faceList", $"({string.Concat(cells.SelectMany(Faces))})");
        foam.Write("constant/polyMesh/owner", "labelList", $"({string.Join(' ', owners)})");
        foam.Write("constant/polyMesh/neighbour", "labelList", "0()");
        var expected = cells.Select(cell => cell % 1000 == 999 ? "4 5 6 7 8" : "0 1 3 4");
        Assert.Equal(expected, MeshFile.Read(foam.Path).CellNodes().Select(nodes => string.Join(' ', nodes)));
    }

    [Fact]
    public void A_cell_that_its_faces_do_not_close_is_refused()
    {
        using var foam = new SmallCase().WithMesh();
        foam.Write("constant/polyMesh/neighbour", "labelList", "5(1 2 4 3 4)");
        Assert.Contains("do not close", Assert.Throws<InputException>(() => MeshFile.Read(foam.Path)).Message);
    }

    [Fact]
    public void A_faulty_cell_is_named_by_its_place_in_the_file()
    {
        var block = new CellBlock(CellKind.Tetrahedron, 4, [0, 1, 3, 4, 0, 1, 2, 3]);
        var mesh = new Mesh("flat", SmallCase.Points, [block]) { CellOrder = [1, 0] };
        Assert.Contains(MeshFaults.Of(mesh), fault => fault.Contains("in part (cell 0)"));
    }

    private static double[] Volumes(Mesh mesh)
    {
        var pieces = Simplices.Of(mesh);
        var volumes = new double[mesh.CellCount];
        foreach (var (piece, cell) in pieces.Cells.Index())
            volumes[mesh.CellOrder?[cell] ?? cell] += FiniteElements.Measure(mesh.Points, pieces[piece]);
        return volumes;
    }
}
