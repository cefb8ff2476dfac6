namespace Eso.Geometry;

/// <summary>Each node's nearest other nodes, by the distance between the rows of the basis' first columns.</summary>
internal static class SpectralNeighbours
{
    private const int MostColumns = 16;

    /// <summary>
    /// Nearest first, ties to the lower index. With fewer than <paramref name="count"/> other nodes, all of them.
    /// </summary>
    /// <param name="basis">[N, modes]</param>
    public static Neighbours Find(float[] basis, int modes, int count)
    {
        int nodes = basis.Length / modes;
        int columns = Math.Min(MostColumns, modes);
        count = Math.Min(count, nodes - 1);
        var rows = new double[nodes * columns];
        for (int node = 0; node < nodes; node++)
        {
            for (int k = 0; k < columns; k++)
                rows[node * columns + k] = basis[node * modes + k];
        }

        var tree = new KdTree(rows, columns);
        var nearest = new (double Squared, int Index)[count];
        var index = new int[nodes * count];
        for (int node = 0; node < nodes; node++)
        {
            tree.Find(rows.AsSpan(node * columns, columns), nearest, except: node);
            for (int i = 0; i < count; i++)
                index[node * count + i] = nearest[i].Index;
        }
        return Neighbours.OfTable(index, nodes);
    }
}
