using Eso.Formats;
using Eso.Formats.Meshes;
using static Eso.Tests.Formats.TestFiles;

namespace Eso.Tests.Formats.Containers;

public sealed class ExodusTests : IDisposable
{
    private readonly TempFolder folder = new();

    public void Dispose() => folder.Dispose();

    [Theory]
    [InlineData("old")]
    [InlineData("large")]
    [InlineData("netCDF-4")]
    public void Blocks_variables_and_times_are_read_in_each_layout(string layout)
    {
        string path = folder.Put("a.e", layout == "netCDF-4" ? NetCdfTests.Sample("plate.e") : Plate(layout == "old"));
        var mesh = MeshFile.Read(path);
        Assert.Equal([0, 0, 0, 1, 0, 0, 1, 1, 0, 0, 1, 0, 2, 0, 0], mesh.Points);
        Assert.Equal([[0, 1, 2, 3], [1, 4, 2]], mesh.CellNodes());

        using var file = ArrayFile.Open(path);
        Assert.Equal([0.5, 2], file.Times);
        Assert.Equal([15, 10, 0, 16, 11, 0], file.Find("disp").Read().Values[..6]);
        Assert.Same(file.Find("disp"), file.Find("disp_"));
        Assert.Equal([10, 11, 12, 13, 14], file.Find("disp_y").Read().Values);
        Assert.Equal([double.NaN, 8], file.Find("p").Read().Values);
        Assert.Equal([10, 30], file.Find("ObjectId").Read().Values);
        Assert.Equal([4], file.Find("energy").Read().Values);
        AssertRefused(() => file.Find("side sets"), "element blocks");

        var first = file.AtTime(0);
        Assert.Equal([0.5], first.Times);
        Assert.Equal([5, 6, 7, 8, 9], first.Find("disp_x").Read().Values);
        Assert.Equal([double.NaN, 7], first.Find("p").Read().Values);
        Assert.Equal([3], first.Find("energy").Read().Values);
    }

    // Each further node is given by the corners that it lies between, as each format's manual lists them.
    [Theory]
    [InlineData(
        "HEX27", "0 1 2 3 4 5 6 7 01 12 23 03 04 15 26 37 45 56 67 47 01234567 0123 4567 0347 1256 0145 2367",
        "0 1 2 3 4 5 6 7 01 12 23 03 45 56 67 47 04 15 26 37 0347 1256 0145 2367 0123 4567 01234567")]
    [InlineData(
        "hex", "0 1 2 3 4 5 6 7 01 12 23 03 04 15 26 37 45 56 67 47",
        "0 1 2 3 4 5 6 7 01 12 23 03 45 56 67 47 04 15 26 37")]
    [InlineData(
        "WEDGE18", "0 1 2 3 4 5 01 12 02 03 14 25 34 45 35 0134 1245 0235",
        "0 1 2 3 4 5 01 12 02 34 45 35 03 14 25 0134 1245 0235")]
    [InlineData("TETRA11", "0 1 2 3 01 12 02 03 13 23 0123", "0 1 2 3 01 12 02 03 13 23")]
    public void Nodes_are_put_in_the_order_of_VTK(string type, string stored, string expected)
    {
        string[] nodes = stored.Split(' ');
        string path = folder.Put("a.g", OneElement(type, nodes.Length).Bytes());
        Assert.Equal(expected.Split(' '), MeshFile.Read(path).CellNodes()[0].Select(node => nodes[node]));
        using var file = ArrayFile.Open(path);
        Assert.Equal(stored.Length > expected.Length, file.Skipped.Any(entry => entry.Name.Contains("inner nodes")));
    }

    [Theory]
    [InlineData("s_xx s_xy s_xz s_yy s_yz s_zz", "s", "0 3 5 1 4 2")]
    [InlineData("SXX SYY SZZ SXY SYZ SZX", "S", "0 1 2 3 4 5")]
    [InlineData("T UX UY UZ", "U", "1 2 3")]
    [InlineData("v v_x v_y", "", "")]
    [InlineData("e_xx e_xy e_yy", "", "")]
    public void Components_are_joined_by_their_endings(string names, string joined, string parts)
    {
        var found = Eso.Formats.Exodus.ExodusComponents.Find(names.Split(' '));
        Assert.Equal(joined == "" ? [] : [(joined, parts)], found.Select(v => (v.Name, string.Join(' ', v.Parts))));
    }

    [Fact]
    public void Unknown_elements_and_plain_NetCDF_are_refused()
    {
        AssertRefused(() => MeshFile.Read(folder.Put("a.e", OneElement("HEX16", 16).Bytes())), "HEX16", "block 1");
        AssertRefused(() => MeshFile.Read(folder.Put("a.e", NetCdfTests.Sample("grid.nc"))), "no Exodus II nodes");
    }

    [Fact]
    public void Damage_is_survived()
    {
        Damage.Survives(folder, "a.e", Plate(isOld: true), 60);
        Damage.Survives(folder, "a.e", Plate(isOld: false), 60);
        Damage.Survives(folder, "a.e", NetCdfTests.Sample("plate.e"), 10);
    }

    private static ClassicWriter OneElement(string type, int nodes) =>
        new ClassicWriter(2, $"num_dim=3 num_nodes={nodes} num_elem=1 num_el_blk=1 num_el_in_blk1=1")
            .Add("coord", "num_dim num_nodes", Ramp(3 * nodes))
            .Add("eb_prop1", "num_el_blk", new[] { 1 })
            .Add("connect1", "num_el_in_blk1 num_nodes", Enumerable.Range(1, nodes).ToArray(), ("elem_type", type));

    // A quad, an empty block and a triangle. Only the triangle has p.
    private static byte[] Plate(bool isOld)
    {
        const string Dimensions = "time_step=*2 len=8 num_dim=2 num_nodes=5 num_elem=2 num_el_blk=3 num_el_in_blk1=1 "
            + "four=4 num_el_in_blk3=1 three=3 num_nod_var=2 num_elem_var=1 num_glo_var=1 num_side_sets=1";
        double[] x = [0, 1, 1, 0, 2], y = [0, 0, 1, 1, 0];
        var file = new ClassicWriter(isOld ? 1 : 2, Dimensions)
            .Add("time_whole", "time_step", new[] { 0.5, 2 })
            .Add("eb_prop1", "num_el_blk", new[] { 10, 20, 30 })
            .Add("connect1", "num_el_in_blk1 four", new[] { 1, 2, 3, 4 }, ("elem_type", "QUAD4"))
            .Add("connect3", "num_el_in_blk3 three", new[] { 2, 5, 3 }, ("elem_type", "tri"))
            .Add("name_nod_var", "num_nod_var len", "disp_y\0?disp_x  ".ToCharArray())
            .Add("name_elem_var", "num_elem_var len", "p\0\0\0\0\0\0\0".ToCharArray())
            .Add("name_glo_var", "num_glo_var len", "energy\0\0".ToCharArray())
            .Add("vals_elem_var1eb3", "time_step num_el_in_blk3", new[] { 7.0, 8 })
            .Add("vals_glo_var", "time_step num_glo_var", new[] { 3.0, 4 });
        if (isOld)
        {
            return file.Add("coord", "num_dim num_nodes", x.Concat(y).ToArray())
                .Add("vals_nod_var", "time_step num_nod_var num_nodes", Ramp(20))
                .Bytes();
        }
        double[] OfVariable(int variable) => [.. Ramp(20).Where(i => (int)i / 5 % 2 == variable)];
        return file.Add("coordx", "num_nodes", x).Add("coordy", "num_nodes", y)
            .Add("vals_nod_var1", "time_step num_nodes", OfVariable(0))
            .Add("vals_nod_var2", "time_step num_nodes", OfVariable(1))
            .Add("elem_var_tab", "num_el_blk num_elem_var", new[] { 0, 0, 1 })
            .Add("vals_elem_var1eb1", "time_step num_el_in_blk1", new[] { 0.0, 0 })
            .Bytes();
    }
}
