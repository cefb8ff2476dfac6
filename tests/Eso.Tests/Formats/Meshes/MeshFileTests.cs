using System.Text;
using System.Text.Json.Nodes;
using System.Xml.Linq;
using Eso.Formats;
using Eso.Formats.Meshes;
using Eso.Geometry;
using static Eso.Tests.Formats.Meshes.MeshSamples;

namespace Eso.Tests.Formats.Meshes;

public sealed class MeshFileTests : IDisposable
{
    private readonly TempFolder folder = new();

    public static TheoryData<string> Names => [.. All.Keys];

    public static TheoryData<string> TextNames => [.. Text.Keys];

    public void Dispose() => folder.Dispose();

    [Theory, MemberData(nameof(Names))]
    public void Reads_every_encoding(string name) => AssertRectangle(Read(name, All[name]));

    [Theory, MemberData(nameof(TextNames))]
    public void Reads_text_as_people_save_it(string name)
    {
        string text = Text[name];
        string[] forms =
        [
            text.Replace("\n", "\r\n"), text.Replace('\n', '\r'),
            text.ToUpperInvariant(), text.Replace("2.5", "0.25D+01"),
        ];
        Encoding[] encodings = [Encoding.UTF8, Encoding.Unicode, Encoding.BigEndianUnicode, Encoding.UTF32];
        foreach (string form in forms)
        {
            foreach (var encoding in encodings)
                AssertRectangle(Read(name, [.. encoding.Preamble, .. encoding.GetBytes(form)]));
        }
    }

    [Theory]
    [InlineData("a.off", "3 0 2 3", "3 0 2 4", "cell 1 (counting from 0) uses node 4")]
    [InlineData("a.off", "4 2 0", "2000000000 2 0", "cut short")]
    [InlineData("a.obj", "2.5 1", "nan 1", "node 3 (counting from 1) has x = NaN")]
    [InlineData("a.obj", "2.5", "2,5", "line 2: found '2,5'")]
    [InlineData("a.obj", "v 2.5 0", "v 2.5\u00a00", "no-break space")]
    [InlineData("a.obj", "0\nv 2.5 0 0", "0 v 2.5 0 0", "line 1: found 'v'")]
    [InlineData("a.obj", " -1\n", "", "cut short")]
    [InlineData("a.stl", "endsolid a\n", "endso", "cut short")]
    [InlineData("a.off", "0 2 3\n", "0 2 3\0\0", "in place of a number")]
    [InlineData("a.ply", "face 2", "face 1", "more data")]
    [InlineData("2.msh", "9 7 1", "9 7 2", "element 2 uses node 2")]
    [InlineData("5.vtk", "5 5", "5 42", "polyhedron")]
    public void Names_the_fault(string name, string good, string bad, string message) =>
        TestFiles.AssertRefused(() => Read(name, Text[name].Replace(good, bad)), message);

    [Theory]
    [InlineData("STRUCTURED_POINTS\nDIMENSIONS 2 2 2\nORIGIN 1 0 0\nSPACING 2 1 1", new[] { 0, 1, 3, 2, 4, 5, 7, 6 })]
    [InlineData(
        "RECTILINEAR_GRID\nDIMENSIONS 2 1 2\n" +
        "X_COORDINATES 2 int\n1 3\nY_COORDINATES 1 int\n0\nZ_COORDINATES 2 int\n0 1",
        new[] { 0, 1, 3, 2 })]
    [InlineData(
        "POLYDATA\nPOINTS 4 int\n1 0 0 3 0 0 1 1 0 3 1 0\nTRIANGLE_STRIPS 1 5\n4 0 1 2 3",
        new[] { 0, 1, 2, 3 })]
    public void Builds_implied_cells(string dataset, int[] nodes)
    {
        var mesh = Read("a.vtk", Vtk + dataset);
        Assert.Equal(nodes, Assert.Single(mesh.Cells).Nodes);
        Assert.Equal([1, 0, 0, 3, 0, 0], mesh.Points[..6]);
    }

    [Fact]
    public void Joins_pieces()
    {
        string Piece(int x) =>
            "<Piece NumberOfPoints='1' NumberOfCells='1'>" +
            $"<Points><DataArray type='Int8' NumberOfComponents='3'>{x} 0 0</DataArray></Points>" +
            "<Cells><DataArray type='Int8' Name='connectivity'>0</DataArray>" +
            "<DataArray type='Int8' Name='offsets'>1</DataArray>" +
            "<DataArray type='Int8' Name='types'>1</DataArray></Cells></Piece>";
        var mesh = Read("a.vtu", $"<VTKFile><UnstructuredGrid>{Piece(5)}{Piece(7)}</UnstructuredGrid></VTKFile>");
        Assert.Equal([5, 0, 0, 7, 0, 0], mesh.Points);
        Assert.Equal([0, 1], mesh.Cells[0].Nodes);
    }

    [Fact]
    public void Written_files_read_back()
    {
        const string Name = "<T> & \"é\"";
        CellBlock OneCell(CellType type) => new(type.Kind, type.Nodes, [.. Enumerable.Range(0, type.Nodes)]);
        List<CellBlock> cells = [.. CellType.ByVtk.Values.Select(OneCell)];
        Assert.Equal(26, cells.Count);
        double[] points = [.. Enumerable.Range(0, 81).Select(i => Math.Sin(i))];
        VtuWriter.Write(folder["a.vtu"], new("a", points, cells), [(Name, 2, points[..54])]);
        var read = MeshFile.Read(folder["a.vtu"]);
        Assert.Equal(cells, read.Cells, (a, b) => a.Kind == b.Kind && a.Nodes.SequenceEqual(b.Nodes));
        using var file = ArrayFile.Open(folder["a.vtu"]);
        Assert.Equal(points, file.Find("points").Read().Values);
        Assert.Equal([27, 2], file.Find(Name).Shape);
        Assert.Equal(points[..54], file.Find(Name).Read().Values);

        VtuWriter.Write(folder["b.vtu"], new("b", Points, []), []);
        Assert.Equal([0, 1, 2, 3], MeshFile.Read(folder["b.vtu"]).Cells.Single(b => b.Kind == CellKind.Vertex).Nodes);
        VtuWriter.WriteCollection(folder["a.pvd"], [("a&b.vtu", 0.5)]);
        var entry = XDocument.Load(folder["a.pvd"]).Descendants("DataSet").Single();
        Assert.Equal(("a&b.vtu", "0.5"), (entry.Attribute("file").Value, entry.Attribute("timestep").Value));
    }

    [SkippableFact]
    public void Reads_the_files_of_other_programs()
    {
        var files = JsonNode.Parse(File.ReadAllText(SharedData.File("formats/expected.json")))["files"].AsObject();
        var meshes = files.Where(file => MeshFile.HasKnownExtension(file.Key)).ToList();
        string[] extensions = [.. meshes.Select(file => Path.GetExtension(file.Key).ToLowerInvariant())];
        Assert.Equal([".msh", ".obj", ".off", ".ply", ".stl", ".vtk", ".vtu"], extensions.Distinct().Order());
        Assert.Contains(meshes, file => file.Value["connectivity_sum"] is not null);
        Assert.Contains(meshes, file => file.Value["point_data"]?.AsObject().Count > 0);
        Assert.All(meshes, file =>
        {
            string path = SharedData.File("formats/" + file.Key);
            var expected = file.Value;
            var mesh = MeshFile.Read(path);
            Assert.Equal((int)expected["nodes"], mesh.Nodes);
            Assert.Equal(expected["cells"].AsObject().ToDictionary(kind => kind.Key, kind => (int)kind.Value),
                mesh.Cells.ToDictionary(CellType.NameOf, block => block.Count));
            double magnitude = (double)expected["coord_abs_sum"];
            Assert.Equal((double)expected["coord_sum"], mesh.Points.Sum(), 1e-6 * magnitude);
            Assert.Equal(magnitude, mesh.Points.Sum(Math.Abs), 1e-6 * magnitude);
            if (expected["connectivity_sum"] is { } sum)
                Assert.Equal((int)sum, mesh.Cells.Sum(block => block.Nodes.Sum()));
            foreach (var (name, array) in expected["point_data"]?.AsObject() ?? [])
            {
                using var arrays = ArrayFile.Open(path);
                double weighted = TestFiles.WeightedSum(arrays.Find(name).Read().Values);
                Assert.Equal((double)array["weighted_sum"], weighted, 1e-9 * Math.Abs(weighted));
                Assert.Equal((string)array["dtype"], arrays.Find(name).DType);
            }
        });
    }

    private static void AssertRectangle(Mesh mesh)
    {
        Assert.Equal(Points, mesh.Points);
        Assert.Equal(CellKind.Triangle, Assert.Single(mesh.Cells).Kind);
        Assert.Equal(Triangles, mesh.Cells[0].Nodes);
    }

    private Mesh Read(string name, string text) => Read(name, Encoding.UTF8.GetBytes(text));

    private Mesh Read(string name, byte[] bytes)
    {
        File.WriteAllBytes(folder[name], bytes);
        return MeshFile.Read(folder[name]);
    }
}
