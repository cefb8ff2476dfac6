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
    public static PlainTensor Product(
        int rows, int depth, int columns, Func<int, int, double> a, Func<int, int, double> b) =>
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

/// <summary>
/// The operations of docs/method.md as plain float64 loops on one sample: the witness for every back end.
/// </summary>
/// <param name="inputs">Gives an input's dense rows from its kind and its number of channels.</param>
internal sealed class PlainOperations(SampleSize size, double[] weights, Func<InputKind, int, double[]> inputs)
    : IOperations
{
    private SpectralDomain domain = size.Domain;

    public Tensor Input(InputKind kind, int channels) => new PlainTensor(channels, inputs(kind, channels));

    public Tensor Linear(Tensor x, Layer layer, Tensor? addTo = null)
    {
        var y = Affine(Plain(x), layer);
        return addTo is null ? y : PlainTensor.Of(y.Rows, y.Channels, (row, c) => y[row, c] + Plain(addTo)[row, c]);
    }

    public Tensor HeadLinear(IReadOnlyList<Tensor> parts, Layer layer, int heads, IReadOnlyList<Tensor>? shared = null)
    {
        // One row for each head of each row.
        var joined = new List<double>();
        for (int unit = 0; unit < Plain(parts[0]).Rows * heads; unit++)
        {
            foreach (var part in parts)
                joined.AddRange(Plain(part).Values.AsSpan(unit * (part.Channels / heads), part.Channels / heads));
            foreach (var part in shared ?? [])
                joined.AddRange(Plain(part).Values.AsSpan(unit / heads * part.Channels, part.Channels));
        }
        var input = new PlainTensor(layer.Weight.Shape[1], [.. joined]);
        return new PlainTensor(heads * layer.Outputs, Affine(input, layer).Values);
    }

    public (Tensor First, Tensor Second) Convolve(Tensor x, Layer first, Layer second) =>
        (Convolve(Plain(x), first), Convolve(Plain(x), second));

    public Tensor LayerNorm(Tensor x, Layer norm) => Normalise(Plain(x), norm);

    public Tensor Gelu(Tensor x) => Plain(x).Map(PlainMath.Gelu);

    public Tensor Silu(Tensor x) => Plain(x).Map(PlainMath.Silu);

    public Tensor AddToNodes(Tensor x, Tensor perFrame) => PlainTensor.Of(
        Plain(x).Rows, x.Channels, (row, c) => Plain(x)[row, c] + Plain(perFrame)[row / domain.Nodes, c]);

    public (Tensor Shift, Tensor Contrast) NeighbourStatistics(Tensor x) => (
        MeanOverNeighbours(Plain(x), difference => difference),
        MeanOverNeighbours(Plain(x), difference => difference * difference));

    public Tensor SpectralMix(Tensor key, Tensor? edge, Tensor value, Gate gate, Mixer mixer)
    {
        var basis = mixer is SliceMixer ? PlainTensor.Of(domain.Nodes, mixer.Modes, (_, _) => 1) : UnitBasis(domain);
        return MixFrames(Plain(key), (PlainTensor?)edge, Plain(value), gate, mixer, basis);
    }

    public Tensor TimeMix(Tensor key, Tensor value, Gate gate, Mixer mixer)
    {
        int frames = size.Frames;
        double Cosine(int t, int k) => k == 0 ? 1 : Math.Sqrt(2) * Math.Cos(Math.PI * k * t / (frames - 1));
        var basis = PlainTensor.Of(frames, mixer.Modes, Cosine);
        var byNode = MixFrames(Regroup(Plain(key), frames), null, Regroup(Plain(value), frames), gate, mixer, basis);
        return Regroup(byNode, domain.Nodes);
    }

    public Tensor Bridge(Tensor value, Mixer mixer)
    {
        var from = UnitBasis(domain);
        domain = size.Target!;
        var to = UnitBasis(domain);
        return PerHead(Plain(value), from.Rows, mixer, (own, _) => Carry(from, own(Plain(value)), mixer, to));
    }

    public Tensor ModalMix(Tensor x, Parameter matrices, bool toTarget)
    {
        var from = Basis(domain);
        if (toTarget)
            domain = size.Target!;
        var to = Basis(domain);
        var mixer = new PerModeMixer(matrices, Gated: false);
        return PerHead(Plain(x), from.Rows, mixer, (own, _) =>
        {
            var s = Mix(PlainSpectra.Coefficients(from, own(Plain(x))), mixer, from.Rows);
            return PlainTensor.Product(to.Rows, mixer.Modes, x.Channels, (i, k) => to[i, k], (k, c) => s[k, c]);
        });
    }

    public Tensor FourierMix(Tensor x, Parameter matrices)
    {
        var result = new List<double>();
        foreach (double[] values in Plain(x).Values.Chunk(domain.Nodes * x.Channels))
        {
            var frame = new PlainTensor(x.Channels, values);
            result.AddRange(PlainSpectra.Fourier(domain.Grid!, frame, matrices.Shape, i => At(matrices, i)).Values);
        }
        return new PlainTensor(x.Channels, [.. result]);
    }

    private static int Wrapped(int index, int length) => length == 1 ? index : (index + 8 * length) % length;

    private static PlainTensor UnitBasis(SpectralDomain domain) => UnitRows(Basis(domain));

    private static PlainTensor Basis(SpectralDomain domain) => new(domain.Modes, domain.Basis.Widened());

    // Rows [groups, members] become [members, groups].
    private static PlainTensor Regroup(PlainTensor x, int groups) =>
        PlainTensor.Of(x.Rows, x.Channels, (row, c) => x[row % groups * (x.Rows / groups) + row / groups, c]);

    // Joins the results of each head of each group of rows. mix is given a way to cut out its own part, and its head.
    private static PlainTensor PerHead(
        PlainTensor value, int rows, Mixer mixer, Func<Func<PlainTensor, PlainTensor>, int, PlainTensor> mix)
    {
        int d = mixer.HeadWidth, groups = value.Rows / rows;
        var results = new PlainTensor[groups, value.Channels / d];
        for (int group = 0; group < groups; group++)
        {
            for (int head = 0; head < value.Channels / d; head++)
                results[group, head] = mix(all => all.Part(group * rows, rows, head * d, d), head);
        }
        int length = results[0, 0].Rows;
        return PlainTensor.Of(
            groups * length, value.Channels, (row, c) => results[row / length, c / d][row % length, c % d]);
    }

    private PlainTensor MixFrames(
        PlainTensor key, PlainTensor? edge, PlainTensor value, Gate gate, Mixer mixer, PlainTensor basis) =>
        PerHead(value, basis.Rows, mixer, (own, head) =>
        {
            var b = Gated(own(key), edge is null ? null : own(edge), gate, head, basis);
            return Carry(b, own(value), mixer, b);
        });

    // to · mixer(fromᵀ v)
    private PlainTensor Carry(PlainTensor from, PlainTensor v, Mixer mixer, PlainTensor to)
    {
        var t = PlainTensor.Product(mixer.Modes, v.Rows, v.Channels, (k, i) => from[i, k], (i, c) => v[i, c]);
        double Token(int k, int c) => t[k, c] / (from.Part(0, from.Rows, k, 1).Values.Sum() + 1e-5);
        var s = mixer is SliceMixer slices
            ? PlainSpectra.Attend(PlainTensor.Of(t.Rows, t.Channels, Token), i => At(slices.Attention, i))
            : Mix(t, mixer, v.Rows);
        return PlainTensor.Product(to.Rows, mixer.Modes, v.Channels, (i, k) => to[i, k], (k, c) => s[k, c]);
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
        double Variance(double[] row, double mean) => row.Average(entry => (entry - mean) * (entry - mean));
        double[] spreads = [.. rows.Zip(means, (row, mean) => Math.Sqrt(Variance(row, mean) + 1e-5))];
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
                int y = row / columns % rows + (tap / 3 % 3 - 1) * step;
                int x = row % columns + (tap % 3 - 1) * step;
                if (domain.Grid.Periodic)
                    (z, y, x) = (Wrapped(z, layers), Wrapped(y, rows), Wrapped(x, columns));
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

    private PlainTensor MeanOverNeighbours(PlainTensor x, Func<double, double> function) =>
        PlainTensor.Of(x.Rows, x.Channels, (row, c) =>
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
        double share = gate.Blend ?? 1;
        double strength = gate.Alpha is null ? 1 - share : Math.Tanh(At(gate.Alpha, 0));
        double temperature = Math.Clamp(At(gate.Temperature, head), 0.1, 5);
        double Logit(int i, int k) => (share * nodeTerm[i, k] + strength * (edgeTerm?[i, k] ?? 0)) / temperature;
        var logits = PlainTensor.Of(key.Rows, basis.Channels, Logit);
        double[][] shares = [.. logits.Values.Chunk(basis.Channels).Select(PlainMath.Softmax)];
        return PlainTensor.Of(key.Rows, basis.Channels, (i, k) => shares[i][k] * basis[i, k]);
    }

    private PlainTensor Mix(PlainTensor spectrum, Mixer mixer, int nodes)
    {
        int d = spectrum.Channels, modes = spectrum.Rows;
        if (mixer is PerModeMixer perMode)
        {
            double scale = perMode.Gated ? Math.Pow(modes, 3) / nodes : 1;
            double R(int k, int c, int output) => At(perMode.Matrices, (k * d + c) * d + output);
            return PlainTensor.Of(modes, d, (k, output) =>
                scale * Enumerable.Range(0, d).Sum(c => spectrum[k, c] * R(k, c, output)));
        }
        var (norm, mix, bias) = (NormMixer)mixer;
        var asOneRow = new PlainTensor(spectrum.Values.Length, spectrum.Values);
        var normal = new PlainTensor(d, Normalise(asOneRow, norm).Values);
        return bias is null
            ? PlainTensor.Product(modes, d, d, (k, c) => normal[k, c], (c, output) => At(mix, c * d + output))
            : Affine(normal, new Layer(mix, bias));
    }
}
