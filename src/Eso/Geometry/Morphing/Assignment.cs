namespace Eso.Geometry.Morphing;

/// <summary>The pairing of least total cost, by the Hungarian method.</summary>
internal static class Assignment
{
    /// <summary>As many pairs as there are rows or columns, whichever are fewer, in the order of the rows.</summary>
    public static (int Row, int Column)[] Of(int rows, int columns, Func<int, int, double> cost)
    {
        if (rows > columns)
            return [.. Of(columns, rows, (j, i) => cost(i, j)).Select(pair => (pair.Column, pair.Row)).Order()];
        // The last column is a spare, from which each row's augmenting path starts.
        double[] rowPrice = new double[rows], price = new double[columns + 1];
        int[] owner = [.. Enumerable.Repeat(-1, columns + 1)], previous = new int[columns];
        for (int row = 0; row < rows; row++)
        {
            double[] slack = [.. Enumerable.Repeat(double.PositiveInfinity, columns)];
            var seen = new bool[columns + 1];
            int at = columns;
            for (owner[at] = row; owner[at] >= 0;)
            {
                seen[at] = true;
                int next = -1;
                for (int j = 0; j < columns; j++)
                {
                    if (seen[j])
                        continue;
                    double reduced = double.MinNumber(cost(owner[at], j), 1e9) - rowPrice[owner[at]] - price[j];
                    if (reduced < slack[j])
                        (slack[j], previous[j]) = (reduced, at);
                    if (next < 0 || slack[j] < slack[next])
                        next = j;
                }
                double step = slack[next];
                for (int j = 0; j <= columns; j++)
                {
                    if (seen[j])
                        (rowPrice[owner[j]], price[j]) = (rowPrice[owner[j]] + step, price[j] - step);
                    else
                        slack[j] -= step;
                }
                at = next;
            }
            for (; at != columns; at = previous[at])
                owner[at] = owner[previous[at]];
        }
        return [.. Enumerable.Range(0, columns).Where(j => owner[j] >= 0).Select(j => (owner[j], j)).Order()];
    }
}
