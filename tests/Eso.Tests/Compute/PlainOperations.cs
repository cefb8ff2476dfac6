using Eso.Compute;
using Eso.Geometry;

namespace Eso.Tests.Compute;

/// <summary>Dense rows of float64.</summary>
internal sealed class PlainTensor(int channels, double[] values) : Tensor(channels)
{
    public double[] Values => values;

    public int Rows => values.Length / Channels;

    public double this[int row, int channel] => values[row * Channels + channel];

    public static PlainTensor Of(int rows, int channels, Func<int, int, double> entry)
    {
        var values = new double[rows * channels];
        for (int i = 0; i < values.Length; i++)
            values[i] = entry(i / channels, i % channels);
        return new(channels, values);
    }

    /// <summary>a b, in which <paramref name="a"/> and <paramref name="b"/> give the entries.</summary>
    public static PlainTensor Product(int rows, int depth, int columns, Func<int, int, double> a, Func<int, int, double> b) =>
        Of(rows, columns, (row, column) =>
        {
            double sum = 0;
            for (int k = 0; k < depth; k++)
                sum += a(row, k) * b(k, column);
            return sum;
        });

    public PlainTensor Part(int firstRow, int rows, int firstChannel, int count) =>
        Of(rows, count, (row, c) => this[firstRow + row, firstChannel + c]);

    public PlainTensor Map(Func<double, double> function) => new(Channels, Array.ConvertAll(values, function.Invoke));
}

/// <summary>The operations of docs/method.md as plain float64 loops on one sample: the witness for every back end.</summary>
/// <param name="inputs">Gives an input's dense rows from its kind and its number of channels.</param>
internal sealed class PlainOperations(SampleSize size, double[] weights, Func<InputKind, int, double[]> inputs) : IOperations
{
    private readonly Domain domain = size.Domain;

    public Tensor Input(InputKind kind, int channels) => new PlainTensor(channels, inputs(kind, channels));

    public Tensor Linear(Tensor x, Layer layer, Tensor? addTo = null)
    {
        var y = Affine(Plain(x), layer);
        return addTo is null ? y : PlainTensor.Of(y.Rows, y.Channels, (row, c) => y[row, c] + Plain(addTo)[row, c]);
    }

    public Tensor HeadLinear(IReadOnlyList<Tensor> parts, Layer layer, int heads)
    {
        // One row for each head of each row.
        var joined = new List<double>();
        for (int unit = 0; unit < Plain(parts[0]).Rows * heads; unit++)
        {
            foreach (var part in parts)
                joined.AddRange(Plain(part).Values.AsSpan(unit * (part.Channels / heads), part.Channels / heads));
        }
        return new PlainTensor(heads * layer.Outputs, Affine(new PlainTensor(layer.Weight.Shape[1], [.. joined]), layer).Values);
    }

    public (Tensor First, Tensor Second) Convolve(Tensor x, Layer first, Layer second) =>
        (Convolve(Plain(x), first), Convolve(Plain(x), second));

    public Tensor LayerNorm(Tensor x, Layer norm) => Normalise(Plain(x), norm);

    public Tensor Gelu(Tensor x) => Plain(x).Map(PlainMath.Gelu);

    public Tensor Silu(Tensor x) => Plain(x).Map(PlainMath.Silu);

    public Tensor AddToNodes(Tensor x, Tensor perFrame) =>
        PlainTensor.Of(Plain(x).Rows, x.Channels, (row, c) => Plain(x)[row, c] + Plain(perFrame)[row / domain.Nodes, c]);

    public (Tensor Shift, Tensor Contrast) NeighbourStatistics(Tensor x) =>
        (MeanOverNeighbours(Plain(x), difference => difference), MeanOverNeighbours(Plain(x), difference => difference * difference));

    public Tensor SpectralMix(Tensor key, Tensor? edge, Tensor value, Gate gate, Mixer mixer)
    {
        int nodes = domain.Nodes, d = mixer.HeadWidth, modes = mixer.Modes;
        var basis = UnitRows(new PlainTensor(modes, domain.Basis.Widened()));
        var results = new PlainTensor[size.Frames, gate.Heads];
        for (int frame = 0; frame < size.Frames; frame++)
        {
            for (int head = 0; head < gate.Heads; head++)
            {
                PlainTensor Own(Tensor all) => Plain(all).Part(frame * nodes, nodes, head * d, d);
                PlainTensor b = Gated(Own(key), edge is null ? null : Own(edge), gate, head, basis), v = Own(value);
                var s = Mix(PlainTensor.Product(modes, nodes, d, (k, i) => b[i, k], (i, c) => v[i, c]), mixer);
                results[frame, head] = PlainTensor.Product(nodes, modes, d, (i, k) => b[i, k], (k, c) => s[k, c]);
            }
        }
        return PlainTensor.Of(size.Frames * nodes, value.Channels, (row, c) => results[row / nodes, c / d][row % nodes, c % d]);
    }

    private static PlainTensor Plain(Tensor x) => (PlainTensor)x;

    private static PlainTensor UnitRows(PlainTensor x)
    {
        double[] lengths = [.. x.Values.Chunk(x.Channels).Select(row => Math.Sqrt(row.Sum(entry => entry * entry)))];
        return PlainTensor.Of(x.Rows, x.Channels, (row, c) => x[row, c] / lengths[row]);
    }

    private double At(Parameter parameter, int index) => weights[parameter.Offset + index];

    private PlainTensor Affine(PlainTensor x, Layer layer) => PlainTensor.Of(x.Rows, layer.Outputs, (row, output) =>
    {
        double sum = At(layer.Bias, output);
        for (int c = 0; c < x.Channels; c++)
            sum += At(layer.Weight, output * x.Channels + c) * x[row, c];
        return sum;
    });

    private PlainTensor Normalise(PlainTensor x, Layer norm)
    {
        double[][] rows = [.. x.Values.Chunk(x.Channels)];
        double[] means = [.. rows.Select(row => row.Average())];
        double[] spreads = [.. rows.Zip(means, (row, mean) => Math.Sqrt(row.Average(entry => (entry - mean) * (entry - mean)) + 1e-5))];
        return PlainTensor.Of(x.Rows, x.Channels, (row, c) =>
            (x[row, c] - means[row]) / spreads[row] * At(norm.Weight, c) + At(norm.Bias, c));
    }

    // Cross-correlation with weights [out, in, (z,) y, x].
    private PlainTensor Convolve(PlainTensor input, Layer layer)
    {
        var (layers, rows, columns) = domain.Grid!;
        int taps = layer.Weight.Length / (layer.Outputs * input.Channels), step = domain.Dilation;
        var result = PlainTensor.Of(input.Rows, layer.Outputs, (_, output) => At(layer.Bias, output));
        for (int row = 0; row < input.Rows; row++)
        {
            for (int tap = 0; tap < taps; tap++)
            {
                int z = row / (rows * columns) % layers + (taps == 27 ? tap / 9 - 1 : 0) * step;
                int y = row / columns % rows + (tap / 3 % 3 - 1) * step, x = row % columns + (tap % 3 - 1) * step;
                if (z < 0 || z >= layers || y < 0 || y >= rows || x < 0 || x >= columns)
                    continue;
                int source = row - row % domain.Nodes + (z * rows + y) * columns + x;
                for (int output = 0; output < result.Channels; output++)
                {
                    ref double sum = ref result.Values[row * result.Channels + output];
                    for (int c = 0; c < input.Channels; c++)
                        sum += At(layer.Weight, (output * input.Channels + c) * taps + tap) * input[source, c];
                }
            }
        }
        return result;
    }

    private PlainTensor MeanOverNeighbours(PlainTensor x, Func<double, double> function) => PlainTensor.Of(x.Rows, x.Channels, (row, c) =>
    {
        int node = row % domain.Nodes;
        double mean = 0;
        foreach (int other in domain.Neighbours.Of(node))
            mean += function(x[row - node + other, c] - x[row, c]) / domain.Neighbours.Count(node);
        return mean;
    });

    // B = softmax(g / clamp(temperature)) ⊙ basis, for one head.
    private PlainTensor Gated(PlainTensor key, PlainTensor? edge, Gate gate, int head, PlainTensor basis)
    {
        PlainTensor nodeTerm = Affine(key, gate.Node);
        PlainTensor? edgeTerm = edge is null ? null : Affine(edge, gate.Edge!);
        double strength = gate.Alpha is null ? 1 : Math.Tanh(At(gate.Alpha, 0));
        double temperature = Math.Clamp(At(gate.Temperature, head), 0.1, 5);
        var logits = PlainTensor.Of(key.Rows, basis.Channels, (i, k) => (nodeTerm[i, k] + strength * (edgeTerm?[i, k] ?? 0)) / temperature);
        double[][] shares = [.. logits.Values.Chunk(basis.Channels).Select(PlainMath.Softmax)];
        return PlainTensor.Of(key.Rows, basis.Channels, (i, k) => shares[i][k] * basis[i, k]);
    }

    // S = norm(T) · mix, the norm taken over all of T.
    private PlainTensor Mix(PlainTensor spectrum, Mixer mixer)
    {
        int d = spectrum.Channels;
        double[] normal = Normalise(new PlainTensor(spectrum.Values.Length, spectrum.Values), mixer.Norm).Values;
        return PlainTensor.Product(spectrum.Rows, d, d, (k, c) => normal[k * d + c], (c, output) => At(mixer.Mix, c * d + output));
    }
}
