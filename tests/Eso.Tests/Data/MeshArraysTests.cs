using Eso.Data;
using Eso.Formats;
using Eso.Geometry;
using Eso.Geometry.Algebra;
using static Eso.Tests.Geometry.Specimens;

namespace Eso.Tests.Data;

public sealed class MeshArraysTests : IDisposable
{
    private readonly TempFolder folder = new();

    public void Dispose() => folder.Dispose();

    [Theory]
    [InlineData(0, false)]
    [InlineData(1, false)]
    [InlineData(0, true)]
    [InlineData(1, true)]
    public void Index_base_and_transposition_give_the_same_mesh(int first, bool transposed)
    {
        var square = Square(4);
        int[] triangles = Simplices.Of(square).Nodes;
        var mesh = MeshArrays.Read(
            Save(square.Points.Where((_, i) => i % 3 < 2), 2, transposed),
            Save(triangles.Select(node => (double)node + first), 3, transposed));
        Assert.Equal(square.Points, mesh.Points);
        Assert.Equal(triangles, Assert.Single(mesh.Cells).Nodes);
    }

    [Fact]
    public void The_kind_is_told_from_the_geometry()
    {
        Mesh cube = Cube(3), saddle = Square(5, (x, y) => new(x, y, x * y));
        Assert.Equal(CellKind.Quad, Cells(Square(4).Points, Square(4).Cells[0].Nodes, 4).Kind);
        Assert.Equal(CellKind.Quad, Cells(saddle.Points, saddle.Cells[0].Nodes, 4).Kind);
        Assert.Equal(CellKind.Tetrahedron, Cells(cube.Points, Simplices.Of(cube).Nodes, 4).Kind);
        Assert.Equal(CellKind.Hexahedron, Cells(cube.Points, cube.Cells[0].Nodes, 8).Kind);
        Assert.Equal(CellKind.Wedge, Cells(Cube(1).Points, [0, 1, 3, 4, 5, 7, 0, 3, 2, 4, 7, 6], 6).Kind);
        Assert.Equal(CellKind.Triangle, Cells(Square(2).Points, [0, 2, 8, 1, 5, 4, 0, 8, 6, 4, 7, 3], 6).Kind);
        Assert.Equal(CellKind.Quad, Cells(Square(2).Points, [0, 2, 8, 6, 1, 5, 7, 3], 8).Kind);
        Assert.Equal(CellKind.Tetrahedron, Cells(Cube(2).Points, [0, 2, 6, 18, 1, 4, 3, 9, 10, 12], 10).Kind);
    }

    [Fact]
    public void A_first_column_of_counts_is_dropped()
    {
        int[] triangles = Simplices.Of(Square(4)).Nodes;
        int[] counted = [.. triangles.Chunk(3).SelectMany(cell => cell.Prepend(3))];
        Assert.Equal(triangles, Cells(Square(4).Points, counted, 4).Nodes);
    }

    [Fact]
    public void Axes_settle_a_square_array()
    {
        var source = Save([1, 2, 3, 4, 5, 6, 7, 8, 10], 3);
        Assert.Contains("@node,channel", Assert.Throws<InputException>(() => MeshArrays.Read(source, null)).Message);
        Assert.Equal(2, MeshArrays.Read(Source.Parse($"{source}@node,channel"), null).Points[1]);
        Assert.Equal(4, MeshArrays.Read(Source.Parse($"{source}@channel,node"), null).Points[1]);
    }

    [Theory]
    [InlineData(new[] { 1, 2, 4 }, 3, "from 0 or from 1")]
    [InlineData(new[] { 0, 2, 9 }, 3, "from 0 to 9, but there are 9")]
    [InlineData(new[] { 0, 2, -1 }, 3, "no node number")]
    [InlineData(new[] { 0, 1 }, 2, "has the shape")]
    [InlineData(new[] { 0, 1, 3, 4 }, 4, "VTK's node order")]
    [InlineData(new[] { 0, 1, 2, 5, 8, 4 }, 6, "VTK's node order")]
    [InlineData(new[] { 3, 0, 1, 4 }, 4, "count of corners or a node")]
    [InlineData(new[] { 0, 1, 4, 1, 2, 5, 4, 5, 8 }, 3, "@channel,node")]
    public void Doubtful_cells_are_refused(int[] nodes, int width, string reason) =>
        Assert.Contains(reason, Assert.Throws<InputException>(() => Cells(Square(2).Points, nodes, width)).Message);

    [Theory]
    [InlineData(null, null, null, "No mesh")]
    [InlineData(null, null, "cells.npy", "Add --nodes")]
    [InlineData("part.msh", "nodes.npy", null, "either")]
    public void Options_must_name_one_mesh(string? mesh, string? nodes, string? cells, string reason)
    {
        void Read() => DomainReader.ReadMesh(DomainSources.OfMesh(mesh, nodes, cells));
        Assert.Contains(reason, Assert.Throws<InputException>(Read).Message);
    }

    private CellBlock Cells(double[] points, int[] nodes, int width) =>
        MeshArrays.Read(Save(points, 3), Save(nodes.Select(node => (double)node), width)).Cells[0];

    private FileSource Save(IEnumerable<double> values, int width, bool transposed = false)
    {
        var table = new Dense([.. values], 0, values.Count() / width, width, width);
        table = transposed ? table.Transposed() : table;
        string path = folder[$"{Directory.GetFiles(folder.Root).Length}.npy"];
        var array = new NdArray([table.Rows, table.Columns], table.Values);
        ArrayWriter.Write(path, [new("array", array, StoredType.Float64)]);
        return Source.Parse(path);
    }
}
