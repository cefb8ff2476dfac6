using Eso.Compute;

namespace Eso.Torch;

/// <summary>
/// Spectral mixing as batched matrix products. The gate [length, K] of each head is by far the largest array, so the
/// narrow inputs are copied into head order, and the gate is never copied or transposed.
/// </summary>
internal static class Mixing
{
    /// <summary>Mixes along the middle axis of rows that are ordered [outer, length, inner].</summary>
    /// <param name="basis">[length, K]; none for slices.</param>
    public static Tensor Gated(
        Pass pass, Tensor key, Tensor? edge, Tensor value, Gate gate, Mixer mixer, Tensor? basis,
        long length, long inner)
    {
        long heads = gate.Heads;
        // [outer, inner, H, length, d]
        Tensor ByHead(Tensor rows) =>
            rows.reshape(-1, length, inner, heads, rows.size(1) / heads).permute(0, 2, 3, 1, 4);

        // A column of ones brings in the bias, which saves two passes over the gate.
        var x = ByHead(key);
        var ones = torch.ones([.. x.shape[..^1], 1], x.dtype, x.device);
        Tensor[] parts = edge is null ? [x, ones] : [x, ByHead(edge), ones];
        var inputs = torch.cat(parts, -1).flatten(0, 2);
        var weights = GateWeights(pass, gate).repeat(inputs.size(0) / heads, 1, 1);
        Tensor shares;
        using (var logits = inputs.bmm(weights))
            shares = logits.softmax(-1);
        // In place, unless autograd needs the shares.
        var b = shares;
        if (basis is not null)
            b = shares.requires_grad ? shares.mul(basis) : shares.mul_(basis);

        // (Vᵀ B)ᵀ, and not Bᵀ V, so that both of B's gradients come out in B's own order.
        var spectrum = ByHead(value).flatten(0, 2).transpose(1, 2).bmm(b).transpose(1, 2);
        if (mixer is SliceMixer)
        {
            var masses = b.sum(1).add(Scalars.SliceEpsilon, Scalars.One);
            spectrum = spectrum.div(masses.unsqueeze(2));
        }
        var mixed = b.bmm(Mix(pass, spectrum, mixer, (int)length));
        return mixed.view(-1, inner, heads, length, mixer.HeadWidth).permute(0, 3, 1, 2, 4).reshape(-1, value.size(1));
    }

    /// <summary>Per head: to · mixer(fromᵀ V), with both bases [nodes, K].</summary>
    public static Tensor Projected(Pass pass, Tensor value, Mixer mixer, Tensor from, Tensor to)
    {
        long channels = value.size(1), modes = mixer.Modes, d = mixer.HeadWidth;
        long nodes = from.size(0);
        long frames = value.size(0) / nodes;
        var spectrum = from.t().expand(frames, -1, -1).bmm(value.reshape(frames, -1, channels));
        var byHead = spectrum.view(frames, modes, -1, d).transpose(1, 2).flatten(0, 1);
        var mixed = Mix(pass, byHead, mixer, (int)nodes);
        var joined = mixed.reshape(frames, -1, modes, d).transpose(1, 2).reshape(frames, modes, channels);
        return to.expand(frames, -1, -1).bmm(joined).view(-1, channels);
    }

    /// <summary>The transforms are the matrices of each <see cref="FourierAxis"/>, x first.</summary>
    public static Tensor Fourier(Tensor rows, Tensor matrices, Tensor[] analyses, Tensor[] syntheses)
    {
        static Tensor Along(Tensor transform, Tensor x, long inner)
        {
            var lines = x.reshape(-1, transform.size(1), inner);
            return transform.expand(lines.size(0), -1, -1).bmm(lines);
        }
        long channels = rows.size(1);
        long inner = channels; // the channels times the frequencies of the axes transformed so far
        foreach (var analysis in analyses)
        {
            rows = Along(analysis, rows, inner);
            inner *= analysis.size(0) / 2;
        }

        // For each mode, the rows [re, −im] and [im, re] of every frame, times the matrix.
        long modes = inner / channels;
        var parts = rows.view(-1, 2, modes, channels).permute(1, 2, 0, 3).unbind(0);
        Tensor re = parts[0], im = parts[1];
        var spread = torch.cat((Tensor[])[re, im.neg(), im, re], 2).view(modes, -1, 2 * channels);
        rows = spread.bmm(matrices.view(-1, 2 * channels, channels)).permute(1, 0, 2);
        foreach (var synthesis in Enumerable.Reverse(syntheses))
        {
            inner /= synthesis.size(0) / 2;
            rows = Along(synthesis.t(), rows, inner);
        }
        return rows.view(-1, channels);
    }

    // [H, inputs + 1, K]: both terms and their bias, with the temperature and the terms' weights folded in.
    private static Tensor GateWeights(Pass pass, Gate gate)
    {
        Tensor weight = pass[gate.Node.Weight], bias = pass[gate.Node.Bias];
        if (gate.Blend is float share)
        {
            weight = weight.Times(share);
            bias = bias.Times(share);
        }
        if (gate.Edge is not null)
        {
            var strength = gate.Alpha is null ? null : pass[gate.Alpha].tanh();
            Tensor Weighted(Parameter part) =>
                strength is null ? pass[part].Times(1 - (gate.Blend ?? 1)) : pass[part].mul(strength);
            weight = torch.cat((Tensor[])[weight, Weighted(gate.Edge.Weight)], 1);
            bias = bias.add(Weighted(gate.Edge.Bias), Scalars.One);
        }
        var temperature = pass[gate.Temperature].clamp(Scalars.MinTemperature, Scalars.MaxTemperature);
        return torch.cat((Tensor[])[weight.t(), bias.unsqueeze(0)], 0).div(temperature.view(-1, 1, 1));
    }

    // Spectra [count, K, d] to the same.
    private static Tensor Mix(Pass pass, Tensor spectra, Mixer mixer, int nodes) => mixer switch
    {
        PerModeMixer perMode =>
            spectra.transpose(0, 1).bmm(pass[perMode.Matrices]).Times(perMode.Scale(nodes)).transpose(0, 1),
        NormMixer(var norm, var mix, null) => pass.Norm(spectra, norm).matmul(pass[mix]),
        NormMixer(var norm, var mix, { } bias) => pass.Linear(pass.Norm(spectra, norm), new Layer(mix, bias)),
        SliceMixer slices => Attend(spectra.matmul(pass[slices.Attention].t()).chunk(3, -1)),
        _ => throw new ArgumentOutOfRangeException(nameof(mixer)),
    };

    // softmax(q kᵀ / √d) v
    private static Tensor Attend(Tensor[] qkv)
    {
        Tensor queries = qkv[0], keys = qkv[1], values = qkv[2];
        var scores = queries.bmm(keys.transpose(1, 2)).Times(1 / Math.Sqrt(queries.size(2)));
        return scores.softmax(-1).bmm(values);
    }
}
