using System.Text;
using Eso.Formats;
using Eso.Formats.Meshes;
using PureHDF;
using static Eso.Tests.Formats.TestFiles;

namespace Eso.Tests.Formats.Containers;

public sealed class XdmfTests : IDisposable
{
    private const string Triangle = """
        <Topology TopologyType="Triangle"><DataItem Dimensions="1 3">0 1 2</DataItem></Topology>
        <Geometry GeometryType="XY"><DataItem Dimensions="3 2">0 0 1 0 0 1</DataItem></Geometry>
        """;

    private const string OfMesh =
        """<xi:include xpointer="xpointer(/Xdmf/Domain/Grid[@GridType='Uniform'][1]/Geometry)"/>""";

    private const string Included =
        """<xi:include xpointer="xpointer(//Grid[@Name='mesh']/*[self::Topology or self::Geometry])"/>""";

    // As DOLFINx lays it out: a mesh, tags on its facets, and a series for each function.
    private static readonly string Functions = $"""
        <Grid Name="mesh" GridType="Uniform">{Triangle}</Grid>
        <Grid Name="facets">{OfMesh}{Attribute("tags", "4", "Cell")}
          <Topology TopologyType="PolyLine" NodesPerElement="2"><DataItem>0 1</DataItem></Topology></Grid>
        <Grid GridType="Collection" CollectionType="Temporal">
          <Grid>{Included}<Time Value="2"/>{Attribute("u", "4 5 6")}</Grid>
          <Grid>{Included}<Time Value="0.5"/>{Attribute("u", "1 2 3")}{Attribute("early", "0 0 0")}</Grid></Grid>
        <Grid GridType="Collection" CollectionType="Temporal">
          <Time TimeType="HyperSlab"><DataItem>0.5 1.5 2</DataItem></Time>
          <Grid>{Triangle}{Attribute("p", "7", "Cell")}</Grid><Grid>{Triangle}{Attribute("p", "8", "Cell")}</Grid>
        </Grid>
        """;

    private const string Heavy = """
        <DataItem Name="all" Format="HDF" Dimensions="2 6">a.h5:/g/u</DataItem>
        <Grid>
          <Topology Type="Mixed" NumberOfElements="3" BaseOffset="1">
            <DataItem Format="Binary" NumberType="Int" Precision="2" Endian="Big" Seek="3" Dimensions="14">a.bin
            </DataItem></Topology>
          <Geometry Type="X_Y_Z"><DataItem>0 1 1 0 2 2</DataItem><DataItem>0 0 1 1 0 1</DataItem>
            <DataItem Reference="/Xdmf/Domain/Grid/Geometry/DataItem[1]"/></Geometry>
          <Attribute Name="slab"><DataItem ItemType="HyperSlab" Dimensions="6">
            <DataItem Dimensions="3 2">1 0 1 1 1 6</DataItem>
            <DataItem Reference="XML">/Xdmf/Domain/DataItem[@Name="all"]</DataItem></DataItem></Attribute>
          <Attribute Name="cut" Center="Cell"><DataItem Format="HDF">a.h5:g/u|0 1:1 2:1 3:2 6</DataItem></Attribute>
          <Attribute Name="joined" Center="Cell" AttributeType="Vector">
            <DataItem ItemType="Function" Function="JOIN($1, $0)"><DataItem>1 2 3</DataItem><DataItem>4 5 6</DataItem>
            </DataItem></Attribute>
          <Attribute Name="turned"><xi:include xpointer="element(/1/1/1)"/></Attribute>
          <Attribute Name="flux" Center="Face"><DataItem>1</DataItem></Attribute>
        </Grid>
        """;

    private readonly TempFolder folder = new();

    public void Dispose() => folder.Dispose();

    [Fact]
    public void Series_on_one_mesh_are_pooled_and_put_in_order()
    {
        string path = Put(Functions);
        Assert.Equal([[0, 1, 2]], MeshFile.Read(path).CellNodes());
        using var file = ArrayFile.Open(path);
        Assert.Equal([0.5, 2], file.Times);
        Assert.Equal([4, 5, 6, 8], Values(file, "u", "p"));
        Assert.Equal([1, 2, 3, 7], Values(file.AtTime(0), "u", "p"));
        AssertRefused(() => file.Find("tags"), "another mesh");
        AssertRefused(() => file.Find("early"), "not given at the time 2");
    }

    [Fact]
    public void Each_kind_of_data_item_is_read()
    {
        string path = PutHeavy();
        var mesh = MeshFile.Read(path);
        Assert.Equal([[0, 1, 2, 3], [1, 4, 2], [4, 5]], mesh.CellNodes());
        Assert.Equal([2, 1, 2], mesh.Points[^3..]);
        using var file = ArrayFile.Open(path);
        Assert.Equal(Ramp(12)[6..], Values(file, "slab"));
        Assert.Equal([1, 3, 5, 4, 1, 5, 2, 6, 3], Values(file, "cut", "joined"));
        Assert.Equal([folder["a.h5"], folder["a.bin"]], file.LinkedFiles);
        AssertRefused(() => file.Find("turned"), "[2, 6]", "6 nodes");
        AssertRefused(() => file.Find("flux"), "face");
    }

    [Theory]
    [InlineData("3DCoRectMesh", "1 2 3", "ORIGIN_DXDYDZ", "0 5 1|1 2 0.5")]
    [InlineData("2DCoRectMesh", "2 3", "Origin_DxDy", "5 1|2 0.5")]
    [InlineData("3DRectMesh", "1 2 3", "VXVYVZ", "1 1.5 2|5 7|0")]
    [InlineData("3DRectMesh", "3 2 1", "VXVYVZ", "1 1.5 2|5 7|0")]
    [InlineData("2DRectMesh", "2 3", "VXVY", "1 1.5 2|5 7")]
    [InlineData("2DSMesh", "2 3", "X_Y", "1 1.5 2 1 1.5 2|5 5 5 7 7 7")]
    public void Structured_grids_have_x_fastest(string topology, string size, string geometry, string items)
    {
        string path = Put($"""
            <Grid><Topology TopologyType="{topology}" Dimensions="{size}"/><Geometry GeometryType="{geometry}">
            <DataItem>{items.Replace("|", "</DataItem><DataItem>")}</DataItem></Geometry>
            <Attribute Name="s" Center="Cell" AttributeType="Tensor6">
            <DataItem Dimensions="1 2 6">11 12 13 22 23 33 0 0 0 0 0 0</DataItem></Attribute></Grid>
            """);
        var mesh = MeshFile.Read(path);
        Assert.Equal([1, 5, 0, 1.5, 5, 0, 2, 5, 0, 1, 7, 0, 1.5, 7, 0, 2, 7, 0], mesh.Points);
        Assert.Equal([[0, 1, 4, 3], [1, 2, 5, 4]], mesh.CellNodes());
        using var file = ArrayFile.Open(path);
        Assert.Equal([11, 22, 33, 12, 23, 13], Values(file, "s")[..6]);
    }

    [Fact]
    public void Blocks_are_joined_and_a_repeated_time_is_not()
    {
        string grids = $"""
            <Grid>{Triangle}<Time Value="1"/>{Attribute("u", "1 2 3")}{Attribute("p", "7", "Cell")}</Grid>
            <xi:include href="more/b.xmf" xpointer="xpointer(//Xdmf/Domain/Grid)"/>
            """;
        folder.Put("more/b.xmf", Document($"""<Grid>{Triangle}<Time Value="1"/>{Attribute("u", "4 5 6")}</Grid>"""));
        string path = Put($"""<Grid GridType="Collection" CollectionType="Spatial">{grids}</Grid>""");
        Assert.Equal([[0, 1, 2], [3, 4, 5]], MeshFile.Read(path).CellNodes());
        using (var blocks = ArrayFile.Open(path))
            Assert.Equal([1, 2, 3, 4, 5, 6, 7, double.NaN], Values(blocks, "u", "p"));
        Put($"""<Grid GridType="Collection" CollectionType="Temporal">{grids}</Grid>""");
        using var steps = ArrayFile.Open(path);
        Assert.Equal([4, 5, 6], Values(steps, "u"));
    }

    [Theory]
    [InlineData("""<xi:include href="a.xdmf" xpointer="xpointer(/Xdmf/Domain/*)"/>""", "circle")]
    [InlineData("""<Grid><xi:include xpointer="element(/1/1/1)"/></Grid>""", "contains itself")]
    [InlineData("""<xi:include href="\\server\b.xmf"/>""", "network")]
    [InlineData("""<xi:include href="b.xmf"/>""", "does not exist")]
    [InlineData("""<xi:include xpointer="xpointer(//*[count(//*) > 1])"/>""", "not a plain path")]
    [InlineData("<Grid>&data;</Grid>", "entities")]
    [InlineData("", "no nodes")]
    public void What_cannot_be_followed_is_refused(string domain, string words) =>
        AssertRefused(() => ArrayFile.Open(Put(domain)), "a.xdmf", words);

    [Fact]
    public void Inclusions_cannot_double_at_every_level()
    {
        string Level(int i) => $"""<xi:include xpointer="element(/1/1/{i + 1})"/>""";
        string levels = string.Concat(Enumerable.Range(1, 25).Select(i => $"<Grid>{Level(i)}{Level(i)}</Grid>"));
        AssertRefused(() => ArrayFile.Open(Put($"{levels}<Grid>{Triangle}</Grid>")), "over and over");
    }

    [Fact]
    public void Damage_is_survived()
    {
        string path = PutHeavy();
        Damage.Survives(folder, "b.xdmf", Document(Functions), 50);
        Damage.Survives(folder, "b.xdmf", Document(Heavy), 50);
        Damage.Survives(folder, "a.h5", File.ReadAllBytes(folder["a.h5"]), 20, path);
    }

    private static string Attribute(string name, string values, string centre = "Node") =>
        $"""<Attribute Name="{name}" Center="{centre}"><DataItem>{values}</DataItem></Attribute>""";

    private static byte[] Document(string domain) => Encoding.UTF8.GetBytes($"""
        <?xml version="1.0"?><!DOCTYPE Xdmf SYSTEM "Xdmf.dtd" [<!ENTITY data "a.h5">]>
        <Xdmf xmlns:xi="http://www.w3.org/2001/XInclude"><Domain>{domain}</Domain></Xdmf>
        """);

    private static double[] Values(ArrayFile file, params string[] names) =>
        [.. names.SelectMany(name => file.Find(name).Read().Values)];

    private string Put(string domain) => folder.Put("a.xdmf", Document(domain));

    // A quad, a polygon and a line; the last two give their number of nodes.
    private string PutHeavy()
    {
        byte[] cells = [5, 1, 2, 3, 4, 3, 3, 2, 5, 3, 2, 2, 5, 6];
        folder.Put("a.bin", [9, 9, 9, .. cells.SelectMany(number => new byte[] { 0, number })]);
        new H5File { ["g"] = new H5Group { ["u"] = new H5Dataset(Ramp(12), fileDims: [2, 6]) } }.Write(folder["a.h5"]);
        return Put(Heavy);
    }
}
