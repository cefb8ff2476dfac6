using Eso.Formats;

namespace Eso.Problems;

/// <summary>
/// u_t + u_x = ν u_xx on the periodic unit interval. Each Fourier mode drifts and decays by an exact formula.
/// </summary>
internal static class WavesGenerator
{
    public const double FrameTime = 0.04;

    private const int Modes = 4;

    /// <summary>
    /// u [samples, frames, size], from t = 0. Mode k starts with normal coefficients of deviation 1 / k.
    /// </summary>
    public static NamedArray[] Generate(Batch batch, int size, int frames, double viscosity)
    {
        Batch.CheckRange("--size", size, 2 * Modes + 1, 1 << 20);
        Batch.CheckRange("--frames", frames, 1, 10_000);
        Batch.CheckRange("--viscosity", viscosity, 0, 0.1);
        var waves = batch.Variable("u", frames, size);
        batch.Run(() => (sample, rng) =>
        {
            var u = batch.Part(waves, sample);
            for (var k = 1; k <= Modes; k++)
            {
                double a = rng.NextGaussian() / k, b = rng.NextGaussian() / k;
                var wavenumber = Math.Tau * k;
                for (var frame = 0; frame < frames; frame++)
                {
                    var time = frame * FrameTime;
                    var decay = Math.Exp(-viscosity * wavenumber * wavenumber * time);
                    for (var node = 0; node < size; node++)
                    {
                        var (sin, cos) = Math.SinCos(wavenumber * ((double)node / size - time));
                        u[frame * size + node] += decay * (a * cos + b * sin);
                    }
                }
            }
        });
        return [waves];
    }
}
