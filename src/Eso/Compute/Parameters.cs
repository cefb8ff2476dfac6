namespace Eso.Compute;

/// <summary>A named, row-major stretch of a network's one flat array of weights, and how to draw its first values.</summary>
internal sealed record Parameter(string Name, int[] Shape, int Offset, Func<Rng, double> Start)
{
    public int Length { get; } = Shape.Aggregate(1, (a, b) => checked(a * b));

    public Span<float> In(float[] flat) => flat.AsSpan(Offset, Length);
}

/// <summary>The weight and bias of a linear map [out, in], a convolution [out, in, (3,) 3, 3] or a layer norm.</summary>
internal sealed record Layer(Parameter Weight, Parameter Bias)
{
    public int Outputs => Weight.Shape[0];
}

/// <summary>Lays a network's parameters out one after another, so that weights, gradients and moments are each one array.</summary>
internal sealed class ParameterSet
{
    private readonly List<Parameter> all = [];

    public IReadOnlyList<Parameter> All => all;

    public int Length { get; private set; }

    public Parameter Constant(string name, double value, params int[] shape) => Add(name, shape, _ => value);

    public Parameter Uniform(string name, int fanIn, params int[] shape) =>
        Add(name, shape, rng => (2 * rng.NextDouble() - 1) / Math.Sqrt(fanIn));

    /// <summary>Weights from N(0, 0.02²), and a zero bias.</summary>
    public Layer Linear(string name, int inputs, int outputs) =>
        new(Add($"{name}.weight", [outputs, inputs], rng => 0.02 * rng.NextGaussian()), Constant($"{name}.bias", 0, outputs));

    /// <summary>Weights [out, in, taps…] and bias uniform in ±1/√fan-in.</summary>
    public Layer UniformLayer(string name, int inputs, int outputs, params int[] taps)
    {
        int fanIn = taps.Aggregate(inputs, (a, b) => a * b);
        return new(Uniform($"{name}.weight", fanIn, [outputs, inputs, .. taps]), Uniform($"{name}.bias", fanIn, outputs));
    }

    public Layer Norm(string name, params int[] shape) => new(Constant($"{name}.weight", 1, shape), Constant($"{name}.bias", 0, shape));

    /// <summary>Each parameter draws from a stream of its own name, so variants of a network start with the same shared weights.</summary>
    public float[] Draw(int seed)
    {
        var weights = new float[Length];
        foreach (var parameter in all)
        {
            var rng = new Rng(seed, [.. parameter.Name.Select(letter => (long)letter)]);
            foreach (ref float weight in parameter.In(weights))
                weight = (float)parameter.Start(rng);
        }
        return weights;
    }

    private Parameter Add(string name, int[] shape, Func<Rng, double> start)
    {
        var parameter = new Parameter(name, shape, Length, start);
        all.Add(parameter);
        Length = checked(Length + parameter.Length);
        return parameter;
    }
}
