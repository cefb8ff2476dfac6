using System.Runtime.CompilerServices;
using Eso.Geometry;

namespace Eso.Formats.Meshes;

/// <summary>Gathers a file's cells into blocks by kind and size, and checks them and the points.</summary>
internal sealed class MeshBuilder(string path, double[] points)
{
    private readonly OrderedDictionary<(CellKind Kind, int Size), Block> blocks = [];
    private ((CellKind, int) Key, Block? Block) latest;
    private int appended;

    /// <summary>The position in the file of the cell being added, from 0.</summary>
    private int cell;

    /// <summary>How the file numbers its first node, for messages. Nodes given to this class count from 0.</summary>
    public int FirstNode { get; init; }

    /// <summary>The nodes that cells may use, and that their numbers count within.</summary>
    public (int Start, int Count) Piece { get; set; } = (0, points.Length / 3);

    /// <summary>Whether a cell of VTK's becomes exactly one of ours, so that its data still have a place.</summary>
    public static bool StaysWhole(double type, double nodes) => type switch
    {
        0 => false,
        CellType.VtkPolyVertex => nodes == 1,
        CellType.VtkPolyLine => nodes == 2,
        CellType.VtkTriangleStrip => nodes == 3,
        _ => true,
    };

    public void Add(CellKind kind, ReadOnlySpan<double> nodes)
    {
        Append(kind, nodes);
        cell++;
    }

    public void AddFace(ReadOnlySpan<double> nodes) => Add(nodes.Length switch
    {
        0 => throw Fault("has no nodes"),
        1 => CellKind.Vertex,
        2 => CellKind.Line,
        3 => CellKind.Triangle,
        4 => CellKind.Quad,
        _ => CellKind.Polygon,
    }, nodes);

    /// <summary>Adds a cell by VTK's number for its type.</summary>
    public void AddVtk(double type, ReadOnlySpan<double> n)
    {
        switch (type, n.Length)
        {
            case (0, _): // empty
                break;
            case (CellType.VtkPolyVertex, _):
                for (int i = 0; i < n.Length; i++)
                    Append(CellKind.Vertex, n.Slice(i, 1));
                break;
            case (CellType.VtkPolyLine, >= 2):
                for (int i = 0; i + 1 < n.Length; i++)
                    Append(CellKind.Line, n.Slice(i, 2));
                break;
            case (CellType.VtkTriangleStrip, >= 3): // Every other triangle is listed backwards.
                for (int i = 0; i + 2 < n.Length; i++)
                    Append(CellKind.Triangle, [n[i + i % 2], n[i + 1 - i % 2], n[i + 2]]);
                break;
            case (CellType.VtkPolygon, >= 3):
                Append(CellKind.Polygon, n);
                break;
            case (8, 4): // pixel
                Append(CellKind.Quad, [n[0], n[1], n[3], n[2]]);
                break;
            case (11, 8): // voxel
                Append(CellKind.Hexahedron, [n[0], n[1], n[3], n[2], n[4], n[5], n[7], n[6]]);
                break;
            default:
                Append(FixedKind(type, n.Length), n);
                break;
        }
        cell++;
    }

    /// <summary>Adds cells whose nodes end at <paramref name="ends"/>. With no types they are faces.</summary>
    public void AddVtk(double[]? types, ReadOnlySpan<double> ends, double[] nodes)
    {
        if (types is not null && types.Length != ends.Length)
            throw new InvalidDataException($"it has {ends.Length} cells and {types.Length} cell types");
        int start = 0;
        for (int i = 0; i < ends.Length; start = (int)ends[i++])
        {
            if (!(ends[i] >= start && ends[i] <= nodes.Length && double.IsInteger(ends[i])))
                throw Fault($"ends at the offset {ends[i]}, outside {start} to {nodes.Length}");
            if (types is null)
                AddFace(nodes.AsSpan(start..(int)ends[i]));
            else
                AddVtk(types[i], nodes.AsSpan(start..(int)ends[i]));
        }
        if (start != nodes.Length)
            throw new InvalidDataException($"its cells use {start} of the {nodes.Length} node numbers listed for them");
    }

    public Mesh Build()
    {
        if (points.Length == 0)
        {
            throw new InputException(
                $"{path} holds no nodes. Check that it is the file you meant, and that the mesh was exported.");
        }
        int bad = Array.FindIndex(points, x => !double.IsFinite(x));
        if (bad >= 0)
        {
            throw new InputException(
                $"{path}: node {bad / 3 + FirstNode} (counting from {FirstNode}) " +
                $"has {"xyz"[bad % 3]} = {points[bad]}. Give it a finite position.");
        }
        var cells = blocks.Select(block => new CellBlock(block.Key.Kind, block.Key.Size, [.. block.Value.Nodes]));
        int[] order = [.. blocks.Values.SelectMany(block => block.Places)];
        bool isInOrder = order.SequenceEqual(Enumerable.Range(0, order.Length));
        return new Mesh(path, points, [.. cells]) { CellOrder = isInOrder ? null : order };
    }

    private CellKind FixedKind(double type, int size) => (type, size) switch
    {
        // Lagrange cells of these sizes list their nodes as the fixed ones do.
        (68, 2 or 3) => CellKind.Line,
        (69, 3 or 6) => CellKind.Triangle,
        (70, 4 or 9) => CellKind.Quad,
        (71, 4 or 10) => CellKind.Tetrahedron,
        (72, 8) => CellKind.Hexahedron,
        _ when type == (int)type && CellType.ByVtk.TryGetValue((int)type, out var known) =>
            known.Nodes == size ? known.Kind : throw Fault($"is a {known.Name} with {size} nodes"),
        _ => throw Unusable(type == CellType.VtkPolyhedron ? "a polyhedron" : $"of VTK's type {type}", size),
    };

    private InputException Unusable(string what, int size) => new(
        $"{path}: cell {cell} (counting from 0) is {what} with {size} nodes, which cannot be used. " +
        "Split the cells first, as ParaView's Tetrahedralize filter does.");

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Append(CellKind kind, ReadOnlySpan<double> nodes)
    {
        var key = (kind, nodes.Length);
        if (latest.Block is not { } block || latest.Key != key)
        {
            if (!blocks.TryGetValue(key, out block))
                blocks[key] = block = new([], []);
            latest = (key, block);
        }
        var (start, count) = Piece;
        foreach (double node in nodes)
        {
            bool exists = node >= 0 && node < count && node == (int)node;
            block.Nodes.Add(exists ? start + (int)node : throw NoSuchNode(node));
        }
        block.Places.Add(appended++);
    }

    private InputException NoSuchNode(double node) =>
        Fault($"uses node {node + FirstNode}, but the nodes are numbered {FirstNode} to {Piece.Count - 1 + FirstNode}");

    private InputException Fault(string clause) => new(
        $"{path}: cell {cell + FirstNode} (counting from {FirstNode}) {clause}. Correct it, or export the mesh again.");

    /// <param name="Places">Where each cell stands among those of all blocks.</param>
    private sealed record Block(List<int> Nodes, List<int> Places);
}
