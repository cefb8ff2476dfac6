using Eso.Geometry;

namespace Eso.Data;

/// <summary>
/// Where a sample's nodes lie, as a mesh to draw or to save: a grid becomes cells, and the sample's own coordinates move the nodes.
/// </summary>
internal static class SampleMesh
{
    public static Mesh Of(Dataset data, int sample, bool ofInputs = false)
    {
        var domain = ofInputs ? data.Domains[sample] : data.OutputDomain(sample);
        var mesh = domain.Mesh ?? OfGrid(domain.Grid!);
        bool moves = !data.HasOwnMeshes && ReferenceEquals(domain, data.Domains[sample]) && data.Coordinates.Channels is > 0 and <= 3;
        return moves ? mesh with { Points = Padded(data.Coordinates.Read(sample, domain.Nodes, frames: 1), domain.Nodes) } : mesh;
    }

    private static Mesh OfGrid(Grid grid)
    {
        int dimensions = grid.Lengths.Length;
        (int Z, int Y, int X)[] cube = [(0, 0, 0), (0, 0, 1), (0, 1, 1), (0, 1, 0), (1, 0, 0), (1, 0, 1), (1, 1, 1), (1, 1, 0)];
        int[] cells =
        [
            .. Enumerable.Range(0, grid.Nodes).Select(grid.PlaceOf)
                .Select(at => Array.ConvertAll(cube[..(1 << dimensions)], step => grid.NodeAt(at.Z + step.Z, at.Y + step.Y, at.X + step.X)))
                .Where(corners => corners.Min() >= 0).SelectMany(corners => corners),
        ];
        // Square cells, with the longest side 1.
        double spacing = 1.0 / Math.Max(1, grid.Lengths.Max() - 1);
        var places = Enumerable.Range(0, grid.Nodes).Select(grid.PlaceOf);
        double[] points = [.. places.SelectMany(at => (double[])[at.X * spacing, at.Y * spacing, at.Z * spacing])];
        var kind = dimensions == 1 ? CellKind.Line : dimensions == 2 ? CellKind.Quad : CellKind.Hexahedron;
        return new Mesh($"the {grid} grid", points, cells.Length > 0 ? [new CellBlock(kind, 1 << dimensions, cells)] : []);
    }

    private static double[] Padded(double[] coordinates, int nodes) =>
        [.. coordinates.Chunk(coordinates.Length / nodes).SelectMany(point => point.Concat([0, 0]).Take(3))];
}
