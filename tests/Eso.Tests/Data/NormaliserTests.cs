using Eso.Data;
using static Eso.Tests.Cli.Arrays;

namespace Eso.Tests.Data;

public sealed class NormaliserTests
{
    [Theory]
    [InlineData("Channel", 1, 1)]
    [InlineData("Node", 1, 4)]
    [InlineData("Entry", 3, 4)]
    public void Statistics_equal_plain_loops(string kind, int ownFrames, int ownNodes)
    {
        var data = Noise(1, 5, 3, 4, 2).Map(x => 1e5 + x);
        var normaliser = Normaliser.Fit(data.Values.Chunk(24), [3, 4, 2], Enum.Parse<Normalisation>(kind));
        Assert.Equal([ownFrames, ownNodes, 2], normaliser.Shape);
        var entries =
            from frame in Enumerable.Range(0, 3)
            from node in Enumerable.Range(0, 4)
            from c in Enumerable.Range(0, 2)
            select (frame, node, c);
        foreach (var (frame, node, c) in entries)
        {
            double[] peers = Of(
                [5, 3 / ownFrames, 4 / ownNodes],
                i => data.At(i[0], ownFrames > 1 ? frame : i[1], ownNodes > 1 ? node : i[2], c)).Values;
            double mean = peers.Average(), spread = Math.Sqrt(peers.Average(x => (x - mean) * (x - mean)));
            int at = normaliser.At(frame, node) + c;
            Assert.Equal(2, normaliser.Standardise(mean + 2 * spread, at), 1e-6);
            Assert.Equal(mean - spread, normaliser.Restore(-1, at), 1e-8);
        }
    }

    [Fact]
    public void The_components_of_a_field_share_a_scale_unless_they_are_constant()
    {
        var apart = Normaliser.Fit([[-2, -1, -7, 5], [2, 1, 7, 5]], [1, 1, 4], Normalisation.Channel);
        var shared = apart.SharedWithin([new("p", 0, 1), new("U", 1, 3)]);
        Assert.Equal([2, 5, 5, 0], shared.Scale);
        Assert.Equal([0, 0, 0, 5], shared.Mean);
    }

    [Fact]
    public void A_node_that_is_fixed_up_to_rounding_is_ignored_and_predicted_exactly()
    {
        var normaliser = Normaliser.Fit([[1, 5], [3, 5 + 1e-12]], [1, 2, 1], Normalisation.Node);
        Assert.Equal((1f, 0f), (normaliser.Standardise(3, 0), normaliser.Standardise(6, 1)));
        Assert.Equal(5, normaliser.Restore(100, 1), 1e-11);
    }
}
