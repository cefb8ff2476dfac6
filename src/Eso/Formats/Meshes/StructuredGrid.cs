using Eso.Geometry;

namespace Eso.Formats.Meshes;

/// <summary>The nodes and cells that VTK's structured datasets imply. The first axis varies fastest.</summary>
internal static class StructuredGrid
{
    /// <summary>A grid takes no room in its file, so it is held to 2^22 nodes or to one for each byte.</summary>
    public static int MostNodes(long fileLength) => (int)Math.Clamp(fileLength, 1 << 22, int.MaxValue / 32);

    /// <summary>x = origin + direction (index × spacing), where the direction is a matrix by rows.</summary>
    public static DataArray ImagePoints(Extent extent, double[] origin, double[] spacing, double[]? direction)
    {
        double[] Values()
        {
            int[] low = extent.Low;
            double[] points = Points(extent.Size, (axis, i) => (low[axis] + i) * spacing[axis]);
            for (int at = 0; at < points.Length; at += 3)
            {
                var step = Point3.At(points, at / 3);
                for (int axis = 0; axis < 3; axis++)
                {
                    double turned = direction is null ? step[axis] : Point3.At(direction, axis).Dot(step);
                    points[at + axis] = origin[axis] + turned;
                }
            }
            return points;
        }
        return new("points", ElementType.Float64, (int)extent.Count, 3, Values);
    }

    public static Func<Mesh> MeshOf(string path, DataArray points, int[] size) => () =>
    {
        var mesh = new MeshBuilder(path, points.Values());
        AddCells(mesh, size);
        return mesh.Build();
    };

    public static double[] Points(int[] size, Func<int, int, double> coordinate)
    {
        double[] points = new double[3 * Shapes.Count(size)];
        for (int node = 0; node < points.Length / 3; node++)
        {
            for (int axis = 0, rest = node; axis < 3; rest /= size[axis++])
                points[3 * node + axis] = coordinate(axis, rest % size[axis]);
        }
        return points;
    }

    /// <summary>Adds lines, quads or hexahedra, by the number of axes with more than one node.</summary>
    public static void AddCells(MeshBuilder mesh, int[] size)
    {
        long[] strides = Shapes.Strides(size, columnMajor: true);
        long[] corners = [0];
        foreach (int axis in Enumerable.Range(0, 3).Where(axis => size[axis] > 1))
            corners = [.. corners, .. corners.Select(corner => corner + strides[axis])];
        int type = corners.Length switch { 1 => 1, 2 => 3, 4 => 8, _ => 11 }; // vertex, line, pixel, voxel
        int Cells(int axis) => size[axis] > 1 ? size[axis] - 1 : size[axis];
        int count = Cells(0) * Cells(1) * Cells(2);
        int[] nodes = new int[count * corners.Length], ends = new int[count];
        for (int cell = 0, at = 0; cell < count; ends[cell++] = at)
        {
            var (row, i) = Math.DivRem(cell, Cells(0));
            var (k, j) = Math.DivRem(row, Cells(1));
            foreach (long corner in corners)
                nodes[at++] = (int)(i + j * strides[1] + k * strides[2] + corner);
        }
        mesh.AddCells(new([.. Enumerable.Repeat((byte)type, count)], ends, nodes));
    }
}
