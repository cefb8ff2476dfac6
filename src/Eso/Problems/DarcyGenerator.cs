using Eso.Formats;

namespace Eso.Problems;

/// <summary>
/// Darcy flow by the recipe of Li et al. (2021): −∇·(a∇u) = 1 on the unit square, u = 0 on the border,
/// and a = 12 where a <see cref="GaussianField"/> is at least 0, else 3.
/// </summary>
internal static class DarcyGenerator
{
    private const double High = 12, Low = 3;

    // A grid of this size already takes about 2 GB on each thread.
    private const int MaxSize = 4097;

    /// <summary>
    /// coeff and sol, both [samples, size, size], border included.
    /// They are solved on the coarsest grid of at least solveSize nodes a side that contains the kept nodes.
    /// </summary>
    public static NamedArray[] Generate(Batch batch, int size, int solveSize)
    {
        Batch.CheckRange("--size", size, 2, MaxSize);
        Batch.CheckRange("--solve-size", solveSize, 2, MaxSize);
        // The solver's grid has n nodes a side, of which every stride-th is kept. It needs an inner node.
        var leastSpacings = Math.Max(solveSize, 3) - 1;
        var stride = (leastSpacings - 1) / (size - 1) + 1;
        var n = stride * (size - 1) + 1;
        var coefficients = batch.Variable("coeff", size, size);
        var solutions = batch.Variable("sol", size, size);
        var source = new double[n * n];
        Array.Fill(source, 1);
        batch.Run(() =>
        {
            var gaussian = new GaussianField(n);
            var solver = new DarcySolver(n);
            var field = new float[n * n];
            double[] a = new double[n * n], u = new double[n * n];
            return (sample, rng) =>
            {
                gaussian.Draw(rng, field);
                for (var i = 0; i < a.Length; i++)
                    a[i] = Coefficient(field[i]);
                solver.Solve(a, source, u);
                Span<double> keptA = batch.Part(coefficients, sample), keptU = batch.Part(solutions, sample);
                for (var kept = 0; kept < keptA.Length; kept++)
                {
                    var (row, column) = Math.DivRem(kept, size);
                    var node = (row * n + column) * stride;
                    keptA[kept] = a[node];
                    keptU[kept] = u[node];
                }
            };
        });
        return [coefficients, solutions];
    }

    public static double Coefficient(double field) => field >= 0 ? High : Low;
}
