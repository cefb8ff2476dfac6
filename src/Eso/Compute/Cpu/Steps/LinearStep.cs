using Eso.Compute.Cpu.Kernels;

namespace Eso.Compute.Cpu.Steps;

/// <summary>Per head, y = [parts] Wᵀ + b (+ residual). Backward: dpart = dy W, dW += dyᵀ [parts], db += Σ dy.</summary>
internal sealed unsafe class LinearStep<V> : RowStep
    where V : struct, ISimd<V>
{
    private readonly CpuTensor[] parts;
    private readonly CpuTensor? residual;
    private readonly CpuTensor y;
    private readonly Layer layer;
    private readonly int heads, inputs, outputs, splitParts;
    private readonly Region transposed, weights, bias, dWeights, dBias;

    /// <param name="residual">Only with one head and one part.</param>
    public LinearStep(Plan plan, CpuTensor[] split, CpuTensor[] shared, Layer layer, int heads, CpuTensor? residual)
    {
        this.layer = layer;
        this.heads = heads;
        this.residual = residual;
        parts = [.. split, .. shared];
        splitParts = split.Length;
        outputs = layer.Outputs;
        inputs = layer.Weight.Shape[1];
        ArgumentOutOfRangeException.ThrowIfNotEqual(
            split.Sum(part => part.Channels) + heads * shared.Sum(part => part.Channels), heads * inputs);
        y = new CpuTensor(parts[0].Rows, heads * outputs);
        Inputs = residual is null ? parts : [.. parts, residual];
        Outputs = [y];
        transposed = plan.Packed.Add(inputs, outputs);
        bias = plan.Packed.Add(1, outputs) with { Stride = 0 };
        if (plan.Trains)
        {
            weights = plan.Packed.Add(outputs, inputs);
            dWeights = plan.Sums.Add(heads * outputs, inputs);
            dBias = plan.Sums.Add(heads, outputs);
        }
    }

    public override IEnumerable<CpuTensor> Remembered => parts;

    public override MultiplyAdds Executed(Workspace space)
    {
        long perChannel = (long)space.RowCount(Rows) * outputs;
        long forward = perChannel * heads * inputs;
        long inputGradients = perChannel * parts.Where(part => part.NeedsGradient).Sum(part => part.Channels);
        return new(forward, forward + inputGradients);
    }

    public override void Pack(in WeightBuffers buffers)
    {
        Rows<V>.Transpose(buffers.Weights(layer.Weight, inputs), transposed.In(buffers.Packed));
        Rows<V>.Copy(buffers.Weights(layer.Weight, inputs), weights.In(buffers.Packed));
        Rows<V>.Copy(buffers.Weights(layer.Bias), bias.In(buffers.Packed));
    }

    public override void Forward(in Tile tile)
    {
        Matrix result = tile.Value(y);
        for (int head = 0; head < heads; head++)
        {
            Matrix sum = result.SliceColumns(head * outputs, outputs);
            Matrix start = bias.In(tile.Space.Packed);
            for (int i = 0, input = 0; i < parts.Length; i++)
            {
                Matrix x = OfHead(tile.Value(parts[i]), i, head);
                Matrix w = transposed.In(tile.Space.Packed).Slice(input, x.Columns);
                Gemm<V>.Multiply(x, w, sum, start, tile.Ahead, residual is null ? default : tile.Value(residual));
                start = sum;
                input += x.Columns;
            }
        }
    }

    public override void Backward(in Tile tile)
    {
        Matrix upstream = tile.Gradient(y);
        for (int head = 0; head < heads; head++)
        {
            Matrix dy = upstream.SliceColumns(head * outputs, outputs);
            Matrix ofHead = dWeights.In(tile.Sums).Slice(head * outputs, outputs);
            Rows<V>.AddColumnSums(dy, dBias.In(tile.Sums).Row(head), tile.PieceRows);
            for (int i = 0, input = 0; i < parts.Length; i++)
            {
                var part = parts[i];
                Matrix x = OfHead(tile.Value(part), i, head);
                int width = x.Columns;
                if (part.NeedsGradient)
                {
                    Matrix dx = OfHead(tile.Gradient(part), i, head);
                    bool add = AddsToInput(i) || (i >= splitParts && head > 0);
                    Matrix w = weights.In(tile.Space.Packed).SliceColumns(input, width);
                    Gemm<V>.Multiply(dy, w, dx, add ? dx : default, tile.Ahead);
                }
                // A lone part may spill into the padding, which spares a few features the scalar path.
                bool lone = parts.Length == 1 && heads == 1;
                Matrix dW = ofHead.SliceColumns(input, lone ? Rows<V>.Padded(width) : width);
                Gemm<V>.AddTransposed(dy, x, dW, tile.PieceRows, tile.Ahead);
                input += width;
            }
        }
        if (residual is { NeedsGradient: true })
            Rows<V>.CopyOrAdd(upstream, tile.Gradient(residual), AddsToInput(parts.Length));
    }

    public override void Unpack(in WeightBuffers buffers)
    {
        Matrix gradient = buffers.Gradient(layer.Weight, inputs);
        for (int head = 0; head < heads; head++)
            Rows<V>.CopyOrAdd(dWeights.In(buffers.Sums).Slice(head * outputs, outputs), gradient, add: true);
        Rows<V>.AddColumnSums(dBias.In(buffers.Sums), buffers.Gradient(layer.Bias).Data);
    }

    private Matrix OfHead(Matrix all, int part, int head) =>
        part < splitParts ? all.SliceColumns(head * (all.Columns / heads), all.Columns / heads) : all;
}
