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
    /// Returns a and u, both [samples, size, size], border included. They are solved on the coarsest grid of at least solveSize nodes
    /// a side that contains the kept nodes. Sample i depends on the seed and on i, not on the number of samples or threads (0 for all).
    /// progress is told the number of samples done, in order and by one thread at a time.
    /// </summary>
    public static (NdArray Coefficient, NdArray Solution) Generate(
        int samples, int seed, int size = 85, int solveSize = 421, int threads = 0, Action<int>? progress = null)
    {
        Check(samples, size, solveSize, threads);
        var stride = (Math.Max(solveSize, 3) - 2) / (size - 1) + 1;
        var n = stride * (size - 1) + 1;
        double[] coefficients = new double[samples * size * size], solutions = new double[samples * size * size];
        var source = new double[n * n];
        Array.Fill(source, 1);

        int taken = 0, done = 0, workers = Math.Min(samples, threads == 0 ? Environment.ProcessorCount : threads);
        var reporting = new Lock();
        Parallel.For(0, workers, (_, loop) =>
        {
            var (gaussian, solver) = (new GaussianField(n), new DarcySolver(n));
            var (field, a, u) = (new float[n * n], new double[n * n], new double[n * n]);
            while (!loop.IsExceptional && Interlocked.Increment(ref taken) - 1 is var sample && sample < samples)
            {
                gaussian.Draw(new Rng(seed, sample), field);
                for (var i = 0; i < a.Length; i++)
                    a[i] = field[i] >= 0 ? High : Low;
                solver.Solve(a, source, u);
                for (var y = 0; y < size; y++)
                    for (var x = 0; x < size; x++)
                    {
                        int kept = (sample * size + y) * size + x, node = (y * n + x) * stride;
                        (coefficients[kept], solutions[kept]) = (a[node], u[node]);
                    }
                lock (reporting)
                    progress?.Invoke(++done);
            }
        });
        return (new NdArray([samples, size, size], coefficients), new NdArray([samples, size, size], solutions));
    }

    private static void Check(int samples, int size, int solveSize, int threads)
    {
        if (samples < 1)
            throw new InputException($"Cannot generate {samples} samples; ask for at least 1.");
        if (size is < 2 or > MaxSize)
            throw new InputException($"Cannot generate a grid of size {size}; choose a size from 2 to {MaxSize}.");
        if (solveSize is < 2 or > MaxSize)
            throw new InputException($"Cannot solve on a grid of size {solveSize}; choose a size from 2 to {MaxSize}.");
        if (threads < 0)
            throw new InputException($"Cannot run on {threads} threads; give a positive number, or 0 for all cores.");
        if (Array.MaxLength / (size * size) is var most && samples > most)
            throw new InputException($"{samples} samples of {size}x{size} do not fit in one array; ask for at most {most}.");
    }
}
