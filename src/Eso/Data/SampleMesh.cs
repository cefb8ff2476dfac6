using Eso.Geometry;

namespace Eso.Data;

/// <summary>A sample's mesh, to draw or to save. A grid becomes cells, and coordinates move the nodes.</summary>
internal static class SampleMesh
{
    // In VTK's order. The first two are a line's ends, and the first four a quadrilateral's corners.
    private static readonly (int Z, int Y, int X)[] CubeCorners =
        [(0, 0, 0), (0, 0, 1), (0, 1, 1), (0, 1, 0), (1, 0, 0), (1, 0, 1), (1, 1, 1), (1, 1, 0)];

    public static Mesh Of(SampleStore samples, int index, bool ofInputs = false)
    {
        var sample = samples[index];
        var domain = ofInputs ? sample.Domain : samples.OutputDomain(index);
        var mesh = domain.UserMesh ?? OfGrid(domain.Grid!);
        bool hasPlaces = ReferenceEquals(domain, sample.Domain) && sample.Coordinates.Channels is > 0 and <= 3;
        if (samples.HasOwnMeshes || !hasPlaces || domain.Cells is { WithNodes: false })
            return mesh;
        var points = sample.Coordinates.Read(domain.Nodes, frames: 1).Chunk(sample.Coordinates.Channels);
        return mesh with { Points = [.. points.Take(mesh.Nodes).SelectMany(point => point.Concat([0, 0]).Take(3))] };
    }

    private static Mesh OfGrid(Grid grid)
    {
        int dimensions = grid.Lengths.Length;
        var corners = CubeCorners[..(1 << dimensions)];
        var places = Enumerable.Range(0, grid.Nodes).Select(grid.PlaceOf);
        int[] CellAt((int Z, int Y, int X) at) =>
            Array.ConvertAll(corners, step => grid.NodeAt(at.Z + step.Z, at.Y + step.Y, at.X + step.X));
        int[] cells = [.. places.Select(CellAt).Where(cell => cell.Min() >= 0).SelectMany(cell => cell)];

        // Square cells, with the longest side 1.
        double spacing = 1.0 / Math.Max(1, grid.Lengths.Max() - 1);
        double[] points = [.. places.SelectMany(at => (double[])[at.X * spacing, at.Y * spacing, at.Z * spacing])];
        var kind = dimensions switch { 1 => CellKind.Line, 2 => CellKind.Quad, _ => CellKind.Hexahedron };
        CellBlock[] blocks = cells.Length > 0 ? [new CellBlock(kind, corners.Length, cells)] : [];
        return new Mesh($"the {grid} grid", points, blocks);
    }
}
