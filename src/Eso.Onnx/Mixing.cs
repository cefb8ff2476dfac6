using Eso.Compute;

namespace Eso.Onnx;

/// <summary>
/// Spectral mixing as batched matrix products. Values are [items, N, C], and the caller gives results their shape.
/// </summary>
internal sealed class Mixing(Graph graph, Weights weights)
{
    /// <summary>Mixes along the middle axis of rows that are ordered [outer, length, inner].</summary>
    /// <param name="basis">[length, K]; none for slices.</param>
    public string Gated(Rows key, Rows? edge, Rows value, Gate gate, Mixer mixer, string? basis, int length, int inner)
    {
        // [outer, inner, H, length, d]
        string ByHead(Rows rows)
        {
            string split = graph.Reshape(rows.Name, -1, length, inner, gate.Heads, rows.Channels / gate.Heads);
            return graph.Transpose(split, 0, 2, 3, 1, 4);
        }
        string gateInput = edge is null ? ByHead(key) : graph.Concat(-1, ByHead(key), ByHead(edge));
        string b = graph.Softmax(Logits(gateInput, gate));
        if (basis is not null)
            b = graph.Mul(b, basis);
        string spectra = graph.MatMul(Swapped(b), ByHead(value));
        if (mixer is SliceMixer)
        {
            string masses = Swapped(graph.Sum(b, -2, keep: true));
            spectra = graph.Apply("Div", [spectra, graph.Add(masses, graph.Floats([SliceMixer.Epsilon]))]);
        }
        string y = graph.MatMul(b, Mix(spectra, mixer, length));
        return graph.Transpose(y, 0, 3, 1, 2, 4);
    }

    /// <summary>Per head: to · mixer(fromᵀ V), with both bases [nodes, K].</summary>
    public string Projected(Rows value, Mixer mixer, float[] from, float[] to)
    {
        int modes = mixer.Modes, d = mixer.HeadWidth, nodes = value.Domain.Nodes;
        string spectra = graph.MatMul(graph.Transposed(from, nodes), value.Name);
        // [items, H, K, d], and back to [items, K, H, d].
        string byHead = graph.Transpose(graph.Reshape(spectra, -1, modes, value.Channels / d, d), 0, 2, 1, 3);
        string mixed = graph.Transpose(Mix(byHead, mixer, nodes), 0, 2, 1, 3);
        string basis = graph.Floats(to, to.Length / modes, modes);
        return graph.MatMul(basis, graph.Reshape(mixed, -1, modes, value.Channels));
    }

    public string Fourier(Rows rows, Parameter matrices)
    {
        var axes = FourierAxis.Of(rows.Domain.Grid, matrices);
        string x = rows.Name;
        int channels = rows.Channels;
        int inner = channels; // the channels times the frequencies of the axes transformed so far
        foreach (var axis in axes)
        {
            string analysis = graph.Floats(axis.Analysis, axis.Rows, axis.Columns);
            x = graph.MatMul(analysis, graph.Reshape(x, -1, axis.Columns, inner));
            inner *= axis.Frequencies;
        }

        // For each mode, the rows [re, −im] and [im, re] of every item, times the matrix.
        int modes = inner / channels;
        x = graph.Transpose(graph.Reshape(x, -1, 2, modes, channels), 2, 0, 1, 3);
        string re = graph.Slice(x, axis: 2, start: 0, count: 1);
        string im = graph.Slice(x, axis: 2, start: 1, count: 1);
        x = graph.Reshape(graph.Concat(2, re, graph.Apply("Neg", [im]), im, re), modes, -1, 2 * channels);
        x = graph.MatMul(x, graph.Floats(weights.Of(matrices), modes, 2 * channels, channels));
        x = graph.Transpose(x, 1, 0, 2);
        foreach (var axis in Enumerable.Reverse(axes))
        {
            inner /= axis.Frequencies;
            string synthesis = graph.Transposed(axis.Synthesis, axis.Rows);
            x = graph.MatMul(synthesis, graph.Reshape(x, -1, axis.Rows, inner));
        }
        return x;
    }

    private string Swapped(string byHead) => graph.Transpose(byHead, 0, 1, 2, 4, 3);

    // One matrix [inputs, K] and one bias for each head, with the temperature and the terms' weights folded in.
    private string Logits(string inputs, Gate gate)
    {
        float nodeShare = gate.Blend ?? 1;
        List<(Layer Layer, float Share)> terms = [(gate.Node, nodeShare)];
        if (gate.Edge is not null)
        {
            float edgeShare = gate.Alpha is null ? 1 - nodeShare : MathF.Tanh(weights.Of(gate.Alpha)[0]);
            terms.Add((gate.Edge, edgeShare));
        }
        int modes = gate.Node.Outputs;
        List<float> matrices = [], biases = [];
        foreach (float given in weights.Of(gate.Temperature))
        {
            float temperature = Math.Clamp(given, Gate.MinTemperature, Gate.MaxTemperature);
            foreach (var (layer, share) in terms)
            {
                var weight = weights.Of(layer.Weight);
                int width = layer.Weight.Shape[1];
                for (int input = 0; input < width; input++)
                {
                    for (int k = 0; k < modes; k++)
                        matrices.Add(weight[k * width + input] * share / temperature);
                }
            }
            for (int k = 0; k < modes; k++)
                biases.Add(terms.Sum(term => weights.Of(term.Layer.Bias)[k] * term.Share) / temperature);
        }
        string matrix = graph.Floats([.. matrices], gate.Heads, matrices.Count / biases.Count, modes);
        return graph.Add(graph.MatMul(inputs, matrix), graph.Floats([.. biases], gate.Heads, 1, modes));
    }

    // Spectra […, K, d] to the same.
    private string Mix(string spectra, Mixer mixer, int nodes) => mixer switch
    {
        PerModeMixer perMode => graph.Times(PerMode(spectra, perMode.Matrices), perMode.Scale(nodes)),
        NormMixer(var norm, var mix, null) => graph.MatMul(weights.Norm(spectra, norm), weights[mix]),
        NormMixer(var norm, var mix, { } bias) => weights.Linear(weights.Norm(spectra, norm), new Layer(mix, bias)),
        SliceMixer slices => Attend(weights.Product(spectra, slices.Attention), slices.HeadWidth),
        _ => throw new ArgumentOutOfRangeException(nameof(mixer)),
    };

    private string PerMode(string spectra, Parameter matrices)
    {
        string axis = graph.Integers(-2);
        string rows = graph.Apply("Unsqueeze", [spectra, axis]);
        return graph.Apply("Squeeze", [graph.MatMul(rows, weights[matrices]), axis]);
    }

    // softmax(q kᵀ / √d) v
    private string Attend(string qkv, int d)
    {
        string Part(int index) => graph.Slice(qkv, -1, index * d, d);
        string scores = graph.MatMul(Part(0), Swapped(Part(1)));
        string attention = graph.Softmax(graph.Times(scores, 1 / Math.Sqrt(d)));
        return graph.MatMul(attention, Part(2));
    }
}
