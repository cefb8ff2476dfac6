namespace Eso.Geometry;

/// <summary>
/// The Laplacian's Neumann eigenfunctions on the unit square or cube: products of c_p cos(πp·x), with c_0 = 1 and
/// otherwise √2. On a periodic grid the factors are 1, √2 cos(2πx), √2 sin(2πx), √2 cos(4πx) and so on.
/// They are the same functions at every resolution.
/// </summary>
internal static class GridBasis
{
    /// <summary>
    /// [N, K]: the modes of <paramref name="chosenOn"/>, the grid that a model was trained on,
    /// at the nodes of <paramref name="grid"/>.
    /// </summary>
    public static float[] Evaluate(Grid grid, int modes, Grid? chosenOn = null)
    {
        var basis = new float[grid.Nodes * modes];
        int k = 0;
        foreach (var mode in Frequencies(chosenOn ?? grid, modes))
        {
            double[] alongZ = Wave(grid, mode.Z, grid.Layers);
            double[] alongY = Wave(grid, mode.Y, grid.Rows);
            double[] alongX = Wave(grid, mode.X, grid.Columns);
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

    // An axis of n nodes tells n waves apart; higher ones would repeat them.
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
        long Squared(int index) => (long)HalfWaves(grid, index) * HalfWaves(grid, index);
        long Eigenvalue((int Z, int Y, int X) mode) => Squared(mode.Z) + Squared(mode.Y) + Squared(mode.X);
        frequencies.Sort((a, b) => (Eigenvalue(a), a).CompareTo((Eigenvalue(b), b)));
        return frequencies[..modes];
    }

    /// <summary>The half periods that an axis' index-th factor has on the unit interval.</summary>
    private static int HalfWaves(Grid grid, int index) => grid.Periodic ? (index + 1) / 2 * 2 : index;

    private static double[] Wave(Grid grid, int index, int length)
    {
        var wave = new double[length];
        bool isSine = grid.Periodic && index % 2 == 0;
        for (int i = 0; i < length; i++)
        {
            double phase = HalfWaves(grid, index) * grid.UnitPosition(i, length);
            double value = isSine ? double.SinPi(phase) : double.CosPi(phase);
            wave[i] = index == 0 ? 1 : Math.Sqrt(2) * value;
        }
        return wave;
    }
}
