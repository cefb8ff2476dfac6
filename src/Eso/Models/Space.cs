using Eso.Data;
using Eso.Geometry;
using Eso.Settings;

namespace Eso.Models;

/// <summary>A domain as a model uses it: the network's view of it, and each node's position features.</summary>
internal sealed class Space
{
    private const int LatticeSide = 8, ParNeighbours = 8;

    private Neighbours? sensitive;

    public Space(Domain domain, SpectralDomain spectral, RunSettings settings, int dimensions = 0)
    {
        (Domain, Spectral) = (domain, spectral);
        Grid = domain.Grid is null ? null : settings.Wrap(domain.Grid);
        Patches = settings.Patch > 1 ? new Patches(Grid!, settings.Patch.Value) : null;
        int rows = spectral.Nodes;
        UnitCoordinates = spectral.Grid?.UnitCoordinates() ?? (domain.Mesh is { } mesh ? InUnitBox(mesh, dimensions) : []);
        double[][] parts = [.. settings.Positions!.Select(kind => PositionFeatures(kind, settings.PositionModes ?? spectral.Modes))];
        PositionChannels = parts.Sum(part => part.Length) / rows;
        Positions = new float[rows * PositionChannels];
        for (int row = 0, at = 0; row < rows; row++)
        {
            foreach (double[] part in parts)
            {
                foreach (double value in part.AsSpan(row * (part.Length / rows), part.Length / rows))
                    Positions[at++] = (float)value;
            }
        }
    }

    public Domain Domain { get; }

    /// <summary>The data's grid, if they lie on one.</summary>
    public Grid? Grid { get; }

    public Patches? Patches { get; }

    /// <summary>With patches, its N nodes are those.</summary>
    public SpectralDomain Spectral { get; }

    /// <summary>The data's nodes.</summary>
    public int Nodes => Domain.Nodes;

    /// <summary>[N, channels].</summary>
    public float[] Positions { get; }

    public int PositionChannels { get; }

    /// <summary>[N, dimensions], within the unit box; empty where only a basis is known.</summary>
    public double[] UnitCoordinates { get; }

    /// <summary>The neighbours of PAR's sensitivity, which do not follow the network's.</summary>
    public Neighbours SensitivityNeighbours => sensitive ??= Grid?.NextNodes()
        ?? (Spectral.Neighbours.Most == ParNeighbours
            ? Spectral.Neighbours
            : SpectralNeighbours.Find(Spectral.Basis, Spectral.Modes, Math.Min(ParNeighbours, Nodes - 1)));

    /// <param name="note">Hears what is odd about a mesh.</param>
    public static Space Of(Domain domain, RunSettings settings, Action<string> note)
    {
        int modes = settings.Modes!.Value;
        int rows = domain.Grid is null ? domain.Nodes : NetworkGrid(domain.Grid, settings).Nodes;
        // The basis, its unit rows and the positions; in doubles on the way.
        MemoryLimit.Check(32.0 * rows * modes, $"A basis of {modes} modes on {domain}", "Lower --modes, or take fewer nodes.");
        float[]? basis = domain.Basis is null ? null : FirstColumns(domain.Basis, modes);
        if (domain.Grid is not null)
            return OnGrid(domain, domain.Grid, settings, basis);
        if (basis is null)
        {
            var eigenbasis = Eigenbasis.Of(domain.Mesh!, modes, settings.Threads ?? 0);
            foreach (string remark in eigenbasis.Notes)
                note($"warning: {domain.Mesh!.Name}: {remark}");
            basis = Array.ConvertAll(eigenbasis.Vectors, x => (float)x);
        }
        return new Space(domain, new SpectralDomain(basis, SpectralNeighbours.Find(basis, modes, NeighbourCount(settings, domain))), settings);
    }

    /// <summary>On a grid about r times finer than the training grid the stencil is dilated by r, and so keeps its physical size.</summary>
    public static Space OnGrid(Domain domain, Grid trainedOn, RunSettings settings, float[]? basis = null)
    {
        Grid grid = NetworkGrid(domain.Grid!, settings), coarse = NetworkGrid(trainedOn, settings);
        double finer = domain.Transfer == Transfer.Direct ? 1
            : (double)grid.Intervals(grid.Lengths.Max()) / Math.Max(1, coarse.Intervals(coarse.Lengths.Max()));
        int dilation = Math.Max(1, (int)Math.Round((settings.Dilation ?? 1) * finer));
        basis ??= GridBasis.Evaluate(grid, settings.Modes!.Value, coarse);
        return new Space(domain, new SpectralDomain(basis, grid.Stencil(dilation, settings.Stencil ?? 8), grid, dilation), settings);
    }

    /// <summary>The grid that the network runs on, for data on this one.</summary>
    public static Grid NetworkGrid(Grid grid, RunSettings settings) => Patches.GridOf(settings.Wrap(grid), settings.Patch ?? 1);

    public static Space OnOwnMesh(Domain domain, RunSettings settings, int dimensions)
    {
        var (basis, neighbours) = AlignedBasis.Of(domain.Mesh!, settings.Modes!.Value, NeighbourCount(settings, domain), dimensions);
        return new Space(domain, new SpectralDomain(basis, neighbours), settings, dimensions);
    }

    /// <summary>The position features of a domain that is not made yet. The lattices in 2 and 3 dimensions both have 64 points.</summary>
    public static int CountPositionChannels(RunSettings settings, int dimensions) => settings.Positions!.Sum(kind => kind switch
    {
        Settings.Positions.Coordinates => dimensions,
        Settings.Positions.Distances => dimensions == 1 ? LatticeSide : LatticeSide * LatticeSide,
        Settings.Positions.Basis => settings.PositionModes ?? settings.Modes!.Value,
        _ => 0,
    });

    private static int NeighbourCount(RunSettings settings, Domain domain) =>
        Math.Min(settings.Neighbours ?? ParNeighbours, domain.Nodes - 1);

    // Scaled by one factor to mean square 1, so that the user's normalisation and unit do not matter.
    private static float[] FirstColumns(Formats.NdArray basis, int modes)
    {
        double[] kept = [.. basis.Values.Where((_, i) => i % basis.Shape[1] < modes)];
        double size = Math.Sqrt(kept.Average(x => x * x));
        return size > 0
            ? Array.ConvertAll(kept, x => (float)(x / size))
            : throw new InputException("The given basis is zero everywhere. Check the variable.");
    }

    // One factor for all axes keeps the shape. Unless told how many to keep, it drops those along which the mesh is flat.
    private static double[] InUnitBox(Mesh mesh, int dimensions)
    {
        (double Low, double High)[] ranges =
            [(double.MaxValue, double.MinValue), (double.MaxValue, double.MinValue), (double.MaxValue, double.MinValue)];
        for (int i = 0; i < mesh.Points.Length; i++)
            ranges[i % 3] = (Math.Min(ranges[i % 3].Low, mesh.Points[i]), Math.Max(ranges[i % 3].High, mesh.Points[i]));
        double side = ranges.Max(range => range.High - range.Low);
        var unit = new List<double>();
        for (int i = 0; i < mesh.Points.Length; i++)
        {
            if (dimensions > 0 ? i % 3 < dimensions : ranges[i % 3].High > ranges[i % 3].Low)
                unit.Add((mesh.Points[i] - ranges[i % 3].Low) / side);
        }
        return [.. unit];
    }

    private double[] PositionFeatures(Positions kind, int columns) => kind switch
    {
        Settings.Positions.Coordinates => UnitCoordinates,
        Settings.Positions.Distances => LatticeDistances(),
        Settings.Positions.Basis => BasisColumns(columns),
        _ => [],
    };

    private double[] BasisColumns(int columns)
    {
        var values = new double[Spectral.Nodes * columns];
        for (int i = 0, modes = Spectral.Modes; i < values.Length; i++)
            values[i] = Spectral.Basis[i / columns * modes + i % columns];
        return values;
    }

    // The distances to a lattice over the unit box: 8 points on a line, 8×8 in the plane, 4×4×4 in space.
    private double[] LatticeDistances()
    {
        int dimensions = UnitCoordinates.Length / Spectral.Nodes;
        var lattice = dimensions == 3 ? new Grid(4, 4, 4) : new Grid(dimensions == 2 ? LatticeSide : 1, LatticeSide);
        double[] points = lattice.UnitCoordinates(), distances = new double[Spectral.Nodes * lattice.Nodes];
        for (int i = 0; i < distances.Length; i++)
        {
            double squares = 0;
            for (int axis = 0; axis < dimensions; axis++)
            {
                double difference = UnitCoordinates[i / lattice.Nodes * dimensions + axis] - points[i % lattice.Nodes * dimensions + axis];
                squares += difference * difference;
            }
            distances[i] = Math.Sqrt(squares);
        }
        return distances;
    }
}
