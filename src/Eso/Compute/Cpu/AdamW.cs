using System.Numerics;
using System.Numerics.Tensors;
using System.Runtime.CompilerServices;

namespace Eso.Compute.Cpu;

/// <summary>
/// AdamW with gradient clipping over flat arrays, in PyTorch's form; as SOAP, in each matrix's own basis. It uses up
/// the gradient.
/// </summary>
internal sealed class AdamW
{
    // The most weights that one task of plain Adam takes.
    private const int Block = 1 << 15;

    private readonly float[] weights, gradient, mean, square;
    private readonly (int Start, int Length, Soap? Soap)[] parts;
    private readonly Soap[] soaps;
    private readonly double[] partSquares;
    private readonly float[][] work;

    /// <param name="soaps">The parameters to precondition, in order.</param>
    public AdamW(
        float[] weights, float[] gradient, int threads, params IReadOnlyList<(Parameter Parameter, Soap Soap)> soaps)
    {
        this.weights = weights;
        this.gradient = gradient;
        this.soaps = [.. soaps.Select(entry => entry.Soap)];
        mean = new float[weights.Length];
        square = new float[weights.Length];
        // The largest first, so that the threads finish together.
        parts = [.. CutIntoParts(weights.Length, soaps).OrderByDescending(part => part.Length)];
        partSquares = new double[parts.Length];
        int workLength = this.soaps.Select(soap => soap.WorkLength).DefaultIfEmpty().Max();
        work = [.. Enumerable.Range(0, threads).Select(_ => new float[workLength])];
    }

    /// <summary>Returns the gradient's norm, and changes nothing unless that is finite.</summary>
    public double Update(Team team, in AdamStep step)
    {
        team.For(parts.Length, this, static (adam, part, _) => adam.Measure(part));
        double squares = 0;
        foreach (double part in partSquares)
            squares += part;
        double norm = Math.Sqrt(squares);
        if (!double.IsFinite(norm))
            return norm;
        var job = (Adam: this, step, norm);
        team.For(parts.Length, job, static (job, part, member) => job.Adam.Update(part, member, job.step, job.norm));
        return norm;
    }

    public OptimiserState Save() => new(
        Mean: [.. mean],
        Square: [.. square],
        Bases: [.. soaps.SelectMany(soap => soap.Bases)],
        Covariances: [.. soaps.SelectMany(soap => soap.Covariances)]);

    public void Restore(OptimiserState state)
    {
        state.Mean.CopyTo(mean, 0);
        state.Square.CopyTo(square, 0);
        int at = 0;
        foreach (var soap in soaps)
            at += soap.Restore(state.Bases.AsSpan(at), state.Covariances.AsSpan(at));
    }

    // Each preconditioned parameter is one part, and the weights between them are cut into blocks.
    private static List<(int Start, int Length, Soap? Soap)> CutIntoParts(
        int length, IReadOnlyList<(Parameter Parameter, Soap Soap)> soaps)
    {
        var parts = new List<(int Start, int Length, Soap? Soap)>();
        int start = 0;
        foreach (var (parameter, soap) in soaps)
        {
            AddBlocksUpTo(parameter.Offset);
            parts.Add((start, parameter.Length, soap));
            start += parameter.Length;
        }
        AddBlocksUpTo(length);
        return parts;

        void AddBlocksUpTo(int end)
        {
            while (start < end)
            {
                int count = Math.Min(Block, end - start);
                parts.Add((start, count, null));
                start += count;
            }
        }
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
            lower += low * low;
            upper += high * high;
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
        float rest1 = (float)(1 - step.Beta1), rest2 = (float)(1 - step.Beta2);
        // The bias corrections m̂ = m / (1 − β₁ᵗ) and v̂ = v / (1 − β₂ᵗ) are folded into two factors.
        float rate = (float)(step.Rate / (1 - Math.Pow(step.Beta1, step.Number)));
        float unbias = (float)(1 / Math.Sqrt(1 - Math.Pow(step.Beta2, step.Number)));
        float epsilon = (float)AdamStep.Epsilon;
        Span<float> gs = Part(gradient, part), ms = Part(mean, part), vs = Part(square, part);
        int i = 0;
        for (; i + Vector<float>.Count <= gs.Length; i += Vector<float>.Count)
        {
            Vector<float> g = new Vector<float>(gs[i..]) * clip;
            Vector<float> m = new(ms[i..]), v = new(vs[i..]);
            m += (g - m) * rest1;
            v += (g * g - v) * rest2;
            m.CopyTo(ms[i..]);
            v.CopyTo(vs[i..]);
            (m * rate / (Vector.SquareRoot(v) * unbias + new Vector<float>(epsilon))).CopyTo(gs[i..]);
        }
        for (; i < gs.Length; i++)
        {
            float g = gs[i] * clip;
            ms[i] += (g - ms[i]) * rest1;
            vs[i] += (g * g - vs[i]) * rest2;
            gs[i] = ms[i] * rate / (MathF.Sqrt(vs[i]) * unbias + epsilon);
        }
    }
}
