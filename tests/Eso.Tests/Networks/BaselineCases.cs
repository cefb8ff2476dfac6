using Eso.Compute;
using Eso.Geometry;
using Eso.Networks;
using Eso.Tests.Compute;

namespace Eso.Tests.Networks;

/// <summary>The small baselines that every back end is held to.</summary>
public static class BaselineCases
{
    public static TheoryData<string> Names =>
    [
        "fno line", "fno column", "fno plane", "fno periodic", "fno solid", "fno periodic solid",
        "fno coarser", "fno timed", "fno wide",
        "norm mesh", "norm grid", "norm timed", "norm two meshes",
        "transolver mesh", "transolver grid", "transolver timed", "transolver many slices",
    ];

    internal static (INetwork Network, SampleSize Size) Named(string name) => name switch
    {
        "fno line" => Fno(new Grid(1, 19)),
        "fno column" => Fno(new Grid(9, 1)),
        "fno plane" => Fno(new Grid(6, 7)),
        "fno periodic" => Fno(new Grid(4, 7) { Periodic = true }),
        "fno solid" => Fno(new Grid(4, 3, 5), modes: 2),
        "fno periodic solid" => Fno(new Grid(3, 5, 4) { Periodic = true }, modes: 2),
        "fno coarser" => (Fno(new Grid(8, 9)).Network, new SampleSize(SpectralDomain.Of(new Grid(4, 4), 3))),
        "fno timed" => Fno(new Grid(3, 4), frames: 2),
        "fno wide" => Fno(new Grid(3, 4), width: 17),
        "norm mesh" => (ModalNetwork.Norm(5, 2, 5, 20, Variants.OnMesh), new SampleSize(Mesh(23))),
        "norm grid" =>
            (ModalNetwork.Norm(3, 1, 18, 7, Variants.OnMesh), new SampleSize(SpectralDomain.Of(new Grid(5, 6), 18))),
        "norm timed" => (
            ModalNetwork.Norm(4, 2, 5, 16, Variants.OnMesh with { Timed = true }),
            new SampleSize(Mesh(21), Frames: 2)),
        "norm two meshes" =>
            (ModalNetwork.Norm(3, 3, 5, 12, Variants.OnMesh, bridge: 1), new SampleSize(Mesh(19), 1, Mesh(29))),
        "transolver mesh" => (Transolver(Variants.OnMesh), new SampleSize(Mesh(53))),
        "transolver grid" => (
            Transolver(Variants.OnMesh with { GridDimensions = 2 }),
            new SampleSize(SpectralDomain.Of(new Grid(3, 5), 5))),
        "transolver timed" => (Transolver(Variants.OnMesh with { Timed = true }), new SampleSize(Mesh(9), Frames: 2)),
        "transolver many slices" => (Transolver(Variants.OnMesh, slices: 19), new SampleSize(Mesh(11))),
        _ => throw new ArgumentOutOfRangeException(nameof(name)),
    };

    internal static EsoNetwork Transolver(Signature signature, int slices = 5) =>
        new(Variants.Small with { Modes = slices, Statistics = Statistics.None, Slices = true }, signature);

    private static (INetwork Network, SampleSize Size) Fno(Grid grid, int modes = 3, int width = 3, int frames = 1)
    {
        var signature = Variants.OnMesh with { Timed = frames > 1 };
        var network = ModalNetwork.Fno(width, layers: 2, modes, decoderWidth: 12, signature, grid);
        return (network, new SampleSize(SpectralDomain.Of(grid, 3), frames));
    }

    // A random basis is far from orthogonal.
    private static SpectralDomain Mesh(int nodes) =>
        new(new Rng(nodes).Gaussians(nodes * 5), new Grid(1, nodes).Stencil(1));
}
