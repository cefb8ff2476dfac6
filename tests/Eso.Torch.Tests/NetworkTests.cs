using Eso.Compute;
using Eso.Geometry;
using Eso.Networks;
using Eso.Tests.Compute;
using Eso.Tests.Networks;
using static Eso.Tests.Networks.Variants;

namespace Eso.Torch.Tests;

/// <summary>The golden cases, and each variant against plain loops and finite differences.</summary>
public class NetworkTests
{
    [SkippableTheory]
    [InlineData("grid"), InlineData("grid-dilated-timed")]
    [InlineData("mesh"), InlineData("two-domain"), InlineData("space-time")]
    public void Golden_case_matches_whole_and_item_by_item(string name)
    {
        foreach (int batch in new[] { 8, 1 })
        {
            var golden = new GoldenCase(name);
            using var engine = TestLibtorch.Backend.Create(
                golden.Network, golden.Size, Purpose.InputGradient, threads: 1, batch);
            golden.Check(engine);
        }
    }

    [Theory]
    [InlineData("both"), InlineData("shift"), InlineData("contrast"), InlineData("none")]
    [InlineData("edge blocks"), InlineData("geometry"), InlineData("modal")]
    [InlineData("blend"), InlineData("plain"), InlineData("plain without edges")]
    public void Variant_on_a_mesh_and_on_a_grid(string variant)
    {
        var (options, signature) = Variants.Named(variant);
        Check(options, signature, new SampleSize(RaggedMesh(23)));
        Check(options, signature with { GridDimensions = 2 }, new SampleSize(SpectralDomain.Of(new Grid(3, 5), 5)));
    }

    [Theory]
    [InlineData(1, 1, 7, 1), InlineData(1, 1, 9, 2), InlineData(1, 6, 1, 1), InlineData(1, 5, 6, 1)]
    [InlineData(1, 8, 5, 2), InlineData(1, 2, 7, 3), InlineData(3, 2, 5, 1), InlineData(3, 1, 5, 2)]
    public void Grid_with_borders_and_periodic(int layers, int rows, int columns, int dilation)
    {
        foreach (bool periodic in new[] { false, true })
        {
            var grid = new Grid(layers, rows, columns) { Periodic = periodic };
            Check(Small with { Layers = 1 }, OnMesh with { GridDimensions = grid.Lengths.Length },
                new SampleSize(SpectralDomain.Of(grid, 5, dilation)));
        }
    }

    [Theory, InlineData(4), InlineData(24)]
    public void Stencil(int points)
    {
        var grid = new Grid(5, 6);
        var domain = new SpectralDomain(GridBasis.Evaluate(grid, 5), grid.Stencil(1, points), grid);
        Check(Small with { Layers = 1 }, OnMesh with { GridDimensions = 2 }, new SampleSize(domain));
    }

    [Theory, InlineData(17, 29, 1), InlineData(11, 8, 2)]
    public void Bridge(int from, int to, int frames)
    {
        var size = new SampleSize(RaggedMesh(from), frames, Target: RaggedMesh(to));
        Check(Small with { Layers = 3, BridgeBlock = 1 }, OnMesh, size);
    }

    [Fact]
    public void Space_time_blocks_on_a_mesh_and_on_a_grid()
    {
        Check(Small with { TimeModes = 3 }, OnMesh with { Timed = true }, new SampleSize(RaggedMesh(7), Frames: 5));
        Check(Small with { TimeModes = 3 }, OnMesh with { Timed = true, GridDimensions = 2 },
            new SampleSize(SpectralDomain.Of(new Grid(3, 4), 5), 4));
    }

    [Theory]
    [MemberData(nameof(BaselineCases.Names), MemberType = typeof(BaselineCases))]
    public void Baseline(string name)
    {
        var (network, size) = BaselineCases.Named(name);
        Check(network, size);
    }

    /// <summary>Nodes have from none to three neighbours.</summary>
    internal static SpectralDomain RaggedMesh(int nodes)
    {
        var rng = new Rng(nodes);
        List<int> start = [0], index = [];
        for (int node = 0; node < nodes; node++)
        {
            index.AddRange(Enumerable.Range(0, node % 4).Select(_ => (node + 1 + rng.Next(nodes - 1)) % nodes));
            start.Add(index.Count);
        }
        return new SpectralDomain(rng.Gaussians(nodes * 5), new Neighbours([.. start], [.. index]));
    }

    private static void Check(EsoOptions options, Signature signature, SampleSize size) =>
        Check(new EsoNetwork(options, signature), size);

    // Three items in batches of two: a whole chunk and a part of one.
    private static void Check(INetwork network, SampleSize size)
    {
        var witness = new Witness(network, size, items: 3);
        foreach (var purpose in Enum.GetValues<Purpose>())
        {
            using var engine = TestLibtorch.Backend.Create(network, size, purpose, threads: 1, batch: 2);
            witness.Check(engine, purpose, $"{purpose}");
        }
    }
}
