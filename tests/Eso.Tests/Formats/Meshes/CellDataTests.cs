using Eso.Formats;
using Eso.Formats.Meshes;

namespace Eso.Tests.Formats.Meshes;

public sealed class CellDataTests : IDisposable
{
    /// <summary>A triangle, a line and a triangle, with p on both the nodes and the cells.</summary>
    internal const string Vtu = """
        <VTKFile type='UnstructuredGrid'><UnstructuredGrid>
        <FieldData><DataArray type='Float32' Name='TimeValue' NumberOfTuples='1'>0.1</DataArray></FieldData>
        <Piece NumberOfPoints='4' NumberOfCells='3'>
        <Points><DataArray type='Int8' NumberOfComponents='3'>0 0 0 1 0 0 1 1 0 0 1 0</DataArray></Points>
        <Cells><DataArray type='Int8' Name='connectivity'>0 1 2 0 1 0 2 3</DataArray>
        <DataArray type='Int8' Name='offsets'>3 5 8</DataArray>
        <DataArray type='Int8' Name='types'>5 3 5</DataArray></Cells>
        <PointData><DataArray type='Int8' Name='p'>1 2 3 4</DataArray></PointData>
        <CellData><DataArray type='Int8' Name='p'>7 8 9</DataArray>
        <DataArray type='Int8' Name='U' NumberOfComponents='2'>3 4 6 8 5 12</DataArray></CellData>
        </Piece></UnstructuredGrid></VTKFile>
        """;

    private const string Legacy = "# vtk DataFile Version 3.0\nt\nASCII\nDATASET ";
    private const string Polydata = Legacy + "POLYDATA\nPOINTS 4 int\n0 0 0 1 0 0 1 1 0 0 1 0\n";
    private const string TwoValues = "CELL_DATA 2\nSCALARS p int\nLOOKUP_TABLE default\n7 8\n";

    private readonly TempFolder folder = new();

    public void Dispose() => folder.Dispose();

    [Fact]
    public void Cells_and_their_data_keep_the_order_of_the_file()
    {
        using var file = Open("a.vtu", Vtu);
        Assert.Equal([[0, 1, 2], [0, 1], [0, 2, 3]], MeshFile.Read(folder["a.vtu"]).CellNodes());
        Assert.Equal([7, 8, 9], file.Find("cell/p").Read().Values);
        Assert.Equal([1, 2, 3, 4], file.Find("p").Read().Values);
        Assert.False(file.Find("point/p").IsOnCells);
        Assert.True(file.Find("U").IsOnCells);
        Assert.Equal([3, 2], file.Find("cell/U").Shape);
        Assert.Equal([0.1], file.Times);
    }

    [Fact]
    public void Polydata_count_lines_before_polygons()
    {
        using var file = Open("a.vtk", Polydata + "POLYGONS 1 4\n3 0 1 2\nLINES 1 3\n2 2 3\n" + TwoValues);
        Assert.Equal([[2, 3], [0, 1, 2]], MeshFile.Read(folder["a.vtk"]).CellNodes());
        Assert.Equal([7, 8], file.Find("p").Read().Values);
    }

    [Fact]
    public void A_grid_has_cell_data()
    {
        using var file = Open("a.vtk", Legacy + "STRUCTURED_POINTS\nDIMENSIONS 3 2 1\n" + TwoValues);
        Assert.True(file.Find("p").IsOnCells);
    }

    [Fact]
    public void A_strip_is_one_cell_with_one_value()
    {
        using var file = Open("a.vtk", Polydata + "LINES 1 3\n2 2 3\nTRIANGLE_STRIPS 1 5\n4 0 1 2 3\n" + TwoValues);
        Assert.Equal([[2, 3], [0, 1, 2, 3]], MeshFile.Read(folder["a.vtk"]).CellNodes());
        Assert.Equal([7, 8], file.Find("p").Read().Values);
    }

    [Fact]
    public void Cell_data_that_do_not_match_the_cells_are_skipped()
    {
        using var file = Open("a.vtk", Polydata + "LINES 1 3\n2 2 3\n" + TwoValues);
        TestFiles.AssertRefused(() => file.Find("p"), "2 values");
    }

    [Fact]
    public void An_empty_cell_is_left_out_with_its_values()
    {
        using var file = Open("a.vtu", Vtu.Replace("5 3 5", "5 0 5"));
        Assert.Equal([[0, 1, 2], [0, 2, 3]], MeshFile.Read(folder["a.vtu"]).CellNodes());
        Assert.Equal([3, 4, 5, 12], file.Find("cell/U").Read().Values);
        using var legacy = Open("a.vtk", Polydata + "VERTICES 2 4\n0\n2 0 1\n" + TwoValues);
        Assert.Equal([8], legacy.Find("p").Read().Values);
    }

    private ArrayFile Open(string name, string text)
    {
        File.WriteAllText(folder[name], text);
        return ArrayFile.Open(folder[name]);
    }
}
