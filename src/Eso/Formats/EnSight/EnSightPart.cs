using Eso.Formats.Meshes;
using Eso.Geometry;

namespace Eso.Formats.EnSight;

/// <summary>A part of the geometry, with nodes of its own.</summary>
/// <param name="Points">[nodes, 3].</param>
internal sealed record EnSightPart(int Number, string Name, double[] Points, List<EnSightBlock> Blocks)
{
    public int Nodes => Points.Length / 3;

    public int CellCount => Blocks.Sum(block => block.CellCount);

    /// <summary>The highest of its cells'; 0 for bare nodes, and -1 if it is empty.</summary>
    public int Dimension => Blocks.Where(block => block.CellCount > 0).Select(block => CellDimension.Of(block.Kind))
        .DefaultIfEmpty(Nodes > 0 ? 0 : -1).Max();
}

/// <summary>The elements of one type in a part.</summary>
/// <param name="Type">The keyword that announces them, in the files of variables too.</param>
/// <param name="Count">With those that are left out.</param>
/// <param name="Nodes">Counted from 1 within the part, in VTK's order.</param>
internal sealed record EnSightBlock(string Type, CellKind Kind, int Count, double[] Nodes)
{
    private const string Ghost = "g_";

    /// <summary>For each node in VTK's order, its place in EnSight's.</summary>
    private static readonly Dictionary<string, (CellKind Kind, int[] Order)> Types = new()
    {
        ["point"] = (CellKind.Vertex, Run(1)),
        ["bar2"] = (CellKind.Line, Run(2)),
        ["bar3"] = (CellKind.Line, [0, 2, 1]),
        ["tria3"] = (CellKind.Triangle, Run(3)),
        ["tria6"] = (CellKind.Triangle, Run(6)),
        ["quad4"] = (CellKind.Quad, Run(4)),
        ["quad8"] = (CellKind.Quad, Run(8)),
        ["tetra4"] = (CellKind.Tetrahedron, Run(4)),
        ["tetra10"] = (CellKind.Tetrahedron, Run(10)),
        ["pyramid5"] = (CellKind.Pyramid, Run(5)),
        ["pyramid13"] = (CellKind.Pyramid, Run(13)),
        ["penta6"] = (CellKind.Wedge, [0, 2, 1, 3, 5, 4]),
        ["penta15"] = (CellKind.Wedge, [0, 2, 1, 3, 5, 4, 8, 7, 6, 11, 10, 9, 12, 14, 13]),
        ["hexa8"] = (CellKind.Hexahedron, Run(8)),
        ["hexa20"] = (CellKind.Hexahedron, Run(20)),
    };

    /// <summary>The nodes of each polygon, or of each face of the polyhedra.</summary>
    public int[] Sizes { get; init; } = [];

    /// <summary>The faces of each polyhedron.</summary>
    public int[] FaceCounts { get; init; } = [];

    /// <summary>The elements that are cells, if some are ghosts or blanked.</summary>
    public int[]? Kept { get; init; }

    public int CellCount => Kept?.Length ?? Count;

    /// <summary>Reads what follows the keyword of a type.</summary>
    public static EnSightBlock Read(EnSightScanner file, string[] keywords, bool hasIds)
    {
        string type = keywords[0];
        bool isGhost = type.StartsWith(Ghost, StringComparison.Ordinal);
        string shape = isGhost ? type[Ghost.Length..] : type;
        if (shape is not ("nsided" or "nfaced") && !Types.ContainsKey(shape))
            throw file.Unexpected(keywords, "'part' or a type of element");
        int count = file.Count();
        if (hasIds)
            file.Integers(count);
        var block = Types.TryGetValue(shape, out var known)
            ? new EnSightBlock(type, known.Kind, count, Arranged(file, count, known.Order))
            : OfAnySize(file, type, count, hasFaces: shape == "nfaced");
        return isGhost ? block with { Kept = [] } : block;
    }

    private static int[] Run(int count) => [.. Enumerable.Range(0, count)];

    private static double[] Arranged(EnSightScanner file, int count, int[] order)
    {
        double[] nodes = file.Integers((double)count * order.Length);
        Span<double> stored = stackalloc double[order.Length];
        for (int first = 0; first < nodes.Length; first += order.Length)
        {
            nodes.AsSpan(first, order.Length).CopyTo(stored);
            for (int k = 0; k < order.Length; k++)
                nodes[first + k] = stored[order[k]];
        }
        return nodes;
    }

    private static EnSightBlock OfAnySize(EnSightScanner file, string type, int count, bool hasFaces)
    {
        int[] Counts(double length) => Array.ConvertAll(file.Integers(length), file.Data.Count);
        int[] faceCounts = hasFaces ? Counts(count) : [];
        int[] sizes = Counts(hasFaces ? faceCounts.Sum(faces => (double)faces) : count);
        if (hasFaces && faceCounts.Concat(sizes).Any(size => size < 3))
            throw file.Data.Fault("a polyhedron has fewer than three faces, or a face fewer than three corners");
        double[] nodes = file.Integers(sizes.Sum(size => (double)size));
        var kind = hasFaces ? CellKind.Polyhedron : CellKind.Polygon;
        return new(type, kind, count, nodes) { Sizes = sizes, FaceCounts = faceCounts };
    }
}
