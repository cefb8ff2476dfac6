namespace Eso.Geometry;

/// <summary>
/// The Laplacian's Neumann eigenfunctions on the unit square or cube: products of c_p cos(πp·x), with c_0 = 1 and otherwise √2.
/// They are the same functions at every resolution.
/// </summary>
internal static class GridBasis
{
    /// <summary>[N, K]: the modes of <paramref name="chosenOn"/>, the grid that a model was trained on, at the nodes of <paramref name="grid"/>.</summary>
    public static float[] Evaluate(Grid grid, int modes, Grid? chosenOn = null)
    {
        var basis = new float[grid.Nodes * modes];
        int k = 0;
        foreach (var (o, p, q) in Frequencies(chosenOn ?? grid, modes))
        {
            double[] alongZ = Wave(o, grid.Layers), alongY = Wave(p, grid.Rows), alongX = Wave(q, grid.Columns);
            int node = 0;
            foreach (double z in alongZ)
            {
                foreach (double y in alongY)
                {
                    foreach (double x in alongX)
                        basis[node++ * modes + k] = (float)(z * y * x);
                }
            }
            k++;
        }
        return basis;
    }

    // An axis of n nodes tells n frequencies apart; higher ones would repeat them.
    private static List<(int Z, int Y, int X)> Frequencies(Grid grid, int modes)
    {
        ArgumentOutOfRangeException.ThrowIfGreaterThan(modes, grid.Nodes);
        var frequencies = new List<(int Z, int Y, int X)>();
        for (int z = 0; z < Math.Min(grid.Layers, modes); z++)
        {
            for (int y = 0; y < Math.Min(grid.Rows, modes); y++)
            {
                // (z + 1)(y + 1)(x + 1) modes lie at or below this one.
                for (int x = 0; x < grid.Columns && (long)(z + 1) * (y + 1) * (x + 1) <= modes; x++)
                    frequencies.Add((z, y, x));
            }
        }
        frequencies.Sort((a, b) => Eigenvalue(a) != Eigenvalue(b) ? Eigenvalue(a).CompareTo(Eigenvalue(b)) : a.CompareTo(b));
        return frequencies[..modes];
    }

    private static long Eigenvalue((int Z, int Y, int X) f) => (long)f.Z * f.Z + (long)f.Y * f.Y + (long)f.X * f.X;

    private static double[] Wave(int frequency, int length)
    {
        var wave = new double[length];
        for (int i = 0; i < length; i++)
            wave[i] = frequency == 0 ? 1 : Math.Sqrt(2) * double.CosPi(frequency * Grid.UnitPosition(i, length));
        return wave;
    }
}
