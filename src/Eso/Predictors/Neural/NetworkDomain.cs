using Eso.Data;
using Eso.Formats;
using Eso.Geometry;

namespace Eso.Predictors.Neural;

/// <summary>A domain as a network uses it: its basis and neighbours, its patches, and each node's positions.</summary>
internal sealed class NetworkDomain
{
    /// <summary>For each node and mode: the basis, its unit rows and the positions, in doubles on the way.</summary>
    private const double BytesPerEntry = 32;

    private Neighbours? sensitivityNeighbours;

    /// <param name="dimensions">How many coordinates to keep; 0 for those that vary.</param>
    public NetworkDomain(Domain domain, SpectralDomain spectral, DomainOptions options, int dimensions = 0)
    {
        (Domain, Spectral) = (domain, spectral);
        Grid = domain.Grid is null ? null : domain.Grid with { Periodic = options.Periodic };
        Patches = options.Patch > 1 ? new Patches(Grid!, options.Patch) : null;
        UnitCoordinates = spectral.Grid?.UnitCoordinates()
            ?? (domain.Mesh is null ? [] : PositionFeatures.InUnitBox(domain.Mesh, dimensions));
        Positions = PositionFeatures.Of(options, spectral, UnitCoordinates);
    }

    public Domain Domain { get; }

    /// <summary>The data's grid, if they lie on one.</summary>
    public Grid? Grid { get; }

    public Patches? Patches { get; }

    /// <summary>With patches, its N nodes are those.</summary>
    public SpectralDomain Spectral { get; }

    /// <summary>The data's nodes.</summary>
    public int Nodes => Domain.Nodes;

    /// <summary>How many of the data's nodes each of the network's stands for.</summary>
    public int Slots => Patches?.Size ?? 1;

    /// <summary>[N, channels].</summary>
    public float[] Positions { get; }

    public int PositionChannels => Positions.Length / Spectral.Nodes;

    /// <summary>[N, dimensions], within the unit box; empty where only a basis is known.</summary>
    public double[] UnitCoordinates { get; }

    /// <summary>The neighbours of PAR's sensitivity, which do not follow the network's.</summary>
    public Neighbours SensitivityNeighbours => sensitivityNeighbours ??= Grid?.NextNodes() ?? UsualMeshNeighbours();

    /// <param name="note">Hears what is odd about a mesh.</param>
    public static NetworkDomain Of(Domain domain, DomainOptions options, int threads, Action<string> note)
    {
        int modes = options.Modes;
        int rows = domain.Grid is null ? domain.Nodes : options.NetworkGrid(domain.Grid).Nodes;
        MemoryLimit.Check(
            BytesPerEntry * rows * modes, $"A basis of {modes} modes on {domain}",
            "Lower --modes, or take fewer nodes.");
        float[]? basis = domain.Basis is null ? null : FirstColumns(domain.Basis, modes);
        if (domain.Grid is not null)
            return OnGrid(domain, domain.Grid, options, basis);
        if (basis is null)
        {
            var eigenbasis = Eigenbasis.Of(domain.Mesh!, modes, threads);
            foreach (string remark in eigenbasis.Notes)
                note($"warning: {domain.Mesh!.Name}: {remark}");
            basis = Array.ConvertAll(eigenbasis.Vectors, x => (float)x);
        }
        var neighbours = SpectralNeighbours.Find(basis, modes, NeighbourCount(options, domain));
        return new NetworkDomain(domain, new SpectralDomain(basis, neighbours), options);
    }

    /// <summary>On a grid about r times finer than in training, the stencil is dilated by r to keep its size.</summary>
    public static NetworkDomain OnGrid(Domain domain, Grid trainedOn, DomainOptions options, float[]? basis = null)
    {
        static int Intervals(Grid grid) => grid.Intervals(grid.Lengths.Max());
        var grid = options.NetworkGrid(domain.Grid!);
        var coarse = options.NetworkGrid(trainedOn);
        double finer = domain.Transfer == Transfer.Direct ? 1 : Intervals(grid) / Math.Max(1.0, Intervals(coarse));
        int dilation = Math.Max(1, (int)Math.Round(options.Dilation * finer));
        basis ??= GridBasis.Evaluate(grid, options.Modes, coarse);
        var spectral = new SpectralDomain(basis, grid.Stencil(dilation, options.Stencil), grid, dilation);
        return new NetworkDomain(domain, spectral, options);
    }

    public static NetworkDomain OnOwnMesh(Domain domain, DomainOptions options, int dimensions)
    {
        int count = NeighbourCount(options, domain);
        var (basis, neighbours) = AlignedBasis.Of(domain.Mesh!, options.Modes, count, dimensions);
        return new NetworkDomain(domain, new SpectralDomain(basis, neighbours), options, dimensions);
    }

    private static int NeighbourCount(DomainOptions options, Domain domain) =>
        Math.Min(options.Neighbours, domain.Nodes - 1);

    // Scaled by one factor to mean square 1, so that the user's normalisation and unit do not matter.
    private static float[] FirstColumns(NdArray basis, int modes)
    {
        double[] kept = [.. basis.Values.Where((_, i) => i % basis.Shape[1] < modes)];
        double size = Math.Sqrt(kept.Average(x => x * x));
        return size > 0
            ? Array.ConvertAll(kept, x => (float)(x / size))
            : throw new InputException("The given basis is zero everywhere. Check the variable.");
    }

    private Neighbours UsualMeshNeighbours() => Spectral.Neighbours.Most == DomainOptions.UsualNeighbours
        ? Spectral.Neighbours
        : SpectralNeighbours.Find(Spectral.Basis, Spectral.Modes, Math.Min(DomainOptions.UsualNeighbours, Nodes - 1));
}
