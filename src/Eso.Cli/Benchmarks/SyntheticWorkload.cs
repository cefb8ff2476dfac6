using Eso.Compute;
using Eso.Geometry;

namespace Eso.Cli.Benchmarks;

/// <summary>Noise to learn noise from, under a mean squared error. It allocates nothing while it runs.</summary>
internal sealed class SyntheticWorkload(SpectralDomain domain, int items) : IWorkload
{
    private const int Period = 4099;

    private static readonly float[] Noise = DrawNoise();

    public int Items => items;

    public SpectralDomain DomainOf(int item) => domain;

    public void Load(int item, InputKind kind, Matrix input)
    {
        for (int row = 0; row < input.Rows; row++)
            NoiseAt(item, row, input.Columns).CopyTo(input[row]);
    }

    public void Score(int item, Matrix output, Matrix gradient)
    {
        if (!gradient.Exists)
            return;
        for (int row = 0; row < output.Rows; row++)
        {
            Span<float> predicted = output[row];
            Span<float> slope = gradient[row];
            Span<float> target = NoiseAt(item + items, row, output.Columns);
            for (int c = 0; c < slope.Length; c++)
                slope[c] = 2 * (predicted[c] - target[c]) / output.Rows;
        }
    }

    private static Span<float> NoiseAt(int item, int row, int count) =>
        Noise.AsSpan((int)((1009L * item + 131L * row) % Period), count);

    private static float[] DrawNoise()
    {
        var rng = new Rng(0);
        return [.. Enumerable.Range(0, 2 * Period).Select(_ => (float)rng.NextGaussian())];
    }
}
