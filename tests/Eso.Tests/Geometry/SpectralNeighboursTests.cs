using Eso.Geometry;

namespace Eso.Tests.Geometry;

public class SpectralNeighboursTests
{
    // Few levels make many ties.
    [Theory]
    [InlineData(400, 20, 8, 1000)]
    [InlineData(400, 3, 8, 4)]
    [InlineData(300, 17, 30, 2)]
    [InlineData(200, 2, 8, 1)]
    [InlineData(5, 4, 8, 10)]
    [InlineData(1, 1, 8, 10)]
    public void Agrees_with_comparing_all_pairs(int nodes, int modes, int count, int levels)
    {
        var random = new Rng(nodes, modes);
        float[] basis = [.. Enumerable.Range(0, nodes * modes).Select(_ => random.Next(levels) / 8f)];
        double Squared(int a, int b) =>
            Enumerable.Range(0, Math.Min(16, modes)).Sum(k => Math.Pow(basis[a * modes + k] - basis[b * modes + k], 2));

        var found = SpectralNeighbours.Find(basis, modes, count);
        Assert.Equal(nodes, found.Nodes);
        for (int node = 0; node < nodes; node++)
        {
            var others = Enumerable.Range(0, nodes).Where(other => other != node);
            var expected = others.OrderBy(other => Squared(node, other)).Take(count);
            Assert.Equal(expected, found.Of(node).ToArray());
        }
    }
}
