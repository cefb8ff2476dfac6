using Eso.Data;
using Eso.Geometry;
using Eso.Settings;

namespace Eso.Models;

/// <summary>A domain as a model uses it: the network's view of it, and each node's position features [N, channels].</summary>
internal sealed record Space(Domain Domain, float[] Positions)
{
    private const int LatticeSide = 8;

    public int Nodes => Domain.Nodes;

    public int PositionChannels => Positions.Length / Nodes;

    public Extent Extent => new(Domain.Grid, Nodes);

    /// <summary>On a grid about r times finer than the training grid the stencil is dilated by r, and so keeps its physical size.</summary>
    public static Space OnGrid(Grid grid, Grid trainedOn, RunSettings settings)
    {
        double finer = (grid.Lengths.Max() - 1.0) / Math.Max(1, trainedOn.Lengths.Max() - 1);
        int dilation = Math.Max(1, (int)Math.Round(settings.Dilation!.Value * finer));
        var domain = new Domain(GridBasis.Evaluate(grid, settings.Modes!.Value, trainedOn), grid.Stencil(dilation), grid, dilation);
        return new Space(domain, PositionFeatures(settings, domain, grid.UnitCoordinates()));
    }

    private static float[] PositionFeatures(RunSettings settings, Domain domain, double[] unitCoordinates) => settings.Positions switch
    {
        Settings.Positions.Coordinates => Array.ConvertAll(unitCoordinates, x => (float)x),
        Settings.Positions.Distances => LatticeDistances(unitCoordinates, domain.Nodes),
        Settings.Positions.Basis => domain.Basis,
        _ => [],
    };

    // The distances to a lattice over the unit square: 8 points on a line, 8×8 in the plane, 4×4×4 in space.
    private static float[] LatticeDistances(double[] coordinates, int nodes)
    {
        int dimensions = coordinates.Length / nodes;
        var lattice = dimensions == 3 ? new Grid(4, 4, 4) : new Grid(dimensions == 2 ? LatticeSide : 1, LatticeSide);
        double[] points = lattice.UnitCoordinates();
        var distances = new float[nodes * lattice.Nodes];
        for (int i = 0; i < distances.Length; i++)
        {
            double squares = 0;
            for (int axis = 0; axis < dimensions; axis++)
            {
                double difference = coordinates[i / lattice.Nodes * dimensions + axis] - points[i % lattice.Nodes * dimensions + axis];
                squares += difference * difference;
            }
            distances[i] = (float)Math.Sqrt(squares);
        }
        return distances;
    }
}
