using System.IO.Compression;
using System.Text;
using Eso.Formats;
using Eso.Formats.Meshes;
using Eso.Geometry;
using static Eso.Tests.Formats.TestFiles;

namespace Eso.Tests.Formats.Meshes;

public sealed class MeshPropertyTests : IDisposable
{
    private static readonly string[] Grids =
    [
        "STRUCTURED_POINTS\nDIMENSIONS 2 2 1\nORIGIN 1 0 0\nSPACING 2 1 1\n"
            + "CELL_DATA 1\nCOLOR_SCALARS c 3\n0 0 1\nLOOKUP_TABLE t 1\n0 0 0 1\n",
        "RECTILINEAR_GRID\nDIMENSIONS 2 1 2\n"
            + "X_COORDINATES 2 int\n1 3\nY_COORDINATES 1 int\n0\nZ_COORDINATES 2 int\n0 1\n",
        "STRUCTURED_GRID\nFIELD f 2\nt 1 1 double\n0.5\ns 1 2 string\na\nb\n"
            + "DIMENSIONS 2 1 1\nPOINTS 2 int\n0 0 0 1 0 0\nMETADATA\nCOMPONENT_NAMES\nx\ny\nz\n\n"
            + "POINT_DATA 2\nVECTORS v float\n1 2 3 4 5 6\nSCALARS b bit\n0 1\n",
    ];

    private readonly TempFolder folder = new();

    public void Dispose() => folder.Dispose();

    [Fact]
    public void A_text_mesh_reads_the_same_however_it_was_saved() => TextFuzz.Run(200, random =>
    {
        var expected = new MeshTexts(random);
        string name = random.Pick(MeshTexts.Names);
        var mesh = MeshFile.Read(folder.Put(name, random.Save(expected.Text(name))));
        Assert.Equal(expected.Points, mesh.Points);
        Assert.Equal(expected.Triangles, Assert.Single(mesh.Cells).Nodes);
    });

    [Fact]
    public void A_cut_mesh_is_refused_or_right_as_far_as_its_format_can_tell() => TextFuzz.RunAndReach(300, random =>
    {
        var text = new MeshTexts(random);
        bool isText = random.OneIn(2);
        string name = isText ? random.Pick(MeshTexts.Names) : AnySample(random);
        double[] points = isText ? text.Points : MeshSamples.Points;
        int[] triangles = isText ? text.Triangles : MeshSamples.Triangles;
        byte[] bytes = isText ? Encoding.UTF8.GetBytes(text.Text(name)) : MeshSamples.All[name];
        if (Read(name, bytes[..random.Next(bytes.Length)]) is not { } mesh)
            return false;

        // OBJ and legacy VTK have no mark at their end.
        int[] nodes = [.. mesh.Cells.SelectMany(block => block.Nodes)];
        bool open = Path.GetExtension(name) is ".obj" or ".vtk";
        Assert.Equal(open ? triangles[..nodes.Length] : triangles, nodes);
        int sure = open && nodes.Length == 0 ? mesh.Points.Length - 1 : points.Length;
        Assert.Equal(points[..sure], mesh.Points[..sure]);
        return nodes.Length > 0;
    });

    [Fact]
    public void A_damaged_file_is_refused_or_gives_a_sound_mesh_and_arrays() => TextFuzz.RunAndReach(1000, random =>
    {
        string text = random.Pick(MeshTexts.Names);
        string sample = AnySample(random);
        var (name, bytes) = random.Next(8) switch
        {
            0 => ("a.vtk", Encoding.UTF8.GetBytes(MeshSamples.Vtk + random.Pick(Grids))),
            < 4 => (text, Encoding.UTF8.GetBytes(new MeshTexts(random).Text(text))),
            _ => (sample, MeshSamples.All[sample]),
        };
        var mesh = Read(name, random.Damage(bytes));
        if (mesh is not null)
        {
            Assert.True(mesh.Nodes > 0 && mesh.Points.All(double.IsFinite));
            Assert.All(mesh.Cells, block => Assert.Equal(0, block.Nodes.Length % block.NodesPerCell));
            Assert.All(mesh.Cells.SelectMany(block => block.Nodes), node => Assert.InRange(node, 0, mesh.Nodes - 1));
        }
        var arrays = !ArrayFile.HasKnownExtension(name) ? null : TextFuzz.ReadOrRefuse(name, () =>
        {
            using var file = ArrayFile.Open(folder[name]);
            return file.Variables.Select(variable => variable.Read()).ToList();
        });
        Assert.All(arrays ?? [], array => Assert.Equal(array.Shape.Aggregate((a, b) => a * b), array.Values.Length));
        return mesh?.Cells.Count > 0 && arrays?.Count > 0;
    });

    [Fact]
    public void A_changed_byte_among_zlib_blocks_is_refused_or_harmless() => TextFuzz.Run(100, random =>
    {
        string name = $"{random.OneIn(2)}ZLibraw.vtu";
        byte[] bytes = [.. MeshSamples.All[name]];
        bytes[random.Next(bytes.IndexOf("\n_"u8) + 2, bytes.Length)] ^= (byte)random.Next(1, 256);
        if (Read(name, bytes) is { } mesh)
        {
            Assert.Equal(MeshSamples.Points, mesh.Points);
            Assert.Equal(MeshSamples.Triangles, Assert.Single(mesh.Cells).Nodes);
        }
    });

    [Fact]
    public void A_written_mesh_comes_back_exactly() => TextFuzz.Run(20, random =>
    {
        int nodes = random.Next(1, 30), components = random.Next(1, 5);
        double[] Numbers(int count) => [.. Ramp(count).Select(_ => random.OfAnyMagnitude())];
        CellBlock Block(CellKind kind, int size) =>
            new(kind, size, [.. Ramp(size * random.Next(1, 4)).Select(_ => random.Next(nodes))]);
        var types = CellType.ByVtk.Values.Where(_ => random.OneIn(4));
        CellBlock[] cells = [.. types.Select(type => Block(type.Kind, type.Nodes)), Block(CellKind.Polygon, 5)];
        string name = new(random.GetItems<char>("a é<>&\"'\t\n_捍", random.Next(1, 9)));
        var mesh = new Mesh("a", Numbers(3 * nodes), cells);
        double[] values = Numbers(nodes * components);
        VtuWriter.Write(folder["a.vtu"], mesh, [(name, components, values)]);

        var back = MeshFile.Read(folder["a.vtu"]);
        Assert.Equal(mesh.Points, back.Points);
        Assert.Equal(cells, back.Cells, (a, b) =>
            (a.Kind, a.NodesPerCell) == (b.Kind, b.NodesPerCell) && a.Nodes.SequenceEqual(b.Nodes));
        using var file = ArrayFile.Open(folder["a.vtu"]);
        Assert.Equal(values, file.Find(name).Read().Values);
    });

    [Theory]
    [InlineData("a.off", "4 2 0", "4000000000000 2 0")]
    [InlineData("a.off", "3 0 1 2", "2000000000 0 1 2")]
    [InlineData("a.ply", "vertex 4", "vertex 2000000000")]
    [InlineData("2.msh", "$Nodes\n4", "$Nodes\n4000000000000")]
    [InlineData("4.msh", "2 1 2 2", "2 1 2 2000000000")]
    [InlineData("b.vtk", "POINTS 4", "POINTS 2000000000")]
    [InlineData("4.vtk", "POLYGONS 2 8", "POLYGONS 2000000000 2000000000")]
    [InlineData("5.vtk", "UNSTRUCTURED_GRID", "STRUCTURED_POINTS DIMENSIONS 10000 10000 10000")]
    [InlineData("b.STL", "\u0002\0\0\0", "ÿÿÿÿ")]
    [InlineData("TrueZLibraw.vtu", "Points='4'", "Points='80000000'")]
    [InlineData("TrueLZ4inline.vtu", "Cells='2'", "Cells='200000000'")]
    public void A_huge_count_is_refused_and_allocates_nothing(string name, string good, string bad) =>
        Assert.Null(Read(name, Changed(name, good, bad)));

    [Fact]
    public void A_zlib_block_that_lacks_its_checksum_is_refused()
    {
        byte[] values = [.. Ramp(3 << 19).Select(i => (byte)(255 - i % 7))];
        using var packed = new MemoryStream();
        using (var zlib = new ZLibStream(packed, CompressionLevel.Fastest))
            zlib.Write(values);
        byte[] File(byte[] block) =>
        [
            .. "<VTKFile compressor='vtkZLibDataCompressor'><UnstructuredGrid>"u8,
            .. "<Piece NumberOfPoints='524288' NumberOfCells='0'><Points>"u8,
            .. "<DataArray type='UInt8' NumberOfComponents='3' format='appended' offset='0'/>"u8,
            .. "</Points></Piece></UnstructuredGrid><AppendedData encoding='raw'>_"u8,
            .. new[] { 1, values.Length, 0, block.Length }.SelectMany(BitConverter.GetBytes),
            .. block, .. "</AppendedData></VTKFile>"u8,
        ];
        var whole = MeshFile.Read(folder.Put("a.vtu", File(packed.ToArray())));
        Assert.Equal(values.Sum(value => (double)value), whole.Points.Sum());
        AssertRefused(() => MeshFile.Read(folder.Put("a.vtu", File(packed.ToArray()[..^4]))), "cannot be decompressed");
    }

    [Fact]
    public void Deep_xml_is_refused()
    {
        string xml = "<VTKFile>" + string.Concat(Enumerable.Repeat("<a>", 100_000));
        AssertRefused(() => MeshFile.Read(folder.Put("a.vtu", Encoding.UTF8.GetBytes(xml))), "32 levels");
    }

    [Fact]
    public void Arrays_that_share_their_bytes_are_refused()
    {
        byte[] bytes = Changed("Trueraw.vtu", "offset='140'", "offset='128'");
        AssertRefused(() => MeshFile.Read(folder.Put("a.vtu", bytes)), "as another array does");
    }

    private static byte[] Changed(string name, string good, string bad)
    {
        string text = Encoding.Latin1.GetString(MeshSamples.All[name]);
        return Encoding.Latin1.GetBytes(text.Replace(good, bad, StringComparison.Ordinal));
    }

    // By extension first, or the many kinds of .vtu would crowd out the rest.
    private static string AnySample(Random random) =>
        random.Pick(random.Pick([.. MeshSamples.All.Keys.GroupBy(Path.GetExtension).Select(group => group.ToArray())]));

    private Mesh? Read(string name, byte[] bytes) =>
        TextFuzz.ReadOrRefuse(name, () => MeshFile.Read(folder.Put(name, bytes)));
}
