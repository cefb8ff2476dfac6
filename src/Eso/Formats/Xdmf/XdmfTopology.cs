using System.Xml.Linq;
using Eso.Formats.Meshes;
using static Eso.Formats.Xdmf.XdmfTree;

namespace Eso.Formats.Xdmf;

/// <summary>The cells of a grid: of one type, of mixed types, or structured. Their nodes are in VTK's order.</summary>
internal sealed class XdmfTopology
{
    private const int Polyhedron = 16;

    // Code is the number in a mixed topology. With no number of nodes, the topology or the cell gives it.
    private static readonly Kind[] Kinds =
    [
        new("polyvertex", 1, 2, 0, 0), new("polyline", 2, 4, 0, 1), new("polygon", 3, 7, 0, 2),
        new("triangle", 4, 5, 3, 2), new("quadrilateral", 5, 9, 4, 2), new("tetrahedron", 6, 10, 4, 3),
        new("pyramid", 7, 14, 5, 3), new("wedge", 8, 13, 6, 3), new("hexahedron", 9, 12, 8, 3),
        new("edge_3", 34, 21, 3, 1), new("quadrilateral_9 quad_9", 35, 28, 9, 2), new("triangle_6 tri_6", 36, 22, 6, 2),
        new("quadrilateral_8 quad_8", 37, 23, 8, 2), new("tetrahedron_10 tet_10", 38, 24, 10, 3),
        new("pyramid_13", 39, 27, 13, 3), new("wedge_15", 40, 26, 15, 3), new("wedge_18", 41, 32, 18, 3),
        new("hexahedron_20 hex_20", 48, 25, 20, 3), new("hexahedron_27 hex_27", 50, 29, 27, 3),
    ];

    private readonly string path, type;
    private readonly Kind? kind;
    private readonly int nodesEach, firstNode;
    private readonly int[]? order;

    /// <param name="lines">The lengths of the geometry's data items.</param>
    public XdmfTopology(XElement element, XdmfItems items, IEnumerable<long> lines)
    {
        path = FileOf(element);
        type = Word(element, "TopologyType", "Type") ?? throw new InvalidDataException("a topology has no type");
        int[]? counts = XdmfItems.Counts(element, "Dimensions", "NumberOfElements");
        if (type is "2dsmesh" or "2drectmesh" or "2dcorectmesh" or "3dsmesh" or "3drectmesh" or "3dcorectmesh")
        {
            if (counts is not { Length: 2 or 3 } || counts.Contains(0))
                throw new InvalidDataException($"a {type} does not give its nodes along two or three axes");

            // Dimensions list x last, except in the rectilinear grids of XDMF 3's own library.
            bool listsXFirst = type is "2drectmesh" or "3drectmesh" && lines.SequenceEqual(counts.Select(n => (long)n));
            Size = [.. listsXFirst ? counts : Enumerable.Reverse(counts), .. Enumerable.Repeat(1, 3 - counts.Length)];
            Cells = StoredNumbers.Count(Shapes.Count(MeshPart.CellsAlong(Size)), "a grid's number of cells");
            Dimension = Size.Count(length => length > 1);
            return;
        }

        kind = Array.Find(Kinds, known => known.Names.Split(' ').Contains(type));
        if (kind is null && type != "mixed")
            throw Unusable($"'{type}'");
        firstNode = XdmfItems.Counts(element, "BaseOffset")?[0] ?? 0;
        Nodes = kind is not null && items.Of(element) is [] ? null : items.Only(element);
        if (kind is null)
        {
            int cells = 0;
            Walk((cell, nodes) =>
            {
                cells++;
                Dimension = Math.Max(Dimension, cell.Dimension);
                StaysWhole &= MeshBuilder.StaysWhole(cell.Vtk, nodes.Length);
            });
            Cells = cells;
        }
        else
        {
            int usual = Nodes?.Shape is [_, var width] ? width : kind.Dimension + 1;
            nodesEach = kind.Nodes > 0 ? kind.Nodes : XdmfItems.Counts(element, "NodesPerElement")?[0] ?? usual;
            long listed = Nodes is null ? Shapes.Count([.. counts ?? [0], nodesEach]) : Shapes.Count(Nodes.Shape);
            if (nodesEach == 0 || listed % nodesEach != 0)
                throw new InvalidDataException($"a topology lists {listed} nodes for cells that have {nodesEach} each");
            Cells = StoredNumbers.Count(listed / nodesEach, "a grid's number of cells");
            (Dimension, StaysWhole) = (kind.Dimension, MeshBuilder.StaysWhole(kind.Vtk, nodesEach));
            order = XdmfItems.Counts(element, "Order");
            if (order is not null && !order.Order().SequenceEqual(Enumerable.Range(0, nodesEach)))
                throw new InvalidDataException("a topology's Order does not name each node of a cell once");
        }

        // XDMF 3's own library may announce the length of a mixed list.
        long announced = counts is null ? Cells : Shapes.Count(counts);
        if (announced != Cells && announced != Shapes.Count(Nodes?.Shape ?? [Cells]))
            throw new InvalidDataException($"a topology announces {announced} cells, and lists {Cells}");
    }

    /// <summary>Of a structured grid only: its nodes along x, y and z.</summary>
    public int[]? Size { get; }

    /// <summary>Null where the cells take the nodes in their order.</summary>
    public ArrayVariable? Nodes { get; }

    public int Cells { get; }

    /// <summary>The highest of any cell.</summary>
    public int Dimension { get; private set; }

    public bool StaysWhole { get; private set; } = true;

    /// <summary>How many nodes it uses without listing them.</summary>
    public long ImpliedNodes => Size is not null ? Shapes.Count(Size) : Nodes is null ? (long)Cells * nodesEach : 0;

    public bool Resembles(XdmfTopology other) =>
        (type, Cells, firstNode) == (other.type, other.Cells, other.firstNode)
        && (Size ?? []).SequenceEqual(other.Size);

    public void AddTo(MeshBuilder mesh)
    {
        if (Size is not null)
        {
            StructuredGrid.AddCells(mesh, Size);
            return;
        }
        Walk((cell, nodes) =>
        {
            for (int i = 0; i < nodes.Length; i++)
                nodes[i] -= firstNode;
            if (order is not null)
            {
                double[] stored = [.. nodes];
                for (int i = 0; i < nodes.Length; i++)
                    nodes[i] = stored[order[i]];
            }
            mesh.AddVtk(cell.Vtk, nodes);
        });
    }

    // In a mixed topology, each cell is its code, then its number of nodes if that may vary, then the nodes.
    private void Walk(Action<Kind, Span<double>> visit)
    {
        double[] all = Nodes?.Read().Values ?? [.. Enumerable.Range(firstNode, Cells * nodesEach)];
        var cell = kind;
        for (int at = 0, size; at < all.Length; at += size)
        {
            size = nodesEach;
            if (kind is null)
            {
                double code = all[at++];
                cell = cell?.Code == code ? cell : KindOf(code);
                bool givesSize = cell.Nodes == 0 && at < all.Length;
                size = givesSize ? StoredNumbers.Count(all[at++], "a cell's number of nodes") : cell.Nodes;
                if (size == 0 || size > all.Length - at)
                    throw new InvalidDataException("a cell of a mixed topology has no nodes, or runs past its end");
            }
            visit(cell!, all.AsSpan(at, size));
        }
    }

    private Kind KindOf(double code) =>
        Array.Find(Kinds, known => known.Code == code) ?? throw Unusable(code == Polyhedron ? "polyhedron" : $"{code}");

    private InputException Unusable(string name) =>
        new($"{path} has cells of the type {name}, which are not read from XDMF. Save it from ParaView as .vtu.");

    private sealed record Kind(string Names, int Code, int Vtk, int Nodes, int Dimension);
}
