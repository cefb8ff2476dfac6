namespace Eso.Geometry;

/// <summary>
/// All that a network knows of space: a basis Φ [N, K], each node's neighbours and, for convolutions, the grid.
/// </summary>
internal sealed class SpectralDomain(float[] basis, Neighbours neighbours, Grid? grid = null, int dilation = 1)
{
    public float[] Basis => basis;

    public Neighbours Neighbours => neighbours;

    public Grid? Grid => grid;

    public int Dilation => dilation;

    public int Nodes => neighbours.Nodes;

    public int Modes => basis.Length / Nodes;

    public static SpectralDomain Of(Grid grid, int modes, int dilation = 1) =>
        new(GridBasis.Evaluate(grid, modes), grid.Stencil(dilation), grid, dilation);

    /// <summary>Φ̂: each row of Φ scaled to length 1.</summary>
    public float[] UnitRowBasis()
    {
        var unit = new float[basis.Length];
        int modes = Modes;
        for (int row = 0; row < basis.Length; row += modes)
        {
            double squares = 0;
            for (int k = row; k < row + modes; k++)
                squares += (double)basis[k] * basis[k];
            double scale = squares > 0 ? 1 / Math.Sqrt(squares) : 0;
            for (int k = row; k < row + modes; k++)
                unit[k] = (float)(basis[k] * scale);
        }
        return unit;
    }
}
