using System.Runtime.CompilerServices;
using Eso.Geometry;

namespace Eso.Formats.Meshes;

/// <summary>
/// Sorts cells into blocks by their form. Their nodes wait in the file's order, so that those of a mesh with one form
/// are never copied.
/// </summary>
internal sealed class CellBlocks
{
    private readonly OrderedDictionary<CellForm, Block> blocks = [];
    private readonly List<(Block Block, int Start, int Cells)> runs = [];
    private int[] nodes = [];

    /// <summary>How many node numbers have been listed.</summary>
    public int Length { get; private set; }

    /// <summary>Room for further node numbers.</summary>
    public Span<int> Extend(int count)
    {
        if (nodes.Length - Length < count)
            Array.Resize(ref nodes, Math.Max(checked(Length + count), (int)Math.Min(2L * Length, Array.MaxLength)));
        Length += count;
        return nodes.AsSpan(Length - count, count);
    }

    /// <summary>Lists these node numbers, and may keep their array.</summary>
    public Span<int> Adopt(int[] more)
    {
        if (Length > 0)
            more.CopyTo(Extend(more.Length));
        else
            (nodes, Length) = (more, more.Length);
        return nodes.AsSpan(Length - more.Length, more.Length);
    }

    /// <summary>Adds cells whose nodes have been listed, one after the other from <paramref name="start"/>.</summary>
    /// <param name="faces">Of a single polyhedron.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Add(CellForm form, int start, int cells, int[][]? faces = null)
    {
        if (runs is [.., var last] && last.Start + last.Cells * form.Size == start && last.Block.Form == form)
        {
            runs[^1] = last with { Cells = last.Cells + cells };
        }
        else
        {
            if (!blocks.TryGetValue(form, out var block))
                blocks[form] = block = new(form);
            runs.Add((block, start, cells));
        }
        runs[^1].Block.Cells += cells;
        if (faces is not null)
            runs[^1].Block.Faces.Add(faces);
    }

    /// <summary>Adds some of a mesh's cells, in the user's order, with new numbers for their nodes.</summary>
    public void AddFrom(Mesh mesh, Func<int, bool> isKept, Func<int, int> renumbered)
    {
        (CellBlock? Block, CellForm? Form) latest = default;
        foreach (var (i, (block, cell)) in mesh.InOrder().Index())
        {
            if (!isKept(i))
                continue;
            if (!ReferenceEquals(block, latest.Block))
                latest = (block, CellForm.Of(block));
            var old = block.NodesOf(cell);
            var listed = Extend(old.Length);
            for (int corner = 0; corner < old.Length; corner++)
                listed[corner] = renumbered(old[corner]);
            Add(latest.Form!, Length - old.Length, 1, block.Faces?[cell]);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public Mesh ToMesh(string name, double[] points)
    {
        if (runs is [var only] && only.Cells * only.Block.Form.Size == nodes.Length)
            return new(name, points, [only.Block.With(nodes)]);

        int count = 0;
        foreach (var block in blocks.Values)
        {
            (block.Nodes, block.First, block.Filled) = (new int[block.Cells * block.Form.Size], count, 0);
            count += block.Cells;
        }
        int[] order = new int[count];
        bool isInOrder = true;
        int place = 0;
        foreach (var (block, start, cells) in runs)
        {
            nodes.AsSpan(start, cells * block.Form.Size).CopyTo(block.Nodes.AsSpan(block.Filled * block.Form.Size));
            isInOrder &= block.First + block.Filled == place;
            for (int i = 0; i < cells; i++)
                order[block.First + block.Filled++] = place++;
        }
        var all = blocks.Values.Select(block => block.With(block.Nodes));
        return new(name, points, [.. all]) { CellOrder = isInOrder ? null : order };
    }

    private sealed class Block(CellForm form)
    {
        public CellForm Form => form;

        public List<int[][]> Faces { get; } = [];

        public int[] Nodes { get; set; } = [];

        public int Cells { get; set; }

        /// <summary>The number of cells in the blocks before it.</summary>
        public int First { get; set; }

        public int Filled { get; set; }

        public CellBlock With(int[] nodes) =>
            new(form.Kind, form.Size, nodes) { Degrees = form.Degrees, Faces = Faces.Count > 0 ? [.. Faces] : null };
    }
}
