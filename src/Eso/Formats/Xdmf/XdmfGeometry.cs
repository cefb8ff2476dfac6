using System.Xml.Linq;
using Eso.Formats.Meshes;

namespace Eso.Formats.Xdmf;

/// <summary>The positions of a grid's nodes.</summary>
internal static class XdmfGeometry
{
    /// <param name="size">Of a structured grid: its nodes along x, y and z.</param>
    public static DataArray Points(XElement element, List<ArrayVariable> items, int[]? size)
    {
        string path = XdmfTree.FileOf(element);
        string type = XdmfTree.Word(element, "GeometryType", "Type") ?? "xyz";
        long[] lengths = [.. items.Select(item => Shapes.Count(item.Shape))];
        int Count(long nodes) => StoredNumbers.Count(nodes, "a grid's number of nodes");
        DataArray Of(long nodes, Func<double[][], double[]> positions) => new(
            "points", StoredNumbers.TypeOf(items[0]), Count(nodes), 3,
            () => positions([.. items.Select(item => item.Read().Values)]));
        return (type, lengths) switch
        {
            ("xyz", [var n]) when n % 3 == 0 => Of(n / 3, all => all[0]),
            ("xy", [var n]) when n % 2 == 0 => Of(n / 2, all => Fill(path, n / 2, 2, (i, c) => all[0][2 * i + c])),
            ("x_y_z" or "x_y", [var n, _, ..]) when lengths.Length <= 3 && lengths.All(other => other == n) =>
                Of(n, all => Fill(path, n, all.Length, (i, c) => all[c][i])),
            ("vxvyvz" or "vxvy", [var x, var y, ..]) when size is not null && lengths.Length <= 3
                && (x, y, lengths.Length == 3 ? lengths[2] : 1) == (size[0], size[1], size[2]) =>
                Of(Shapes.Count(size), all => StructuredGrid.Points(size, (c, i) => c < all.Length ? all[c][i] : 0)),
            ("origin_dxdydz" or "origin_dxdy", [3, 3] or [2, 2])
                when size is [_, _, var z] && (lengths[0] == 3 || z == 1) =>
                Of(Shapes.Count(size), all => Regular(size, all)),
            _ => throw new InvalidDataException(
                $"a geometry of the type '{type}' has data items of {string.Join(", ", lengths.Take(9))} numbers, "
                + "which do not fit that type or its topology"),
        };
    }

    private static double[] Fill(string path, long nodes, int axes, Func<int, int, double> coordinate)
    {
        double[] points = Shapes.Allocate([(int)nodes, 3], path);
        for (int node = 0; node < nodes; node++)
        {
            for (int axis = 0; axis < axes; axis++)
                points[3 * node + axis] = coordinate(node, axis);
        }
        return points;
    }

    // Like the grid's dimensions, the origin and the spacing list x last.
    private static double[] Regular(int[] size, double[][] items) => StructuredGrid.Points(
        size, (axis, i) => axis < items[0].Length ? items[0][^(axis + 1)] + i * items[1][^(axis + 1)] : 0);
}
