namespace Eso.Geometry;

/// <summary>Which cells of a mesh touch each other.</summary>
internal static class CellGraph
{
    /// <summary>Cells are adjacent if they share a side: as many nodes as they have dimensions, or more.</summary>
    /// <param name="cells">As <see cref="Mesh.CellNodes"/> gives them.</param>
    public static IEnumerable<(int Earlier, int Later)> Adjacent(Mesh mesh, int[][] cells)
    {
        int side = Math.Max(1, Simplices.Of(mesh).Corners - 1);
        var around = new List<int>?[mesh.Nodes];
        for (int cell = 0; cell < cells.Length; cell++)
        {
            int needed = Math.Min(side, cells[cell].Length);
            var earlier = cells[cell].SelectMany(node => around[node] ?? []).CountBy(other => other);
            foreach (var (other, _) in earlier.Where(shared => shared.Value >= needed))
                yield return (other, cell);
            foreach (int node in cells[cell].Distinct())
                (around[node] ??= []).Add(cell);
        }
    }
}
