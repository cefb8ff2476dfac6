using Eso.Geometry;

namespace Eso.Formats.Meshes;

/// <summary>Keeps some of the nodes and cells of a dataset, with their values.</summary>
internal static class DatasetRows
{
    public static DataArray Rows(this DataArray array, int[] rows) => array with
    {
        Tuples = rows.Length,
        Values = () => Gather(array.Values(), array.Components, rows),
    };

    public static DataSection Rows(this DataSection section, int[] rows)
    {
        var kept = new DataSection();
        kept.Arrays.AddRange(section.Arrays.Select(array => array.Rows(rows)));
        kept.Skipped.AddRange(section.Skipped);
        return kept;
    }

    /// <param name="mesh">The dataset's own.</param>
    /// <param name="nodes">For each new node, the old one whose values it takes.</param>
    /// <param name="renumbered">For each old node that a kept cell uses, its new number.</param>
    /// <param name="isKept">For each cell.</param>
    public static Dataset Keep(this Dataset dataset, Mesh mesh, int[] nodes, int[] renumbered, bool[] isKept)
    {
        Mesh Build()
        {
            var blocks = new CellBlocks();
            blocks.AddFrom(mesh, cell => isKept[cell], node => renumbered[node]);
            return blocks.ToMesh(mesh.Name, Point3.Gather(mesh.Points, nodes));
        }
        return dataset with
        {
            Points = dataset.Points.Rows(nodes),
            Mesh = Build,
            PointData = dataset.PointData.Rows(nodes),
            CellData = dataset.CellData.Rows([.. Enumerable.Range(0, isKept.Length).Where(cell => isKept[cell])]),
        };
    }

    /// <summary>Each cell's block and place in it, with the cells in the user's order.</summary>
    public static (CellBlock Block, int Cell)[] InOrder(this Mesh mesh)
    {
        var cells = new (CellBlock, int)[mesh.CellCount];
        int next = 0;
        foreach (var block in mesh.Cells)
        {
            for (int cell = 0; cell < block.Count; cell++, next++)
                cells[mesh.CellOrder?[next] ?? next] = (block, cell);
        }
        return cells;
    }

    public static ReadOnlySpan<int> NodesOf(this CellBlock block, int cell) =>
        block.Nodes.AsSpan(cell * block.NodesPerCell, block.NodesPerCell);

    private static double[] Gather(double[] values, int components, int[] rows)
    {
        double[] kept = new double[rows.Length * components];
        for (int i = 0; i < rows.Length; i++)
            values.AsSpan(rows[i] * components, components).CopyTo(kept.AsSpan(i * components));
        return kept;
    }
}
