using System.Numerics;
using System.Runtime.CompilerServices;

namespace Eso.Compute.Cpu;

/// <summary>AdamW with gradient clipping over flat arrays, in PyTorch's form.</summary>
internal sealed class AdamW(float[] weights, float[] gradient)
{
    private const int Block = 1 << 14;

    private readonly float[] mean = new float[weights.Length], square = new float[weights.Length];
    private readonly double[] blockSquares = new double[(weights.Length + Block - 1) / Block];

    /// <summary>Returns the gradient's norm, and changes nothing unless that is finite.</summary>
    public double Update(Team team, in AdamStep step)
    {
        team.For(blockSquares.Length, this, static (adam, block, _) => adam.MeasureBlock(block));
        double squares = 0;
        foreach (double part in blockSquares)
            squares += part;
        double norm = Math.Sqrt(squares);
        if (double.IsFinite(norm))
            team.For(blockSquares.Length, (Adam: this, step, norm), static (job, block, _) => job.Adam.UpdateBlock(block, job.step, job.norm));
        return norm;
    }

    private Span<float> Part(float[] all, int block) => all.AsSpan(block * Block, Math.Min(Block, weights.Length - block * Block));

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void MeasureBlock(int block)
    {
        var g = Part(gradient, block);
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
        blockSquares[block] = sum;
    }

    // m ← β₁m + (1 − β₁)g;  v ← β₂v + (1 − β₂)g²;  w ← w (1 − lr · decay) − lr · m̂ / (√v̂ + ε)
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void UpdateBlock(int block, in AdamStep step, double norm)
    {
        float clip = (float)step.ClipFactor(norm), rest1 = (float)(1 - step.Beta1), rest2 = (float)(1 - step.Beta2);
        float shrink = (float)(step.Rate * step.WeightDecay), rate = (float)(step.Rate / (1 - Math.Pow(step.Beta1, step.Number)));
        float unbias = (float)(1 / Math.Sqrt(1 - Math.Pow(step.Beta2, step.Number))), epsilon = (float)AdamStep.Epsilon;
        Span<float> ws = Part(weights, block), gs = Part(gradient, block), ms = Part(mean, block), vs = Part(square, block);
        int i = 0;
        for (; i + Vector<float>.Count <= ws.Length; i += Vector<float>.Count)
        {
            Vector<float> g = new Vector<float>(gs[i..]) * clip, m = new(ms[i..]), v = new(vs[i..]), w = new(ws[i..]);
            (m, v) = (m + (g - m) * rest1, v + (g * g - v) * rest2);
            m.CopyTo(ms[i..]);
            v.CopyTo(vs[i..]);
            (w - (w * shrink + m * rate / (Vector.SquareRoot(v) * unbias + new Vector<float>(epsilon)))).CopyTo(ws[i..]);
        }
        for (; i < ws.Length; i++)
        {
            float g = gs[i] * clip;
            (ms[i], vs[i]) = (ms[i] + (g - ms[i]) * rest1, vs[i] + (g * g - vs[i]) * rest2);
            ws[i] -= ws[i] * shrink + ms[i] * rate / (MathF.Sqrt(vs[i]) * unbias + epsilon);
        }
    }
}
