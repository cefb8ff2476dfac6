using Eso.Geometry;

namespace Eso.Formats.Meshes;

/// <summary>Cells as VTK lists them. Cell i has the nodes from Ends[i - 1] to Ends[i].</summary>
/// <param name="Types">Null for faces, whose sizes tell their kinds.</param>
internal sealed record VtkCells(byte[]? Types, int[] Ends, int[] Nodes)
{
    /// <summary>The cell data that give the degrees of Lagrange cells.</summary>
    public const string DegreesName = "HigherOrderDegrees";

    /// <summary>The faces of a polyhedron, in node numbers. It is asked once for each, in their order.</summary>
    public Func<int, int[][]>? FacesOf { get; init; }

    /// <summary>[cells, 3].</summary>
    public double[]? Degrees { get; init; }

    /// <summary>Before VTK 9, a Lagrange hexahedron listed its last two upright edges the other way round.</summary>
    public bool HasOldHexahedra { get; init; }

    /// <summary>Whether a cell stands for nothing, and so is left out of the mesh.</summary>
    public static bool IsEmpty(int type, int size) => type == CellType.VtkEmpty
        || (size == 0 && type is CellType.VtkPolyVertex or CellType.VtkPolyLine or CellType.VtkTriangleStrip);

    /// <summary>Leaves out of the cell data the rows of empty cells.</summary>
    /// <param name="lists">All the cells, in their order. Their ends are read only if a type calls for them.</param>
    public static DataSection WithoutEmpty(
        DataSection cellData, IEnumerable<(int Count, byte[]? Types, Func<int[]> Ends)> lists)
    {
        ReadOnlySpan<byte> mayBeEmpty =
            [CellType.VtkEmpty, CellType.VtkPolyVertex, CellType.VtkPolyLine, CellType.VtkTriangleStrip];
        HashSet<int> empty = [];
        int count = 0;
        foreach (var (length, types, readEnds) in lists)
        {
            int[] ends = types.AsSpan().ContainsAny(mayBeEmpty) ? readEnds() : [];
            for (int i = 0; i < ends.Length && i < types!.Length; i++)
            {
                if (IsEmpty(types[i], ends[i] - (i == 0 ? 0 : ends[i - 1])))
                    empty.Add(count + i);
            }
            count += length;
        }
        return empty.Count == 0
            ? cellData
            : cellData.Rows([.. Enumerable.Range(0, count).Where(cell => !empty.Contains(cell))]);
    }

    public static byte[] AsTypes(double[] values) => Array.ConvertAll(values, type =>
        type == (byte)type ? (byte)type : throw new InvalidDataException($"{type} cannot be the type of a cell"));

    public Degrees? DegreesOf(int cell) => Degrees is { } all && 3L * cell < all.Length && all[3 * cell] != 0
        ? new((int)all[3 * cell], (int)all[3 * cell + 1], (int)all[3 * cell + 2])
        : null;
}
