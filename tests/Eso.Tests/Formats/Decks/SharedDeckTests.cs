using Eso.Formats.Meshes;

namespace Eso.Tests.Formats.Decks;

public sealed class SharedDeckTests
{
    // Gmsh wrote both from one mesh. Its own reader misses continuations that have no mark, and so the middle nodes.
    [SkippableFact]
    public void Large_and_small_fields_give_one_mesh()
    {
        var small = MeshFile.Read(SharedData.File("results/decks/small_field.bdf"));
        var large = MeshFile.Read(SharedData.File("results/decks/large_field.bdf"));
        Assert.Equal((175, 10), (large.Nodes, Assert.Single(large.Cells).NodesPerCell));
        Assert.Equal(small.Points, large.Points, (a, b) => Math.Abs(a - b) < 1e-5);
        Assert.Equal(small.CellNodes(), large.CellNodes());
    }
}
