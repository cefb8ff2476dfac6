using Eso.Geometry;
using static Eso.Tests.Geometry.Specimens;

namespace Eso.Tests.Geometry;

public class SimplicesTests
{
    // A node is written as the corners of the unit cube or square that it is the mean of; 8 is the cube's centre.
    private const string Hexahedron20 = "0 1 2 3 4 5 6 7 01 12 23 30 45 56 67 74 04 15 26 37";

    [Theory]
    [InlineData("Hexahedron", "01234567", "0 1 2 3 4 5 6 7")]
    [InlineData("Hexahedron", "01224566 02334677", "0 1 2 3 4 5 6 7")]
    [InlineData("Hexahedron", "01234567", Hexahedron20)]
    [InlineData("Hexahedron", "01234567", Hexahedron20 + " 0347 1256 0145 2367 0123 4567 06")]
    [InlineData("Wedge", "012456 023467", "0 1 2 3 4 5")]
    [InlineData("Wedge", "012456 023467", "0 1 2 3 4 5 01 12 20 34 45 53 03 14 25")]
    [InlineData("Wedge", "012456 023467", "0 1 2 3 4 5 01 12 20 34 45 53 03 14 25 0143 1254 2035")]
    [InlineData("Pyramid", "01238 45678 01548 12658 23768 30478", "0 1 2 3 4")]
    [InlineData("Pyramid", "01238 45678 01548 12658 23768 30478", "0 1 2 3 4 01 12 23 30 04 14 24 34")]
    [InlineData("Pyramid", "01238 45678 01548 12658 23768 30478", "0 1 2 3 4 01 12 23 30 04 14 24 34 0123")]
    [InlineData("Tetrahedron", "0126 0236 0376 0746 0456 0516", "0 1 2 3 01 12 20 03 13 23")]
    [InlineData("Quad", "0123", "0 1 2 3")]
    [InlineData("Quad", "0123", "0 1 2 3 01 12 23 30")]
    [InlineData("Quad", "0123", "0 1 2 3 01 12 23 30 02")]
    [InlineData("Triangle", "012 023", "0 1 2 01 12 20")]
    [InlineData("Triangle", "012 023", "0 1 2 01 12 20 012")]
    [InlineData("Polygon", "0123", "0 01 1 2 23 3")]
    public void Pieces_fill_the_domain_use_every_node_and_meet_face_to_face(
        string kindName, string cellsOfBox, string nodesOfCell)
    {
        var kind = Enum.Parse<CellKind>(kindName);
        int dimensions = kind >= CellKind.Tetrahedron ? 3 : 2;
        var mesh = Renumbered(Tiling(kind, dimensions, cellsOfBox.Split(' '), nodesOfCell.Split(' '))).Mesh;

        int[][] pieces = [.. Simplices.Of(mesh).Nodes.Chunk(dimensions + 1)];
        Assert.Equal(1, pieces.Sum(piece => FiniteElements.Measure(mesh.Points, piece)), 12);
        Assert.Empty(MeshFaults.Of(mesh).Where(fault => !fault.Contains("flipped")).ToArray());

        // If the pieces meet face to face, the sides that belong to one piece alone are just the border.
        static IEnumerable<int[]> Sides(int[] piece) =>
            piece.Select(opposite => piece.Where(node => node != opposite).Order().ToArray());
        var lone = pieces.SelectMany(Sides).GroupBy(side => string.Join(' ', side)).Where(group => group.Count() == 1);
        Assert.Equal(2 * dimensions, lone.Sum(group => FiniteElements.Measure(mesh.Points, group.First())), 12);
    }

    [Fact]
    public void A_concave_polygon_keeps_its_area()
    {
        double[] points = [2, 0, 0, 2, 1, 0, 1, 1, 0, 1, 2, 0, 0, 2, 0, 0, 0, 0];
        var ell = new Mesh("ell", points, [new CellBlock(CellKind.Polygon, 6, [0, 1, 2, 3, 4, 5])]);
        Assert.Equal(3, FiniteElements.Assemble(ell).Mass.Values.Sum(), 12);
    }

    [Fact]
    public void Only_the_highest_dimension_counts()
    {
        var square = Square(1);
        CellBlock line = new(CellKind.Line, 3, [0, 3, 1]), vertex = new(CellKind.Vertex, 1, [2]);
        Assert.Equal([2, 2], Simplices.Of(square with { Cells = [vertex, line, square.Cells[0]] }).Cells);
        Assert.Equal([0, 1, 1, 3], Simplices.Of(square with { Cells = [vertex, line] }).Nodes);
        Assert.Equal(0, Simplices.Of(square with { Cells = [vertex] }).Corners);
    }

    [Theory]
    [InlineData(2)]
    [InlineData(3)]
    public void Linear_functions_are_integrated_exactly(int dimensions)
    {
        var mesh = dimensions == 3 ? Cube(3) : Square(5, (x, y) => new(x, 0.6 * y, 0.8 * y), jitter: 0.3);
        double[] x = Column(mesh.Points, 3, 0);
        var product = new double[mesh.Nodes];
        var (stiffness, mass) = FiniteElements.Assemble(mesh, [.. x.Select(value => 1 + 4 * value)]);
        stiffness.Multiply(x, product);
        Assert.Equal(3, x.Zip(product, (a, b) => a * b).Sum(), 12);
        mass.Multiply(x, product);
        Assert.Equal(1.0 / 3, x.Zip(product, (a, b) => a * b).Sum(), 12);
    }

    /// <summary>The unit square or cube in two boxes a side, each filled with the same cells.</summary>
    private static Mesh Tiling(CellKind kind, int dimensions, string[] cellsOfBox, string[] nodesOfCell)
    {
        var boxes = dimensions == 3 ? Cube(2) : Square(2);
        Dictionary<Point3, int> numbers = [];
        List<int> nodes = [];
        foreach (int[] box in boxes.Cells[0].Nodes.Chunk(1 << dimensions))
        {
            Point3 Corner(char c) =>
                c == '8' ? 0.5 * (Corner('0') + Corner('6')) : Point3.At(boxes.Points, box[c - '0']);
            foreach (string cell in cellsOfBox)
            {
                foreach (string corners in nodesOfCell)
                {
                    var sum = corners.Select(i => Corner(cell[i - '0'])).Aggregate((a, b) => a + b);
                    var point = 1.0 / corners.Length * sum;
                    numbers.TryAdd(point, numbers.Count);
                    nodes.Add(numbers[point]);
                }
            }
        }
        double[] points = [.. numbers.Keys.SelectMany(p => new[] { p.X, p.Y, p.Z })];
        return new Mesh("cells", points, [new CellBlock(kind, nodesOfCell.Length, [.. nodes])]);
    }
}
