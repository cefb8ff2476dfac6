using System.Numerics.Tensors;

namespace Eso.Compute;

/// <summary>
/// A named, row-major stretch of a network's one flat array of weights, and how to draw its first values.
/// </summary>
internal sealed record Parameter(string Name, int[] Shape, int Offset, Action<Rng, Span<float>> Start)
{
    public int Length { get; } = Shape.Aggregate(1, (a, b) => checked(a * b));

    public Span<float> In(float[] flat) => flat.AsSpan(Offset, Length);
}

/// <summary>
/// The weight and bias of a linear map [out, in], a convolution [out, in, (3,) 3, 3] or a layer norm.
/// </summary>
internal sealed record Layer(Parameter Weight, Parameter Bias)
{
    public int Outputs => Weight.Shape[0];
}

/// <summary>
/// Lays a network's parameters out one after another, so that weights, gradients and moments are each one array.
/// </summary>
internal sealed class ParameterSet
{
    private readonly List<Parameter> all = [];

    public IReadOnlyList<Parameter> All => all;

    public int Length { get; private set; }

    public Parameter Constant(string name, double value, params int[] shape) => Add(name, shape, _ => value);

    public Parameter Uniform(string name, int fanIn, params int[] shape) =>
        Add(name, shape, rng => (2 * rng.NextDouble() - 1) / Math.Sqrt(fanIn));

    /// <summary>Uniform between 0 and <paramref name="most"/>.</summary>
    public Parameter Positive(string name, double most, params int[] shape) =>
        Add(name, shape, rng => most * rng.NextDouble());

    /// <summary>From N(0, 0.02²).</summary>
    public Parameter Gaussian(string name, params int[] shape) => Add(name, shape, rng => 0.02 * rng.NextGaussian());

    /// <summary>Gaussian weights, and a zero bias.</summary>
    public Layer Linear(string name, int inputs, int outputs) =>
        new(Gaussian($"{name}.weight", outputs, inputs), Constant($"{name}.bias", 0, outputs));

    /// <summary>Weights [out, in, taps…] and bias uniform in ±1/√fan-in.</summary>
    public Layer UniformLayer(string name, int inputs, int outputs, params int[] taps)
    {
        int fanIn = taps.Aggregate(inputs, (a, b) => a * b);
        var weight = Uniform($"{name}.weight", fanIn, [outputs, inputs, .. taps]);
        var bias = Uniform($"{name}.bias", fanIn, outputs);
        return new(weight, bias);
    }

    /// <summary>Weights whose rows or columns, whichever are fewer, are orthonormal; and a zero bias.</summary>
    public Layer OrthogonalLayer(string name, int inputs, int outputs) => new(
        Add($"{name}.weight", [outputs, inputs], (rng, weights) => DrawOrthogonal(rng, weights, outputs, inputs)),
        Constant($"{name}.bias", 0, outputs));

    public Layer Norm(string name, params int[] shape) =>
        new(Constant($"{name}.weight", 1, shape), Constant($"{name}.bias", 0, shape));

    /// <summary>
    /// Each parameter draws from a stream of its own name, so variants of a network start with the same shared weights.
    /// </summary>
    public float[] Draw(int seed)
    {
        var weights = new float[Length];
        foreach (var parameter in all)
        {
            var rng = new Rng(seed, [.. parameter.Name.Select(letter => (long)letter)]);
            parameter.Start(rng, parameter.In(weights));
        }
        return weights;
    }

    // Gram–Schmidt on Gaussian vectors, which become the rows of a wide matrix or the columns of a tall one.
    private static void DrawOrthogonal(Rng rng, Span<float> weights, int rows, int columns)
    {
        int length = Math.Max(rows, columns);
        var vectors = new double[Math.Min(rows, columns)][];
        for (int i = 0; i < vectors.Length; i++)
        {
            double[] vector = [.. Enumerable.Range(0, length).Select(_ => rng.NextGaussian())];
            vectors[i] = vector;
            foreach (double[] earlier in vectors.AsSpan(0, i))
                TensorPrimitives.MultiplyAdd(earlier, -TensorPrimitives.Dot<double>(earlier, vector), vector, vector);
            TensorPrimitives.Divide(vector, TensorPrimitives.Norm<double>(vector), vector);
            for (int j = 0; j < vector.Length; j++)
                weights[rows < columns ? i * columns + j : j * columns + i] = (float)vector[j];
        }
    }

    private Parameter Add(string name, int[] shape, Func<Rng, double> each) => Add(name, shape, (rng, weights) =>
    {
        foreach (ref float weight in weights)
            weight = (float)each(rng);
    });

    private Parameter Add(string name, int[] shape, Action<Rng, Span<float>> start)
    {
        if (Length + shape.Aggregate(1.0, (a, b) => a * b) > Array.MaxLength)
        {
            throw new InputException(
                $"The network would have more than {Array.MaxLength} weights. Lower --width, --layers or --modes.");
        }
        var parameter = new Parameter(name, shape, Length, start);
        all.Add(parameter);
        Length += parameter.Length;
        return parameter;
    }
}
