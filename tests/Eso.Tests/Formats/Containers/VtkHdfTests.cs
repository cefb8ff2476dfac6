using Eso.Formats;
using Eso.Formats.Meshes;
using PureHDF;
using static Eso.Tests.Formats.TestFiles;

namespace Eso.Tests.Formats.Containers;

public sealed class VtkHdfTests : IDisposable
{
    private readonly TempFolder folder = new();

    public void Dispose() => folder.Dispose();

    [Fact]
    public void Each_step_has_its_own_partitions()
    {
        string path = Put(Series());
        var mesh = MeshFile.Read(path);
        Assert.Equal(Ramp(24)[9..], mesh.Points);
        Assert.Equal([[2, 1, 0], [4, 3]], mesh.CellNodes());
        using var file = ArrayFile.Open(path);
        Assert.Equal([0, 0.5], file.Times);
        Assert.Equal([3, 4, 5, 6, 7], file.Find("u").Read().Values);
        Assert.Equal([2, 3, 4, 5], file.Find("q").Read().Values);
        Assert.Equal([8], file.Find("energy").Read().Values);
        Assert.Equal([0, 1, 2], file.AtTime(0).Find("u").Read().Values);
        Assert.Equal([1, 2], file.AtTime(0).Find("q").Shape);
    }

    [Fact]
    public void An_image_is_turned_about_its_origin()
    {
        string path = Put(Image());
        var mesh = MeshFile.Read(path);
        Assert.Equal([10, 21, 30, 10, 22, 30, 10, 23, 30, 8, 21, 30], mesh.Points[..12]);
        Assert.Equal([[0, 1, 4, 3], [1, 2, 5, 4]], mesh.CellNodes());
        using var file = ArrayFile.Open(path);
        Assert.Equal([6, 2], file.Find("v").Shape);
        Assert.Equal(Ramp(24)[12..], file.Find("v").Read().Values);
        AssertRefused(() => file.Find("turned"), "does not fit");
    }

    [Fact]
    public void Rectilinear_and_curved_grids_have_x_fastest()
    {
        var lines = Typed("RectilinearGrid", new()
        {
            ["XCoordinates"] = Ramp(4),
            ["YCoordinates"] = new[] { 5, 7 },
            ["ZCoordinates"] = new[] { 9 },
            ["Steps"] = new H5Group { ["Values"] = Ramp(2), ["XCoordinatesOffsets"] = new[] { 0, 2 } },
        });
        var curved = Typed("StructuredGrid", new() { ["Points"] = Shaped(1, 2, 2, 3) });
        lines.Attributes["Dimensions"] = curved.Attributes["Dimensions"] = new[] { 2, 2, 1 };
        Assert.Equal([2, 5, 9, 3, 5, 9, 2, 7, 9, 3, 7, 9], MeshFile.Read(Put(lines)).Points);
        Assert.Equal(Ramp(12), MeshFile.Read(Put(curved)).Points);
    }

    [Fact]
    public void A_ghost_cell_is_left_out()
    {
        var cells = new H5Group
        {
            ["vtkGhostType"] = new H5Dataset(new byte[] { 1, 0 }, fileDims: [1, 1, 2]),
            ["p"] = Shaped(1, 1, 2),
        };
        var grid = Typed("StructuredGrid", new() { ["Points"] = Shaped(1, 2, 3, 3), ["CellData"] = cells });
        grid.Attributes["Dimensions"] = new[] { 3, 2, 1 };
        string path = Put(grid);
        Assert.Equal(1, MeshFile.Read(path).CellCount);
        using var file = ArrayFile.Open(path);
        Assert.Equal([1], file.Find("p").Read().Values);
    }

    [Fact]
    public void Poly_data_count_lines_before_polygons_and_blocks_are_joined()
    {
        var blocks = new H5Group { ["a"] = Surface(1), ["b"] = Surface(0), ["Assembly"] = new H5Group() };
        string path = Put(Typed("MultiBlockDataSet", blocks));
        Assert.Equal([[0, 3], [0, 1, 2, 3], [4, 7], [4, 5, 6, 7]], MeshFile.Read(path).CellNodes());
        using var file = ArrayFile.Open(path);
        Assert.Equal([0, 5, 1, 5], file.Find("p").Read().Values);
    }

    [Fact]
    public void Other_types_and_plain_HDF5_are_refused()
    {
        AssertRefused(() => ArrayFile.Open(Put(Typed("OverlappingAMR", []))), "OverlappingAMR", ".vtu");
        new H5File { ["u"] = Ramp(2) }.Write(folder["a.hdf"]);
        AssertRefused(() => ArrayFile.Open(folder["a.hdf"]), "no group VTKHDF", ".h5");
    }

    [Fact]
    public void Damage_is_survived()
    {
        foreach (var top in new[] { Series(), Image(), Surface(0) })
            Damage.Survives(folder, "b.vtkhdf", File.ReadAllBytes(Put(top)), 25);
    }

    // A triangle, and then a triangle and a line in two partitions.
    private static H5Group Series() => Typed("UnstructuredGrid", new()
    {
        ["NumberOfPoints"] = new[] { 3, 3, 2 },
        ["NumberOfCells"] = new[] { 1, 1, 1 },
        ["NumberOfConnectivityIds"] = new[] { 3, 3, 2 },
        ["Points"] = Shaped(8, 3),
        ["Types"] = new byte[] { 5, 5, 3 },
        ["Offsets"] = new[] { 0, 3, 0, 3, 0, 2 },
        ["Connectivity"] = new[] { 0, 1, 2, 2, 1, 0, 1, 0 },
        ["PointData"] = new H5Group { ["u"] = Ramp(8) },
        ["CellData"] = new H5Group { ["q"] = Shaped(3, 2) },
        ["FieldData"] = new H5Group { ["energy"] = new[] { 7, 8 } },
        ["Steps"] = new H5Group
        {
            ["Values"] = new[] { 0, 0.5 },
            ["NumberOfParts"] = new[] { 1, 2 },
            ["PartOffsets"] = new[] { 0, 1 },
            ["PointOffsets"] = new[] { 0, 3 },
            ["CellOffsets"] = new[] { 0, 1 },
            ["ConnectivityIdOffsets"] = new[] { 0, 3 },
            ["PointDataOffsets"] = new H5Group { ["u"] = new[] { 0, 3 } },
        },
    });

    private static H5Group Image()
    {
        var image = Typed("ImageData", new()
        {
            ["PointData"] = new H5Group { ["v"] = Shaped(2, 1, 2, 3, 2), ["turned"] = Shaped(2, 3, 2) },
            ["Steps"] = new H5Group { ["Values"] = Ramp(2) },
        });
        image.Attributes["WholeExtent"] = new[] { 1, 3, 0, 1, 0, 0 };
        image.Attributes["Origin"] = new[] { 10.0, 20, 30 };
        image.Attributes["Spacing"] = new[] { 1.0, 2, 1 };
        image.Attributes["Direction"] = new[] { 0.0, -1, 0, 1, 0, 0, 0, 0, 1 };
        return image;
    }

    private static H5Group Surface(int index)
    {
        static H5Group Cell(params int[] nodes) => new()
        {
            ["NumberOfCells"] = new[] { 1 },
            ["NumberOfConnectivityIds"] = new[] { nodes.Length },
            ["Offsets"] = new[] { 0, nodes.Length },
            ["Connectivity"] = nodes,
        };
        var surface = Typed("PolyData", new()
        {
            ["NumberOfPoints"] = new[] { 4 },
            ["Points"] = Shaped(4, 3),
            ["Polygons"] = Cell(0, 1, 2, 3),
            ["Lines"] = Cell(0, 3),
            ["CellData"] = new H5Group { ["p"] = new[] { index, 5 } },
        });
        surface.Attributes["Index"] = index;
        return surface;
    }

    private static H5Dataset Shaped(params ulong[] shape) =>
        new(Ramp((int)shape.Aggregate((a, b) => a * b)), fileDims: shape);

    private static H5Group Typed(string type, H5Group group)
    {
        group.Attributes = new() { ["Type"] = type, ["Version"] = new[] { 2, 2 } };
        return group;
    }

    private string Put(H5Group top)
    {
        new H5File { ["VTKHDF"] = top }.Write(folder["a.vtkhdf"]);
        return folder["a.vtkhdf"];
    }
}
