using Eso.Compute;
using Eso.Geometry;

namespace Eso.Tests.Compute;

/// <summary>
/// Seeded inputs and the loss Σ probe · output, whose gradient is the random probe. Keeps what the engine hands back.
/// </summary>
internal sealed class RandomWorkload(SampleSize size, int items) : IWorkload
{
    public int Items => items;

    public float[][] Outputs { get; } = new float[items][];

    public float[][] FeatureGradients { get; } = new float[items][];

    public float[] Input(int item, InputKind kind, int channels)
    {
        int rowsPerFrame = kind == InputKind.Time ? 1 : size.Domain.Nodes;
        return new Rng(1, item, (long)kind).Gaussians(size.Frames * rowsPerFrame * channels);
    }

    public static float[] Probe(int item, int length) => new Rng(2, item).Gaussians(length);

    /// <summary>
    /// Weights at which no term is small: unlike a network's start, biases are not zero and gates are not flat.
    /// </summary>
    public static float[] Weights(ParameterSet parameters)
    {
        float[] weights = parameters.Draw(seed: 3);
        var rng = new Rng(4);
        foreach (var parameter in parameters.All)
        {
            foreach (ref float weight in parameter.In(weights))
            {
                weight = parameter.Shape.Length > 1
                    ? (float)(rng.NextGaussian() / Math.Sqrt(parameter.Length / parameter.Shape[0]))
                    : weight + (float)(0.6 * rng.NextDouble() - 0.3);
            }
        }
        return weights;
    }

    public SpectralDomain DomainOf(int item) => size.Domain;

    public void Load(int item, InputKind kind, Matrix input) => input.CopyFrom(Input(item, kind, input.Columns));

    public void Score(int item, Matrix output, Matrix gradient)
    {
        Outputs[item] = new float[output.Rows * output.Columns];
        output.CopyTo(Outputs[item]);
        if (gradient.Exists)
            gradient.CopyFrom(Probe(item, Outputs[item].Length));
    }

    public void TakeFeatureGradient(int item, Matrix gradient)
    {
        FeatureGradients[item] = new float[gradient.Rows * gradient.Columns];
        gradient.CopyTo(FeatureGradients[item]);
    }
}
