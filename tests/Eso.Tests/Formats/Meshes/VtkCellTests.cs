using System.Xml.Linq;
using Eso.Data;
using Eso.Formats;
using Eso.Formats.Meshes;
using Eso.Geometry;
using Eso.Storage;
using static Eso.Tests.Formats.Meshes.VtkTexts;

namespace Eso.Tests.Formats.Meshes;

public sealed class VtkCellTests : IDisposable
{
    // A digit for each of x, y and z. The cells of higher order have VTK's own parametric coordinates, scaled.
    private const string Hexahedron =
        "000 300 330 030 003 303 333 033 100 200 310 320 130 230 010 020 103 203 313 323 133 233 013 023 "
        + "001 002 301 302 331 332 031 032 011 021 012 022 311 321 312 322 101 201 102 202 131 231 132 232 "
        + "110 210 120 220 113 213 123 223 111 211 121 221 112 212 122 222";

    private const string Tetrahedron =
        "000 500 050 005 100 200 300 400 410 320 230 140 040 030 020 010 001 002 003 004 401 302 203 104 "
        + "041 032 023 014 101 301 103 201 202 102 131 113 311 122 212 221 011 013 031 012 022 021 "
        + "110 130 310 120 220 210 111 211 121 112";

    private const string Wedge =
        "000 400 040 004 404 044 100 200 300 310 220 130 030 020 010 104 204 304 314 224 134 034 024 014 "
        + "001 002 003 401 402 403 041 042 043 110 210 120 114 214 124 101 201 301 102 202 302 103 203 303 "
        + "311 221 131 312 222 132 313 223 133 031 021 011 032 022 012 033 023 013 111 211 121 112 212 122 113 213 123";

    private const string LShape = "000 200 210 110 120 020 001 201 211 111 121 021";

    /// <summary>Of <see cref="LShape"/>, and not all the same way round.</summary>
    private static readonly int[][] Faces =
    [
        [0, 1, 2, 3, 4, 5], [6, 7, 8, 9, 10, 11], [0, 1, 7, 6], [7, 8, 2, 1], [2, 3, 9, 8], [9, 10, 4, 3],
        [4, 5, 11, 10], [5, 0, 6, 11],
    ];

    private readonly TempFolder folder = new();

    public void Dispose() => folder.Dispose();

    [Theory]
    [InlineData(72, Hexahedron, 27)]
    [InlineData(71, Tetrahedron, 125 / 6.0)]
    [InlineData(73, Wedge, 32)]
    [InlineData(69, "000 500 050 100 200 300 400 410 320 230 140 040 030 020 010 110 310 130 210 220 120", 12.5)]
    [InlineData(70, "000 300 330 030 100 200 310 320 130 230 010 020 110 210 120 220", 9)]
    [InlineData(70, "000 100 130 030 110 120 010 020", 3, "1 3 0")]
    [InlineData(68, "000 400 100 200 300", 4)]
    [InlineData(71, "000 800 080 008 400 440 040 004 404 044 330 303 323 033 222", 512 / 6.0)]
    [InlineData(73, "000 600 060 006 606 066 300 330 030 306 336 036 003 603 063 220 226 303 333 033 223", 108)]
    [InlineData(2, "000 100", 0)]
    [InlineData(4, "000 100 120", 3)]
    [InlineData(6, "000 010 100 110 200", 1.5)]
    [InlineData(15, "000 200 220 130 020 001 201 221 131 021", 5)]
    [InlineData(16, "100 200 310 220 120 010 101 201 311 221 121 011", 4)]
    [InlineData(30, "000 200 210 010 100 110", 2)]
    [InlineData(31, "000 200 020 001 201 021 100 110 010 101 111 011", 2)]
    [InlineData(
        33, "000 200 220 020 002 202 222 022 100 210 120 010 102 212 122 012 001 201 221 021 011 211 101 121", 8)]
    [InlineData(34, "000 600 060 300 330 030 220", 18)]
    [InlineData(35, "000 300 100 200", 3)]
    [InlineData(36, "000 400 440 040 200 420 240 020", 16)]
    [InlineData(37, "000 800 880 080 448 400 840 480 040 224 624 664 264 440 412 742 472 142 442", 512 / 3.0)]
    public void A_cell_is_filled_on_all_its_nodes_and_is_stored_and_written_as_it_came(
        int type, string nodes, double measure, string? degrees = null)
    {
        string data = degrees is null ? "" : Fields(onCells: Array("HigherOrderDegrees", degrees, 3));
        var mesh = Stored(MeshFile.Read(folder.Write("a.vtu", OneCell(type, nodes, data))));
        Assert.Equal(measure, Measure(mesh), 1e-9);
        Assert.Empty(new TidyMesh(mesh).UnusedNodes);
        Assert.Empty(new TidyMesh(mesh).FlatCells);

        VtuWriter.Write(folder["b.vtu"], mesh, []);
        var types = XDocument.Load(folder["b.vtu"]).Descendants().Single(e => e.Attribute("Name")?.Value == "types");
        Assert.Equal([(byte)type], Convert.FromBase64String(types.Value)[8..]);
        var back = MeshFile.Read(folder["b.vtu"]);
        Assert.Equal([[.. Enumerable.Range(0, mesh.Nodes)]], back.CellNodes());
        Assert.Equal(measure, Measure(back), 1e-9);
    }

    [Theory]
    [InlineData("Hexahedron", Hexahedron, 3)]
    [InlineData("Tetrahedron", Tetrahedron, 5)]
    [InlineData("Wedge", Wedge, 4)]
    public void Lagrange_nodes_lie_where_VTK_puts_them(string kind, string nodes, int degree) => Assert.Equal(
        nodes.Split(),
        LagrangeNodes.Of(Enum.Parse<CellKind>(kind), new(degree, degree, degree)).Select(n => $"{n.I}{n.J}{n.K}"));

    [Theory]
    [InlineData("1.0", true)]
    [InlineData("2.0", true)]
    [InlineData("2.1", false)]
    public void An_old_file_has_two_edges_of_a_hexahedron_swapped(string version, bool isOld)
    {
        var mesh = MeshFile.Read(folder.Write("a.vtu", OneCell(72, Hexahedron).Replace("'2.2'", $"'{version}'")));
        Assert.Equal(isOld ? [27, 30, 31, 28, 29, 32] : [27, 28, 29, 30, 31, 32], mesh.CellNodes()[0][27..33]);
    }

    [Theory]
    [InlineData("stream.vtu")]
    [InlineData("tables.vtu")]
    [InlineData("legacy.vtk")]
    public void A_concave_polyhedron_keeps_its_faces_turned_outward(string name)
    {
        var mesh = Stored(MeshFile.Read(folder.Write(name, Polyhedron(name))));
        VtuWriter.Write(folder["b.vtu"], mesh, []);
        foreach (var read in new[] { mesh, MeshFile.Read(folder["b.vtu"]) })
        {
            Assert.Equal(3, Measure(read), 1e-12);
            int[][] faces = read.Cells[0].Faces![0];
            Assert.Equal([5, 4, 3, 2, 1, 0], faces[0]);
            Assert.Equal([6, 7, 8, 9, 10, 11], faces[1]);
            Assert.Equal([1, 2, 8, 7], faces[3]);
        }
    }

    [Theory]
    [InlineData(72, "000 100 110 010 001", "Lagrange cell")]
    [InlineData(34, "000 100 010", "triangle7 with 3 nodes")]
    [InlineData(76, "000 100 010", "type 76")]
    [InlineData(42, "000 100 010 001", "faces are not given")]
    public void Names_the_fault(int type, string nodes, string message) =>
        TestFiles.AssertRefused(() => MeshFile.Read(folder.Write("a.vtu", OneCell(type, nodes))), message);

    [Fact]
    public void A_damaged_cell_is_refused_or_can_be_split() => TextFuzz.RunAndReach(250, random =>
    {
        string name = random.Pick("stream.vtu", "tables.vtu", "legacy.vtk", "lagrange.vtu");
        string text = name == "lagrange.vtu"
            ? OneCell(72, Hexahedron, Fields(onCells: Array("HigherOrderDegrees", "3 3 3", 3)))
            : Polyhedron(name);
        string path = folder.Put(name, random.Damage(System.Text.Encoding.UTF8.GetBytes(text)));
        return TextFuzz.ReadOrRefuse(name, () => Simplices.Of(MeshFile.Read(path)))?.Count > 0;
    });

    private static string Xyz(string nodes) => string.Join(' ', nodes.Where(char.IsDigit));

    private static string OneCell(int type, string nodes, string data = "", string faces = "") =>
        Vtu(Xyz(nodes), [[type, .. Enumerable.Range(0, nodes.Split().Length)]], data, faces);

    private static string Polyhedron(string name)
    {
        string stream = string.Join(' ', Faces.SelectMany(face => face.Prepend(face.Length)).Prepend(8));
        string tables = Array("face_connectivity", string.Join(' ', Faces.SelectMany(face => face)))
            + Array("face_offsets", "6 12 16 20 24 28 32 36")
            + Array("polyhedron_to_faces", "0 1 2 3 4 5 6 7") + Array("polyhedron_offsets", "8");
        return name switch
        {
            "stream.vtu" => OneCell(42, LShape, faces: Array("faces", stream) + Array("faceoffsets", "45")),
            "tables.vtu" => OneCell(42, LShape, faces: tables),
            _ => $"{MeshSamples.Vtk}UNSTRUCTURED_GRID\nPOINTS 12 int\n{Xyz(LShape)}\n"
                + $"CELLS 1 46\n45 {stream}\nCELL_TYPES 1\n42\n",
        };
    }

    private static double Measure(Mesh mesh)
    {
        var pieces = Simplices.Of(mesh);
        return Enumerable.Range(0, pieces.Count).Sum(i => FiniteElements.Measure(mesh.Points, pieces[i]));
    }

    private Mesh Stored(Mesh mesh)
    {
        var model = new SafeTensors();
        DomainFile.Add(model, "domain", new Domain(mesh));
        model.Save(folder["model.eso"]);
        return DomainFile.ReadMesh(SafeTensors.Load(folder["model.eso"]), "domain").Mesh!;
    }
}
