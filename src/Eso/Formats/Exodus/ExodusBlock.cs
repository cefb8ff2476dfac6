using Eso.Formats.Meshes;
using Eso.Formats.NetCdf;
using Eso.Geometry;

namespace Eso.Formats.Exodus;

/// <summary>Elements of one type. Their nodes count from 1.</summary>
internal sealed class ExodusBlock
{
    private const string Polygons = "NSI", Polyhedra = "NFA";

    // Node i in VTK's order is node [i] in Exodus', which lists the upright edges before those of the top face, and
    // the centre of a hexahedron before its faces.
    private static readonly int[] Hexahedron = [.. Enumerable.Range(0, 12), 16, 17, 18, 19, 12, 13, 14, 15,
        23, 24, 25, 26, 21, 22, 20];

    private static readonly int[] Wedge = [.. Enumerable.Range(0, 9), 12, 13, 14, 9, 10, 11, 15, 16, 17];

    private readonly string path, type;
    private readonly ArrayVariable nodes;
    private readonly ArrayVariable? sizes;
    private readonly int dimension;

    private ExodusBlock(string path, NetCdfContents file, int number, NetCdfVariable connect, int dimension)
    {
        (this.path, Number, this.dimension, nodes) = (path, number, dimension, connect.Stored);
        type = connect.Attribute("elem_type")?.Text?.Trim().ToUpperInvariant() ?? "";
        sizes = file.Variables.GetValueOrDefault($"ebepecnt{number}")?.Stored;
        Count = (sizes?.Shape, nodes.Shape) switch
        {
            (null, [var count, > 0]) when Family is not (Polygons or Polyhedra) => count,
            ([var count], [_]) when Family is Polygons or Polyhedra => count,
            _ => throw new InvalidDataException($"'{connect.Name}' does not list the nodes of each element"),
        };
    }

    /// <summary>Its place among the file's blocks, from 1.</summary>
    public int Number { get; }

    public int Count { get; }

    /// <summary>The nodes that no cell of ours has a place for, if there are any.</summary>
    public SkippedEntry? LeftOut => sizes is null && Cell() is (_, var kept) && kept < nodes.Shape[1]
        ? new($"inner nodes of block {Number}", $"only the first {kept} nodes of each {type} belong to its cell")
        {
            Remedy = "Their values are read all the same",
        }
        : null;

    // Only the first three letters of a type count.
    private string Family => type[..Math.Min(3, type.Length)];

    /// <summary>Null for a block with no elements.</summary>
    public static ExodusBlock? Open(string path, NetCdfContents file, int number, int dimension)
    {
        if (file.Dimensions.GetValueOrDefault($"num_el_in_blk{number}") == 0)
            return null;
        var connect = file.Variables.GetValueOrDefault($"facconn{number}") ?? file.Required($"connect{number}");
        return new(path, file, number, connect, dimension);
    }

    public void AddTo(MeshBuilder mesh)
    {
        double[] all = Array.ConvertAll(nodes.Read().Values, node => node - 1);
        if (Family == Polygons)
        {
            double end = 0;
            mesh.AddVtk(null, Array.ConvertAll(sizes!.Read().Values, size => end += size), all);
            return;
        }
        var (kind, kept) = Cell() ?? throw new InputException(
            $"{path}: block {Number} has elements of the type '{type}'"
            + (sizes is null ? $" with {nodes.Shape[1]} nodes" : "")
            + ", which cannot be used. Save it from ParaView as .vtu.");
        int[]? order = kind switch { CellKind.Hexahedron => Hexahedron, CellKind.Wedge => Wedge, _ => null };
        double[] cell = new double[kept];
        for (int start = 0; start < all.Length; start += nodes.Shape[1])
        {
            for (int i = 0; i < kept; i++)
                cell[i] = all[start + (order?[i] ?? i)];
            mesh.Add(kind, cell);
        }
    }

    // A shell has one dimension less than the space that it lies in.
    private (CellKind Kind, int Nodes)? Cell() => (Family, nodes.Shape[^1]) switch
    {
        ("SPH" or "CIR" or "POI" or "NOD", 1) => (CellKind.Vertex, 1),
        ("BAR" or "BEA" or "TRU" or "EDG" or "ROD" or "SPR" or "STR" or "LIN", (2 or 3) and var n) =>
            (CellKind.Line, n),
        ("SHE", 2) => (CellKind.Line, 2),
        ("SHE", 3) when dimension < 3 => (CellKind.Line, 3),
        ("TRI" or "SHE", (3 or 6 or 7) and var n) => (CellKind.Triangle, n),
        ("TRI", 4) => (CellKind.Triangle, 3),
        ("QUA" or "SHE", (4 or 8 or 9) and var n) => (CellKind.Quad, n),
        ("QUA", 5) => (CellKind.Quad, 4),
        ("TET", 4 or 5 or 8) => (CellKind.Tetrahedron, 4),
        ("TET", 10 or 11 or 14 or 15) => (CellKind.Tetrahedron, 10),
        ("PYR", (5 or 13 or 14) and var n) => (CellKind.Pyramid, n),
        ("PYR", 18 or 19) => (CellKind.Pyramid, 13),
        ("WED", (6 or 15 or 18) and var n) => (CellKind.Wedge, n),
        ("WED", 16 or 20 or 21) => (CellKind.Wedge, 15),
        ("HEX", (8 or 20 or 27) and var n) => (CellKind.Hexahedron, n),
        ("HEX", 9) => (CellKind.Hexahedron, 8),
        ("HEX", 21) => (CellKind.Hexahedron, 20),
        _ => null,
    };
}
