using System.Numerics;
using Eso.Formats;

namespace Eso.Problems;

/// <summary>
/// Forced flow on the unit torus by the recipe of Li et al. (2021), from a Gaussian field of vorticity.
/// </summary>
internal static class NavierStokesGenerator
{
    /// <summary>
    /// u [samples, size, size, frames]: the vorticity at t = 1, 2, …, with x along the first grid axis.
    /// </summary>
    public static NamedArray[] Generate(Batch batch, int size, int solveSize, int frames, double viscosity)
    {
        Batch.CheckRange("--solve-size", solveSize, 8, 2048);
        Batch.CheckRange("--frames", frames, 1, 10_000);
        // Above this, the forced mode would decay too far within one step.
        Batch.CheckRange("--viscosity", viscosity, 0, 0.1);
        if (!int.IsPow2(solveSize) || !int.IsPow2(size) || size < 2 || size > solveSize)
        {
            throw new InputException($"Cannot keep --size {size} of --solve-size {solveSize}; "
                + "choose powers of two, with --size from 2 to --solve-size.");
        }
        var vorticity = batch.Variable("u", size, size, frames);
        batch.Run(() =>
        {
            var solver = new VorticitySolver(solveSize, viscosity);
            return (sample, rng) =>
            {
                Start(solver, rng);
                for (var frame = 0; frame < frames; frame++)
                {
                    solver.Advance(1);
                    solver.Sample(size, batch.Part(vorticity, sample)[frame..], frames);
                }
            };
        });
        return [vorticity];
    }

    /// <summary>
    /// ω = Re Σ σ_k ξ_k e^(2πik·x), σ_k = √2 · 7^1.5 (4π²|k|² + 49)^−1.25, so each part of a coefficient has the
    /// deviation σ_k / 2. Low modes are drawn first, so a finer grid starts from the same field in more detail.
    /// </summary>
    public static void Start(VorticitySolver solver, Rng rng)
    {
        for (var shell = 1; shell <= solver.Reach; shell++)
            for (var other = 1 - shell; other <= shell; other++)
            {
                var eigenvalue = Math.Tau * Math.Tau * (shell * shell + other * other);
                var deviation = Math.Pow(7, 1.5) / Math.Sqrt(2) * Math.Pow(eigenvalue + 49, -1.25);
                // Two sides of the square of modes at this distance; the other two are their conjugates.
                solver.SetMode(shell, other, deviation * new Complex(rng.NextGaussian(), rng.NextGaussian()));
                solver.SetMode(-other, shell, deviation * new Complex(rng.NextGaussian(), rng.NextGaussian()));
            }
    }
}
