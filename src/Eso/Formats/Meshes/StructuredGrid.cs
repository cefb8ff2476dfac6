namespace Eso.Formats.Meshes;

/// <summary>The nodes and cells that VTK's structured datasets imply. The first axis varies fastest.</summary>
internal static class StructuredGrid
{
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
        double[] nodes = new double[corners.Length];
        int Cells(int axis) => size[axis] > 1 ? size[axis] - 1 : size[axis];
        for (int k = 0; k < Cells(2); k++)
        {
            for (int j = 0; j < Cells(1); j++)
            {
                for (int i = 0; i < Cells(0); i++)
                {
                    for (int c = 0; c < nodes.Length; c++)
                        nodes[c] = i + j * strides[1] + k * strides[2] + corners[c];
                    mesh.AddVtk(type, nodes);
                }
            }
        }
    }
}
