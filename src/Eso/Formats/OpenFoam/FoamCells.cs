using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using Eso.Geometry;

namespace Eso.Formats.OpenFoam;

/// <summary>Rebuilds cells from the faces between them. Runs of cells go to different threads.</summary>
internal static class FoamCells
{
    private const int LeastRun = 1 << 14;

    /// <summary>Faults are InvalidDataExceptions.</summary>
    public static Mesh Build(string name, Func<double[]> readPoints, FoamMesh files)
    {
        var (faces, (points, (owner, neighbour, count))) = Beside(files.Faces, () => (readPoints(), files.Sides()));
        Check(points, faces, owner.Length);
        var (sides, volumes) = Beside(
            () => new FoamSides(owner, neighbour, count),
            () => FoamShells.Volumes(points, faces, owner, neighbour, count));

        int runs = Math.Clamp(count / LeastRun, 1, Math.Min(8, Environment.ProcessorCount));
        int Start(int run) => (int)((long)count * run / runs);
        List<Block> Run(int run) => BlocksOf(new(points.Length / 3, faces), sides, volumes, Start(run), Start(run + 1));
        var others = Enumerable.Range(1, runs - 1).Select(run => Task.Run(() => Run(run))).ToList();
        var blocks = Run(0).Concat(others.SelectMany(task => task.GetAwaiter().GetResult()))
            .GroupBy(block => (block.Kind, block.Size))
            .ToList();
        int[] order = blocks.Count == 1 ? [] : Joined(blocks.SelectMany(alike => alike), block => block.Places);
        return new Mesh(name, points, blocks.ConvertAll(Joined))
        {
            CellOrder = order.SequenceEqual(Enumerable.Range(0, order.Length)) ? null : order,
        };
    }

    /// <summary>Has the first done on another thread. It is waited for even if the second fails.</summary>
    private static (TFirst, TSecond) Beside<TFirst, TSecond>(Func<TFirst> first, Func<TSecond> second)
    {
        var task = Task.Run(first);
        TSecond result;
        try
        {
            result = second();
        }
        finally
        {
            Task.WaitAny(task);
        }
        return (task.GetAwaiter().GetResult(), result);
    }

    private static void Check(double[] points, FoamFaces faces, int owners)
    {
        if (faces.Count != owners || owners == 0)
            throw new InvalidDataException($"its mesh has {faces.Count} faces and {owners} owners of faces");
        int nodes = points.Length / 3;
        int highest = TensorPrimitives.Max<int>(faces.Corners);
        if (highest >= nodes)
            throw new InvalidDataException($"a face of its mesh uses point {highest}, but there are only {nodes}");
        int bad = Array.FindIndex(points, x => !double.IsFinite(x));
        if (bad >= 0)
            throw new InvalidDataException($"point {bad / 3} of its mesh has the coordinate {points[bad]}");
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static List<Block> BlocksOf(FoamCell cell, FoamSides sides, double[] volumes, int first, int end)
    {
        OrderedDictionary<(CellKind, int), Block> blocks = [];
        Block? block = null;
        for (int place = first; place < end; place++)
        {
            if (sides[place].Length < 3)
                throw FoamShells.NotClosed(place);
            cell.Load(sides[place], isMirrored: volumes[place] < 0);
            var nodes = cell.Nodes;
            bool isLikeLast = block is not null && block.Kind == cell.Kind && block.Size == nodes.Length;
            if (!isLikeLast && !blocks.TryGetValue((cell.Kind, nodes.Length), out block))
                blocks[(cell.Kind, nodes.Length)] = block = new(cell.Kind, nodes.Length);

            // Most meshes are mostly of one kind.
            if (place == first && cell.Kind != CellKind.Polyhedron)
                block!.Nodes.Reserve((long)(end - first) * nodes.Length);
            nodes.CopyTo(block!.Nodes.Extend(nodes.Length));
            block.Places.Add(place);
            if (cell.Kind == CellKind.Polyhedron)
                block.Faces.Add(cell.LocalFaces());
        }
        return [.. blocks.Values];
    }

    private static CellBlock Joined(IGrouping<(CellKind Kind, int Size), Block> alike) =>
        new(alike.Key.Kind, alike.Key.Size, Joined(alike, block => block.Nodes))
        {
            Faces = alike.Key.Kind == CellKind.Polyhedron ? [.. alike.SelectMany(block => block.Faces)] : null,
        };

    private static int[] Joined(IEnumerable<Block> blocks, Func<Block, FoamList<int>> listOf)
    {
        var all = new FoamList<int>();
        all.Reserve(blocks.Sum(block => (long)listOf(block).Count));
        foreach (var list in blocks.Select(listOf))
            list.Items.CopyTo(all.Extend(list.Count));
        return all.ToArray();
    }

    private sealed record Block(CellKind Kind, int Size)
    {
        public FoamList<int> Nodes { get; } = new();

        /// <summary>Where each cell stands among those of all blocks.</summary>
        public FoamList<int> Places { get; } = new();

        public List<int[][]> Faces { get; } = [];
    }
}
