using System.Text;
using Eso.Formats;
using Eso.Formats.Meshes;
using static Eso.Tests.Formats.Meshes.VtkTexts;

namespace Eso.Tests.Formats.Meshes;

/// <summary>Grids, polygonal data, and the ways to store their numbers.</summary>
public sealed class VtkGridTests : IDisposable
{
    /// <summary>The bytes i % 7 for i below 200, packed by liblzma with CRC-32, CRC-64 and SHA-256.</summary>
    private static readonly string[] Xz =
    [
        "/Td6WFoAAAFpIt42AgAhARYAAAB0L+Wj4ADHAA1dAAAAUlAKhPmxfmD4IAAAAAAAe3pCrgABJcgBAAAAJ4Tt9T4wDYsCAAAAAAFZWg==",
        "/Td6WFoAAATm1rRGAgAhARYAAAB0L+Wj4ADHAA1dAAAAUlAKhPmxfmD4IAAAAAAAPOYdc46sQBUAASnIAQAAAFxEL4KxxGf7AgAAAAAEWVo=",
        "/Td6WFoAAArh+wyhAgAhARYAAAB0L+Wj4ADHAA1dAAAAUlAKhPmxfmD4IAAAAAAAHIcgzw"
            + "/52ZKGsd3A8avHZ/bMDrrlWNng4m+9zQUFwogAAUHIAQAAAGvJiGa26d8cAgAAAAAKWVo=",
    ];

    private readonly TempFolder folder = new();

    public void Dispose() => folder.Dispose();

    [Fact]
    public void An_image_counts_from_its_extent_and_turns_by_its_direction()
    {
        const string Frame = "Origin='10 20 30' Spacing='2 3 5' Direction='0 -1 0 1 0 0 0 0 1'";
        var mesh = MeshFile.Read(folder.Write("a.vti", Xml("ImageData", "<Piece Extent='1 2 -1 0 4 4'/>", Frame)));
        Assert.Equal([13, 22, 50, 13, 24, 50, 10, 22, 50, 10, 24, 50], mesh.Points);
        Assert.Equal([[0, 1, 3, 2]], mesh.CellNodes());
    }

    [Theory]
    [InlineData("ImageData", "vti")]
    [InlineData("RectilinearGrid", "vtr")]
    [InlineData("StructuredGrid", "vts")]
    public void The_pieces_of_a_grid_take_their_places(string kind, string extension)
    {
        string Piece(int x, string onNodes, string onCells) => $"<Piece Extent='{x} {x + 1} 0 1 0 0'>"
            + Points($"{x} 0 0 {x + 1} 0 0 {x} 1 0 {x + 1} 1 0")
            + $"<Coordinates>{Array("x", $"{x} {x + 1}")}{Array("y", "0 1")}{Array("z", "0")}</Coordinates>"
            + $"{Fields(onNodes, Array("p", onCells))}</Piece>";
        string right = Piece(1, Array("T", "2 3 5 6"), "8");
        string left = Piece(0, Array("T", "1 -1 4 -1") + Array("vtkGhostType", "0 1 0 1"), "7");
        folder.Write($"r.{extension}", Xml(kind, right));
        folder.Write($"l.{extension}", Xml(kind, left));
        string sources = $"<Piece Source='r.{extension}'/><Piece Source='l.{extension}'/>";
        string[] paths =
        [
            folder.Write($"a.p{extension}", Xml("P" + kind, sources, "WholeExtent='0 2 0 1 0 0'")),
            folder.Write($"a.{extension}", Xml(kind, right + left)),
        ];
        Assert.All(paths, path =>
        {
            Assert.Equal([0, 0, 0, 1, 0, 0, 2, 0, 0, 0, 1, 0, 1, 1, 0, 2, 1, 0], MeshFile.Read(path).Points);
            Assert.Equal([[0, 1, 4, 3], [1, 2, 5, 4]], MeshFile.Read(path).CellNodes());
            Assert.Equal([1, 2, 3, 4, 5, 6], Values(path, "T"));
            Assert.Equal([7, 8], Values(path, "p"));
        });
    }

    [Theory]
    [InlineData("<Piece Extent='0 1 0 0 0 0'/><Piece Extent='3 4 0 0 0 0'/>", "do not fill")]
    [InlineData("<Piece Extent='0 9999 0 9999 0 9999'/>", "too large")]
    [InlineData("<Piece Extent='0 1 0 1'/>", "6 finite numbers")]
    [InlineData("<Piece Extent='0 -1 0 -1 0 -1'/>", "no nodes")]
    public void Names_the_fault(string pieces, string message) =>
        TestFiles.AssertRefused(() => MeshFile.Read(folder.Write("a.vti", Xml("ImageData", pieces))), message);

    [Fact]
    public void Polygonal_data_count_vertices_lines_polygons_and_then_strips()
    {
        string List(string tag, string nodes, string ends) =>
            $"<{tag}>{Array("connectivity", nodes)}{Array("offsets", ends)}</{tag}>";
        string path = folder.Write("a.vtp", Xml("PolyData",
            "<Piece NumberOfPoints='4' NumberOfVerts='2' NumberOfLines='1' NumberOfStrips='1' NumberOfPolys='1'>"
            + Points("0 0 0 1 0 0 0 1 0 1 1 0") + Fields(onCells: Array("p", "0 1 2 3 4"))
            + List("Strips", "0 1 2 3", "4") + List("Polys", "0 1 2", "3") + List("Lines", "3 2 1", "3")
            + List("Verts", "2", "0 1") + "</Piece>"));
        Assert.Equal([[2], [3, 2, 1], [0, 1, 2], [0, 1, 2, 3]], MeshFile.Read(path).CellNodes());
        Assert.Equal([1, 2, 3, 4], Values(path, "p"));
    }

    [Theory]
    [InlineData("ASCII", "COLOR_SCALARS v 1\n0 0.498039 1\n", new[] { 0.0, 127, 255 })]
    [InlineData("BINARY", "COLOR_SCALARS v 1\n\0\u007fÿ\n", new[] { 0.0, 127, 255 })]
    [InlineData("ASCII", "SCALARS v bit\nLOOKUP_TABLE default\n1 1 0\n", new[] { 1.0, 1, 0 })]
    [InlineData("BINARY", "SCALARS v bit\nLOOKUP_TABLE default\nÀ\n", new[] { 1.0, 1, 0 })]
    public void A_legacy_file_has_bytes_and_bits(string format, string array, double[] values)
    {
        string text = MeshSamples.Vtk.Replace("ASCII", format)
            + "STRUCTURED_POINTS\nEXTENT 4 6 0 0 0 0\nPOINT_DATA 3\n";
        string path = folder.Put("a.vtk", Encoding.Latin1.GetBytes(text + array));
        Assert.Equal(values, Values(path, "v"));
        Assert.Equal([4, 0, 0, 5, 0, 0, 6, 0, 0], Values(path, "points"));
    }

    [Fact]
    public void Bits_fill_a_byte_from_its_top() => Assert.Equal(
        [1, 0, 0, 0, 0, 0, 1, 1, 0, 1], Values(Image(10, "Bit", "", [2, 0, 0, 0, 0x83, 0x40]), "v"));

    [Theory]
    [InlineData(0)]
    [InlineData(1)]
    [InlineData(2)]
    public void A_block_of_LZMA_is_read_rightly_or_refused(int check)
    {
        double[] Read(byte[] block) => Values(Image(
            200, "UInt8", "vtkLZMADataCompressor",
            [.. new[] { 1, 200, 0, block.Length }.SelectMany(BitConverter.GetBytes), .. block]), "v");
        double[] expected = [.. Enumerable.Range(0, 200).Select(i => i % 7.0)];
        byte[] whole = Convert.FromBase64String(Xz[check]);
        Assert.Equal(expected, Read(whole));
        foreach (byte[] block in TestFiles.Damaged(whole, 60).Skip(whole.Length - 10))
            Assert.Equal(expected, TextFuzz.ReadOrRefuse("a.vti", () => Read(block)) ?? expected);
    }

    [Fact]
    public void A_large_array_stays_in_its_file_until_it_is_read()
    {
        int[] values = [.. Enumerable.Range(0, 100_000)];
        string path = Image(values.Length, "Int32", "", [.. values.Prepend(400_000).SelectMany(BitConverter.GetBytes)]);
        Assert.Equal(values.Select(value => (double)value), Values(path, "v"));

        using var file = ArrayFile.Open(path);
        File.Move(Image(1, "UInt8", "", [1, 0, 0, 0, 7], "b.vti"), path, overwrite: true);
        TestFiles.AssertRefused(() => file.Find("v").Read(), "changed while");
    }

    private string Image(int nodes, string type, string compressor, byte[] data, string name = "a.vti") => folder.Put(
        name,
        [
            .. Encoding.UTF8.GetBytes(
                $"<VTKFile compressor='{compressor}'><ImageData><Piece Extent='1 {nodes} 0 0 0 0'><PointData>"
                + $"<DataArray type='{type}' Name='v' format='appended' offset='0'/>"
                + "</PointData></Piece></ImageData><AppendedData encoding='raw'>_"),
            .. data, .. "</AppendedData></VTKFile>"u8,
        ]);
}
