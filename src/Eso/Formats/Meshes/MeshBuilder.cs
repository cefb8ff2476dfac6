using System.Runtime.CompilerServices;
using Eso.Geometry;

namespace Eso.Formats.Meshes;

/// <summary>Gathers a file's cells into blocks by kind and size, and checks them and the points.</summary>
internal sealed class MeshBuilder(string path, double[] points)
{
    /// <summary>Splitting a polyhedron takes time in the square of its size.</summary>
    private const int MostCorners = 10_000;

    /// <summary>In the place of VTK's type, for a face whose size tells its kind.</summary>
    private const int AnyFace = int.MinValue;

    private readonly CellBlocks blocks = new();
    private readonly Dictionary<(int Type, int Size, Degrees? Degrees), CellForm> forms = [];
    private CellForm? latest;
    private int[]? placeInCell;

    /// <summary>The position in the file of the cell being added, from 0.</summary>
    private int cell;

    /// <summary>How the file numbers its first node, for messages. Nodes given to this class count from 0.</summary>
    public int FirstNode { get; init; }

    /// <summary>The nodes that cells may use, and that their numbers count within.</summary>
    public (int Start, int Count) Piece { get; set; } = (0, points.Length / 3);

    /// <summary>Whether a cell of VTK's becomes exactly one of ours, so that its data still have a place.</summary>
    public static bool StaysWhole(double type, double nodes) => !VtkCells.IsEmpty((int)type, (int)nodes);

    public void Add(CellKind kind, ReadOnlySpan<double> nodes)
    {
        if (latest is null || (latest.Kind, latest.Size) != (kind, nodes.Length))
            latest = new(kind, nodes.Length);
        List(nodes);
        blocks.Add(latest, blocks.Length - nodes.Length, 1);
        cell++;
    }

    public void AddFace(ReadOnlySpan<double> nodes) => Add(FormOf(AnyFace, nodes.Length, null).Kind, nodes);

    /// <summary>Adds a cell by VTK's number for its type.</summary>
    public void AddVtk(double type, ReadOnlySpan<double> n)
    {
        if (type != (int)type)
            throw Unusable(type, n.Length);
        if (!VtkCells.IsEmpty((int)type, n.Length))
        {
            var form = FormOf((int)type, n.Length, null);
            Reorder((int)type, List(n));
            blocks.Add(form, blocks.Length - n.Length, 1);
        }
        cell++;
    }

    /// <summary>Adds cells whose nodes end at <paramref name="ends"/>. With no types they are faces.</summary>
    public void AddVtk(double[]? types, ReadOnlySpan<double> ends, double[] nodes) => AddCells(
        new(types is null ? null : VtkCells.AsTypes(types), Indices.Of(ends), Indices.Of(nodes)));

    /// <summary>Adds the cells a run of like ones at a time. Their array of nodes may become the mesh's.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void AddCells(VtkCells cells)
    {
        var (types, ends, _) = cells;
        if (types is not null && types.Length != ends.Length)
            throw new InvalidDataException($"it has {ends.Length} cells and {types.Length} cell types");
        int first = blocks.Length, start = 0;
        var nodes = blocks.Adopt(cells.Nodes);
        for (int i = 0, next; i < ends.Length; cell += next - i, start = ends[next - 1], i = next)
        {
            if (ends[i] < start || ends[i] > nodes.Length)
                throw Fault($"ends at the offset {ends[i]}, outside {start} to {nodes.Length}");
            int type = types?[i] ?? AnyFace, size = ends[i] - start;
            var degrees = CellForm.IsLagrange(type) ? cells.DegreesOf(i) : null;
            next = type == CellType.VtkPolyhedron || degrees is not null ? i + 1 : EndOfRun(cells, i, size);
            if (VtkCells.IsEmpty(type, size))
                continue;

            var run = nodes[start..ends[next - 1]];
            Check(run, size);
            if (type == CellType.VtkPolyhedron && cells.FacesOf is not null)
            {
                blocks.Add(new(CellKind.Polyhedron, size), first + start, 1, Faces(run, cells.FacesOf(i)));
                continue;
            }
            var form = FormOf(type, size, degrees);
            Reorder(type, run);
            if (type == CellForm.VtkLagrangeHexahedron && cells.HasOldHexahedra)
                SwapUprights(run, size, form.Degrees ?? CellForm.DegreesBySize(form.Kind, size)!.Value);
            blocks.Add(form, first + start, next - i);
        }
        if (start != nodes.Length)
            throw new InvalidDataException($"its cells use {start} of the {nodes.Length} node numbers listed for them");
    }

    public Mesh Build()
    {
        if (points.Length == 0)
            throw NoNodes(path);
        int bad = FirstNotFinite(points);
        if (bad >= 0)
        {
            throw new InputException(
                $"{path}: node {bad / 3 + FirstNode} (counting from {FirstNode}) " +
                $"has {"xyz"[bad % 3]} = {points[bad]}. Give it a finite position.");
        }
        return blocks.ToMesh(path, points);
    }

    public static InputException NoNodes(string path) =>
        new($"{path} holds no nodes. Check that it is the file you meant, and that the mesh was exported.");

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static int FirstNotFinite(double[] values)
    {
        for (int i = 0; i < values.Length; i++)
        {
            if (!double.IsFinite(values[i]))
                return i;
        }
        return -1;
    }

    /// <summary>The first cell after this one that has another type or size, or lies past the nodes.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static int EndOfRun(VtkCells cells, int first, int size)
    {
        var (types, ends, nodes) = cells;
        int next = first + 1;
        while (next < ends.Length && ends[next] == (long)ends[next - 1] + size && ends[next] <= nodes.Length
            && (types is null || types[next] == types[first]))
        {
            next++;
        }
        return next;
    }

    // Pixels and voxels list their corners row by row.
    private static void Reorder(int type, Span<int> nodes)
    {
        for (int i = 0; type is CellType.VtkPixel or CellType.VtkVoxel && i < nodes.Length; i += 4)
            (nodes[i + 2], nodes[i + 3]) = (nodes[i + 3], nodes[i + 2]);
    }

    private static void SwapUprights(Span<int> nodes, int size, Degrees degrees)
    {
        int inner = degrees.K - 1;
        int third = 8 + 4 * (degrees.I - 1 + degrees.J - 1) + 2 * inner;
        for (int first = third; first < nodes.Length; first += size)
        {
            for (int i = first; i < first + inner; i++)
                (nodes[i], nodes[i + inner]) = (nodes[i + inner], nodes[i]);
        }
    }

    private CellForm FormOf(int type, int size, Degrees? degrees)
    {
        if (forms.TryGetValue((type, size, degrees), out var form))
            return form;
        if (type == AnyFace)
            form = size > 0 ? CellForm.OfFace(size) : throw Fault("has no nodes");
        return forms[(type, size, degrees)] = form ?? CellForm.OfVtk(type, size, degrees) ?? throw Unusable(type, size);
    }

    /// <summary>Turns the faces outward, and their node numbers into places among the cell's nodes.</summary>
    private int[][] Faces(ReadOnlySpan<int> nodes, int[][] faces)
    {
        if (faces.Length < 3 || Array.Exists(faces, face => face.Length < 3))
            throw Fault("is a polyhedron with fewer than three faces, or with a face of fewer than three corners");
        if (faces.Sum(face => face.Length) > MostCorners)
            throw Fault($"is a polyhedron whose faces have more than {MostCorners} corners in all, the limit");
        int[] places = placeInCell ??= new int[points.Length / 3];
        for (int i = 0; i < nodes.Length; i++)
            places[nodes[i]] = i;
        foreach (int[] face in faces)
        {
            Check(face, face.Length + 1);
            foreach (int node in face)
            {
                if (places[node] >= nodes.Length || nodes[places[node]] != node)
                    throw Fault($"is a polyhedron with a face on node {node}, which is not among its nodes");
            }
        }
        FaceOrientation.TurnOutward(points, faces);
        foreach (int[] face in faces)
        {
            for (int i = 0; i < face.Length; i++)
                face[i] = places[face[i]];
        }
        return faces;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private Span<int> List(ReadOnlySpan<double> nodes)
    {
        var (start, count) = Piece;
        var listed = blocks.Extend(nodes.Length);
        for (int i = 0; i < nodes.Length; i++)
        {
            double node = nodes[i];
            listed[i] = node >= 0 && node < count && node == (int)node ? start + (int)node : throw NoSuchNode(node);
        }
        return listed;
    }

    /// <summary>Refuses cells with a node outside the piece, and numbers their nodes through all pieces.</summary>
    private void Check(Span<int> nodes, int size)
    {
        int stray = Indices.FirstOutside(nodes, Piece.Count);
        if (stray >= 0)
        {
            cell += stray / size;
            throw NoSuchNode(nodes[stray]);
        }
        for (int i = 0; Piece.Start > 0 && i < nodes.Length; i++)
            nodes[i] += Piece.Start;
    }

    private InputException Unusable(double type, int size)
    {
        if (type == (int)type && CellType.ByVtk.TryGetValue((int)type, out var known))
            return Fault($"is a {known.Name} with {size} nodes");
        if (type == CellType.VtkPolyhedron)
            return Fault("is a polyhedron whose faces are not given");
        if (CellForm.IsLagrange((int)type))
            return Fault($"is a Lagrange cell of VTK's type {type} with {size} nodes, which its degrees do not give");
        return new(
            $"{path}: cell {cell} (counting from 0) is of VTK's type {type} with {size} nodes, which cannot be used. " +
            "Split the cells first, as ParaView's Tetrahedralize filter does.");
    }

    private InputException NoSuchNode(double node) =>
        Fault($"uses node {node + FirstNode}, but the nodes are numbered {FirstNode} to {Piece.Count - 1 + FirstNode}");

    private InputException Fault(string clause) => new(
        $"{path}: cell {cell + FirstNode} (counting from {FirstNode}) {clause}. Correct it, or export the mesh again.");
}
