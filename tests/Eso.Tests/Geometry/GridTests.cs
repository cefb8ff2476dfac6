using Eso.Geometry;

namespace Eso.Tests.Geometry;

public sealed class GridTests
{
    [Theory]
    [InlineData(1, 13, 29, 40)]
    [InlineData(1, 1, 17, 12)]
    [InlineData(1, 17, 1, 12)]
    [InlineData(5, 6, 7, 20)]
    public void The_basis_is_orthonormal_under_the_trapezoid_rule(int layers, int rows, int columns, int modes)
    {
        static double Weight(int i, int length)
        {
            if (length == 1)
                return 1;
            bool isEnd = i == 0 || i == length - 1;
            return (isEnd ? 0.5 : 1) / (length - 1);
        }
        double NodeWeight(int i) =>
            Weight(i / (rows * columns), layers) * Weight(i / columns % rows, rows) * Weight(i % columns, columns);
        var grid = new Grid(layers, rows, columns);
        float[] basis = GridBasis.Evaluate(grid, modes);
        for (int a = 0; a < modes; a++)
        {
            for (int b = 0; b <= a; b++)
            {
                double product = Enumerable.Range(0, grid.Nodes)
                    .Sum(i => basis[i * modes + a] * basis[i * modes + b] * NodeWeight(i));
                Assert.InRange(product - (a == b ? 1 : 0), -1e-6, 1e-6);
            }
        }
    }

    [Theory]
    [InlineData(13, 29, 7)]
    [InlineData(13, 29, 128)]
    [InlineData(29, 13, 377)]
    [InlineData(1, 17, 17)]
    [InlineData(2, 2, 4)]
    public void The_basis_is_cosines_ordered_by_eigenvalue_and_then_by_row_frequency(int rows, int columns, int modes)
    {
        static double Wave(int frequency, int i, int length) =>
            frequency == 0 ? 1 : Math.Sqrt(2) * Math.Cos(Math.PI * frequency * i / (length - 1));
        (int, int)[] order =
        [
            .. from p in Enumerable.Range(0, rows)
               from q in Enumerable.Range(0, columns)
               orderby p * p + q * q, p
               select (p, q),
        ];
        float[] basis = GridBasis.Evaluate(new Grid(rows, columns), modes);
        Assert.Equal(rows * columns * modes, basis.Length);
        for (int i = 0; i < basis.Length; i++)
        {
            var (row, column) = Math.DivRem(i / modes, columns);
            var (p, q) = order[i % modes];
            Assert.InRange(basis[i] - Wave(p, row, rows) * Wave(q, column, columns), -1e-6, 1e-6);
        }
    }

    [Fact]
    public void A_finer_grid_gets_the_same_functions()
    {
        var coarse = new Grid(3, 9);
        float[] own = GridBasis.Evaluate(coarse, 20);
        float[] fine = GridBasis.Evaluate(new Grid(5, 17), 20, chosenOn: coarse);
        for (int node = 0; node < coarse.Nodes; node++)
        {
            var (row, column) = Math.DivRem(node, 9);
            int fineNode = 2 * row * 17 + 2 * column;
            Assert.Equal(own.AsSpan(node * 20, 20), fine.AsSpan(fineNode * 20, 20));
        }
    }

    [Fact]
    public void The_stencil_leaves_out_the_centre_and_what_lies_outside()
    {
        var grid = new Grid(5, 7);
        Assert.Equal([1, 7, 8], grid.Stencil(1).Of(0).ToArray());
        Assert.Equal([5, 6, 12, 19, 20], grid.Stencil(1).Of(13).ToArray());
        Assert.Equal([1, 3, 5, 15, 19, 29, 31, 33], grid.Stencil(2).Of(17).ToArray());
        Assert.Equal([1, 7], new Grid(1, 9).Stencil(3).Of(4).ToArray());
        Assert.Equal(Enumerable.Range(0, 27).Where(node => node != 13), new Grid(3, 3, 3).Stencil(1).Of(13).ToArray());
    }

    [Fact]
    public void Neighbours_on_an_oblong_grid_are_a_row_or_a_column_away()
    {
        var stencil = new Grid(13, 29).Stencil(1);
        var nodes = Enumerable.Range(0, 13 * 29);
        static bool Touch(int a, int b) => Math.Max(Math.Abs(a / 29 - b / 29), Math.Abs(a % 29 - b % 29)) == 1;
        Assert.All(nodes, node => Assert.Equal(nodes.Where(other => Touch(node, other)), stencil.Of(node).ToArray()));
    }

    [Fact]
    public void Coordinates_put_x_first() =>
        Assert.Equal([0, 0, 0.5, 0, 1, 0, 0, 1, 0.5, 1, 1, 1], new Grid(2, 3).UnitCoordinates());
}
