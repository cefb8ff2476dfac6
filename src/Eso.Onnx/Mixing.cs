using Eso.Compute;

namespace Eso.Onnx;

/// <summary>Spectral mixing as batched matrix products. Values are [items, N, C], and the caller gives results their shape.</summary>
internal sealed class Mixing(Graph graph, Weights weights)
{
    /// <summary>Mixes along the middle axis of rows that are ordered [outer, length, inner].</summary>
    /// <param name="basis">[length, K]; none for slices.</param>
    public string Gated(Rows key, Rows? edge, Rows value, Gate gate, Mixer mixer, string? basis, int length, int inner)
    {
        // [outer, inner, H, length, d]
        string ByHead(Rows rows) =>
            graph.Transpose(graph.Reshape(rows.Name, -1, length, inner, gate.Heads, rows.Channels / gate.Heads), 0, 2, 3, 1, 4);
        string b = graph.Softmax(Logits(edge is null ? ByHead(key) : graph.Concat(-1, ByHead(key), ByHead(edge)), gate));
        b = basis is null ? b : graph.Mul(b, basis);
        string spectra = graph.MatMul(Swapped(b), ByHead(value));
        if (mixer is SliceMixer)
            spectra = graph.Apply("Div", [spectra, graph.Add(Swapped(graph.Sum(b, -2, keep: true)), graph.Floats([SliceMixer.Epsilon]))]);
        return graph.Transpose(graph.MatMul(b, Mix(spectra, mixer, length)), 0, 3, 1, 2, 4);
    }

    /// <summary>Per head: to · mixer(fromᵀ V), with both bases [nodes, K].</summary>
    public string Projected(Rows value, Mixer mixer, float[] from, float[] to)
    {
        var (modes, d, nodes) = (mixer.Modes, mixer.HeadWidth, value.Domain.Nodes);
        string spectra = graph.Reshape(graph.MatMul(graph.Transposed(from, nodes), value.Name), -1, modes, value.Channels / d, d);
        string mixed = graph.Transpose(Mix(graph.Transpose(spectra, 0, 2, 1, 3), mixer, nodes), 0, 2, 1, 3);
        return graph.MatMul(graph.Floats(to, to.Length / modes, modes), graph.Reshape(mixed, -1, modes, value.Channels));
    }

    public string Fourier(Rows rows, Parameter matrices)
    {
        var axes = FourierAxis.Of(rows.Domain.Grid, matrices);
        var (x, channels, inner) = (rows.Name, rows.Channels, rows.Channels);
        foreach (var axis in axes)
        {
            x = graph.MatMul(graph.Floats(axis.Analysis, axis.Rows, axis.Columns), graph.Reshape(x, -1, axis.Columns, inner));
            inner *= axis.Frequencies;
        }

        // For each mode, the rows [re, −im] and [im, re] of every item, times the matrix.
        int modes = inner / channels;
        x = graph.Transpose(graph.Reshape(x, -1, 2, modes, channels), 2, 0, 1, 3);
        var (re, im) = (graph.Slice(x, 2, 0, 1), graph.Slice(x, 2, 1, 1));
        x = graph.Reshape(graph.Concat(2, re, graph.Apply("Neg", [im]), im, re), modes, -1, 2 * channels);
        x = graph.Transpose(graph.MatMul(x, graph.Floats(weights.Of(matrices), modes, 2 * channels, channels)), 1, 0, 2);
        foreach (var axis in Enumerable.Reverse(axes))
            x = graph.MatMul(graph.Transposed(axis.Synthesis, axis.Rows), graph.Reshape(x, -1, axis.Rows, inner /= axis.Frequencies));
        return x;
    }

    private string Swapped(string byHead) => graph.Transpose(byHead, 0, 1, 2, 4, 3);

    // One matrix [inputs, K] and one bias for each head, with the temperature and the terms' weights folded in.
    private string Logits(string inputs, Gate gate)
    {
        List<(Layer Layer, float Share)> terms = [(gate.Node, gate.Blend ?? 1)];
        if (gate.Edge is { } edge)
            terms.Add((edge, gate.Alpha is null ? 1 - (gate.Blend ?? 1) : MathF.Tanh(weights.Of(gate.Alpha)[0])));
        int modes = gate.Node.Outputs;
        List<float> matrices = [], biases = [];
        foreach (float given in weights.Of(gate.Temperature))
        {
            float temperature = Math.Clamp(given, Gate.MinTemperature, Gate.MaxTemperature);
            foreach (var (layer, share) in terms)
            {
                for (int i = 0; i < layer.Weight.Length; i++)
                    matrices.Add(weights.Of(layer.Weight)[i % modes * layer.Weight.Shape[1] + i / modes] * share / temperature);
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
        return graph.Apply("Squeeze", [graph.MatMul(graph.Apply("Unsqueeze", [spectra, axis]), weights[matrices]), axis]);
    }

    private string Attend(string qkv, int d)
    {
        string Part(int index) => graph.Slice(qkv, -1, index * d, d);
        return graph.MatMul(graph.Softmax(graph.Times(graph.MatMul(Part(0), Swapped(Part(1))), 1 / Math.Sqrt(d))), Part(2));
    }
}
