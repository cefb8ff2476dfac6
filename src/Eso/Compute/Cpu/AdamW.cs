using System.Numerics;
using System.Numerics.Tensors;
using System.Runtime.CompilerServices;

namespace Eso.Compute.Cpu;

/// <summary>
/// AdamW with gradient clipping over flat arrays, in PyTorch's form; as SOAP, in each matrix's own basis. It uses up the gradient.
/// </summary>
internal sealed class AdamW
{
    private const int Block = 1 << 15;

    private readonly float[] weights, gradient, mean, square;
    private readonly (int Start, int Length, Soap? Soap)[] parts;
    private readonly Soap[] soaps;
    private readonly double[] partSquares;
    private readonly float[][] work;

    /// <param name="soaps">The parameters to precondition, in order.</param>
    public AdamW(float[] weights, float[] gradient, int threads, params IReadOnlyList<(Parameter Parameter, Soap Soap)> soaps)
    {
        (this.weights, this.gradient, mean, square) = (weights, gradient, new float[weights.Length], new float[weights.Length]);
        var all = new List<(int Start, int Length, Soap? Soap)>();
        for (int i = 0, start = 0; i <= soaps.Count; i++)
        {
            for (int end = i < soaps.Count ? soaps[i].Parameter.Offset : weights.Length; start < end; start += all[^1].Length)
                all.Add((start, Math.Min(Block, end - start), null));
            if (i < soaps.Count)
            {
                all.Add((start, soaps[i].Parameter.Length, soaps[i].Soap));
                start += all[^1].Length;
            }
        }
        // The largest first, so that the threads finish together.
        parts = [.. all.OrderByDescending(part => part.Length)];
        this.soaps = [.. soaps.Select(entry => entry.Soap)];
        partSquares = new double[parts.Length];
        work =
            [.. Enumerable.Range(0, threads).Select(_ => new float[soaps.Select(entry => entry.Soap.WorkLength).DefaultIfEmpty().Max()])];
    }

    /// <summary>Returns the gradient's norm, and changes nothing unless that is finite.</summary>
    public double Update(Team team, in AdamStep step)
    {
        team.For(parts.Length, this, static (adam, part, _) => adam.Measure(part));
        double squares = 0;
        foreach (double part in partSquares)
            squares += part;
        double norm = Math.Sqrt(squares);
        if (double.IsFinite(norm))
            team.For(
                parts.Length, (Adam: this, step, norm), static (job, part, member) => job.Adam.Update(part, member, job.step, job.norm));
        return norm;
    }

    public OptimiserState Save() =>
        new([.. mean], [.. square], [.. soaps.SelectMany(soap => soap.Bases)], [.. soaps.SelectMany(soap => soap.Covariances)]);

    public void Restore(OptimiserState state)
    {
        state.Mean.CopyTo(mean, 0);
        state.Square.CopyTo(square, 0);
        int at = 0;
        foreach (var soap in soaps)
            at += soap.Restore(state.Bases.AsSpan(at), state.Covariances.AsSpan(at));
    }

    private Span<float> Part(float[] all, int part) => all.AsSpan(parts[part].Start, parts[part].Length);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Measure(int part)
    {
        var g = Part(gradient, part);
        Vector<double> lower = default, upper = default;
        int i = 0;
        for (; i + Vector<float>.Count <= g.Length; i += Vector<float>.Count)
        {
            Vector.Widen(new Vector<float>(g[i..]), out var low, out var high);
            (lower, upper) = (lower + low * low, upper + high * high);
        }
        double sum = Vector.Sum(lower + upper);
        for (; i < g.Length; i++)
            sum += (double)g[i] * g[i];
        partSquares[part] = sum;
    }

    // w ← w (1 − lr · decay) − lr · m̂ / (√v̂ + ε)
    private void Update(int part, int member, in AdamStep step, double norm)
    {
        var soap = parts[part].Soap;
        Span<float> w = Part(weights, part), g = Part(gradient, part);
        float clip = (float)step.ClipFactor(norm);
        soap?.Into(g, (float)step.Beta2, clip, work[member]);
        ToStep(part, step, clip);
        soap?.Back(g, work[member]);
        TensorPrimitives.MultiplyAdd(w, (float)(step.Rate * step.WeightDecay), g, g);
        TensorPrimitives.Subtract(w, g, w);
        if (step.RefreshesBases)
            soap?.Refresh(Part(mean, part), Part(square, part), work[member]);
    }

    // m ← β₁m + (1 − β₁)g;  v ← β₂v + (1 − β₂)g²;  g ← lr · m̂ / (√v̂ + ε)
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void ToStep(int part, in AdamStep step, float clip)
    {
        float rest1 = (float)(1 - step.Beta1), rest2 = (float)(1 - step.Beta2),
            rate = (float)(step.Rate / (1 - Math.Pow(step.Beta1, step.Number)));
        float unbias = (float)(1 / Math.Sqrt(1 - Math.Pow(step.Beta2, step.Number))), epsilon = (float)AdamStep.Epsilon;
        Span<float> gs = Part(gradient, part), ms = Part(mean, part), vs = Part(square, part);
        int i = 0;
        for (; i + Vector<float>.Count <= gs.Length; i += Vector<float>.Count)
        {
            Vector<float> g = new Vector<float>(gs[i..]) * clip, m = new(ms[i..]), v = new(vs[i..]);
            (m, v) = (m + (g - m) * rest1, v + (g * g - v) * rest2);
            m.CopyTo(ms[i..]);
            v.CopyTo(vs[i..]);
            (m * rate / (Vector.SquareRoot(v) * unbias + new Vector<float>(epsilon))).CopyTo(gs[i..]);
        }
        for (; i < gs.Length; i++)
        {
            float g = gs[i] * clip;
            (ms[i], vs[i]) = (ms[i] + (g - ms[i]) * rest1, vs[i] + (g * g - vs[i]) * rest2);
            gs[i] = ms[i] * rate / (MathF.Sqrt(vs[i]) * unbias + epsilon);
        }
    }
}
