using Eso.Compute;
using Eso.Geometry;
using Eso.Networks;
using Eso.Tests.Compute;

namespace Eso.Tests.Networks;

public sealed class EsoNetworkTests
{
    [Theory]
    [InlineData(1, 1, 17, 1, 1, 6, 2, 2, 5)]
    [InlineData(1, 9, 1, 2, 1, 9, 1, 3, 4)]
    [InlineData(1, 2, 2, 1, 3, 16, 2, 1, 4)]
    [InlineData(1, 13, 29, 1, 1, 6, 1, 2, 5)]
    [InlineData(1, 5, 7, 2, 2, 10, 2, 2, 19)]
    [InlineData(1, 7, 8, 3, 1, 5, 3, 1, 3)]
    [InlineData(3, 4, 5, 1, 1, 6, 1, 2, 9)]
    public void Matches_plain_loops_and_finite_differences(
        int layers, int rows, int columns, int dilation, int frames, int width, int blocks, int heads, int modes)
    {
        var grid = new Grid(layers, rows, columns);
        var signature = new Signature(3, 2, grid.Lengths.Length, Timed: frames > 1);
        var network = new EsoNetwork(new EsoOptions(width, blocks, heads, modes), signature);
        new Witness(network, new SampleSize(SpectralDomain.Of(grid, modes, dilation), frames), items: 1).CheckCpu();
    }

    [Fact]
    public void Matches_them_without_the_edge_term()
    {
        var options = new EsoOptions(6, 2, 2, 5) { Statistics = Statistics.None };
        var network = new EsoNetwork(options, new Signature(1, 6, 2));
        new Witness(network, new SampleSize(SpectralDomain.Of(new Grid(3, 5), 5))).CheckCpu();
    }

    [Fact]
    public void Embeds_time_as_cosines_then_sines()
    {
        float[] row = [9, 9, 9, 9, 9];
        EsoNetwork.EmbedTime(3, row);
        double[] expected = [Math.Cos(3), Math.Cos(0.03), Math.Sin(3), Math.Sin(0.03), 0];
        Assert.InRange(PlainMath.RelativeError(row, expected), 0, 1e-7);
    }
}
