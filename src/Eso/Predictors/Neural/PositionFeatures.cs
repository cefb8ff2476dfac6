using Eso.Geometry;

namespace Eso.Predictors.Neural;

/// <summary>The features that tell a network where each node is.</summary>
internal static class PositionFeatures
{
    public static int Count(DomainOptions options, int dimensions) => options.Positions.Sum(kind => kind switch
    {
        Positions.Coordinates => dimensions,
        Positions.Distances => Lattice(dimensions).Nodes,
        Positions.Basis => options.PositionModes,
        _ => 0,
    });

    /// <summary>[N, channels], each kind in turn.</summary>
    /// <param name="coordinates">[N, dimensions], within the unit box.</param>
    public static float[] Of(DomainOptions options, SpectralDomain domain, double[] coordinates)
    {
        int dimensions = coordinates.Length / domain.Nodes;
        double[] lattice = options.Positions.Contains(Positions.Distances) ? Lattice(dimensions).UnitCoordinates() : [];
        var features = new List<float>(domain.Nodes * Count(options, dimensions));
        for (int node = 0; node < domain.Nodes; node++)
        {
            var place = coordinates.AsSpan(node * dimensions, dimensions);
            foreach (var kind in options.Positions)
            {
                if (kind == Positions.Basis)
                    features.AddRange(domain.Basis.AsSpan(node * domain.Modes, options.PositionModes));
                for (int axis = 0; kind == Positions.Coordinates && axis < dimensions; axis++)
                    features.Add((float)place[axis]);
                for (int at = 0; kind == Positions.Distances && at < lattice.Length; at += dimensions)
                    features.Add((float)Distance(place, lattice.AsSpan(at, dimensions)));
            }
        }
        return [.. features];
    }

    /// <summary>A mesh's points within the unit box. One factor for all axes keeps the shape.</summary>
    /// <param name="dimensions">How many axes to keep; 0 for those along which the mesh is not flat.</param>
    public static double[] InUnitBox(Mesh mesh, int dimensions)
    {
        var (low, size) = Point3.Box(mesh.Points);
        double side = Math.Max(size.X, Math.Max(size.Y, size.Z));
        int[] axes = [.. Enumerable.Range(0, 3).Where(axis => dimensions > 0 ? axis < dimensions : size[axis] > 0)];
        var unit = new double[mesh.Nodes * axes.Length];
        for (int node = 0, at = 0; node < mesh.Nodes; node++)
        {
            foreach (int axis in axes)
                unit[at++] = (mesh.Points[3 * node + axis] - low[axis]) / side;
        }
        return unit;
    }

    // The points over the unit box to which distances are taken.
    private static Grid Lattice(int dimensions) => dimensions switch
    {
        3 => new Grid(4, 4, 4),
        2 => new Grid(8, 8),
        _ => new Grid(1, 8),
    };

    private static double Distance(ReadOnlySpan<double> a, ReadOnlySpan<double> b)
    {
        double squares = 0;
        for (int axis = 0; axis < a.Length; axis++)
            squares += (a[axis] - b[axis]) * (a[axis] - b[axis]);
        return Math.Sqrt(squares);
    }
}
