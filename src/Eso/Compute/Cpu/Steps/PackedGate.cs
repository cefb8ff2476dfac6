using Eso.Compute.Cpu.Kernels;

namespace Eso.Compute.Cpu.Steps;

/// <summary>
/// The gate as one affine map per head, g / τ_h = [X, E] W_h + b_h, with alpha and the temperature folded in.
/// The tiles see only that map; the chain rule back to the parameters runs once per update, in <see cref="Unpack"/>.
/// </summary>
internal sealed unsafe class PackedGate<V>
    where V : struct, ISimd<V>
{
    private readonly Gate gate;
    private readonly int width, modes;

    // Per head: W_h and then b_h, in units of ln 2; W_hᵀ; and the gradient of W_h and b_h.
    private readonly Region maps, transposed, gradient;

    public PackedGate(Plan plan, Gate gate)
    {
        this.gate = gate;
        modes = gate.Node.Outputs;
        width = gate.Node.Weight.Shape[1];
        maps = plan.Packed.Add(gate.Heads * (Inputs + 1), Rows<V>.Padded(modes));
        if (plan.Trains)
        {
            transposed = plan.Packed.Add(gate.Heads * modes, Inputs);
            gradient = plan.Sums.Add(maps.Rows, maps.Columns);
        }
    }

    public int Inputs => gate.Edge is null ? width : 2 * width;

    public Matrix Weights(float* packed, int head) => maps.In(packed).Slice(head * (Inputs + 1), Inputs);

    public Matrix Bias(float* packed, int head) =>
        new(maps.In(packed).Row(head * (Inputs + 1) + Inputs), 1, maps.Columns, stride: 0);

    public Matrix Transposed(float* packed, int head) => transposed.In(packed).Slice(head * modes, modes);

    public Matrix Gradient(float* sums, int head) => gradient.In(sums).Slice(head * (Inputs + 1), Inputs + 1);

    public void Pack(in WeightBuffers buffers)
    {
        for (int head = 0; head < gate.Heads; head++)
        {
            float* bias = Bias(buffers.Packed, head).Data;
            for (int k = 0; k < maps.Columns; k++)
                bias[k] = k < modes ? 0 : Exponential.MaskedLogit;
            float sharpness = 1 / Temperature(buffers, head);
            PackTerm(buffers, head, gate.Node, 0, sharpness * NodeWeight);
            if (gate.Edge is not null)
                PackTerm(buffers, head, gate.Edge, width, sharpness * EdgeWeight(buffers));
        }
    }

    public void Unpack(in WeightBuffers buffers)
    {
        for (int head = 0; head < gate.Heads; head++)
        {
            float sharpness = 1 / Temperature(buffers, head);
            double dSharpness = NodeWeight * UnpackTerm(buffers, head, gate.Node, 0, sharpness * NodeWeight);
            if (gate.Edge is not null)
            {
                float weight = EdgeWeight(buffers);
                double dScale = UnpackTerm(buffers, head, gate.Edge, width, sharpness * weight);
                dSharpness += weight * dScale;
                if (gate.Alpha is not null)
                    buffers.Gradient(gate.Alpha).Data[0] += (float)(dScale * sharpness * (1 - weight * weight));
            }
            // The clamp passes a gradient only between its bounds.
            if (buffers.Weights(gate.Temperature).Data[head] is >= Gate.MinTemperature and <= Gate.MaxTemperature)
                buffers.Gradient(gate.Temperature).Data[head] += (float)(-dSharpness * sharpness * sharpness);
        }
    }

    private float NodeWeight => gate.Blend ?? 1;

    private float Temperature(in WeightBuffers buffers, int head) =>
        Math.Clamp(buffers.Weights(gate.Temperature).Data[head], Gate.MinTemperature, Gate.MaxTemperature);

    private float EdgeWeight(in WeightBuffers buffers) =>
        gate.Alpha is null ? 1 - NodeWeight : MathF.Tanh(buffers.Weights(gate.Alpha).Data[0]);

    private void PackTerm(in WeightBuffers buffers, int head, Layer layer, int firstInput, float scale)
    {
        Matrix own = Weights(buffers.Packed, head).Slice(firstInput, width);
        Rows<V>.Transpose(buffers.Weights(layer.Weight, width), own, scale * Exponential.Log2E);
        if (transposed.Rows > 0)
        {
            Matrix ownTransposed = Transposed(buffers.Packed, head).SliceColumns(firstInput, width);
            Rows<V>.Transpose(own.SliceColumns(0, modes), ownTransposed, 1 / Exponential.Log2E);
        }
        float* bias = Bias(buffers.Packed, head).Data, source = buffers.Weights(layer.Bias).Data;
        for (int k = 0; k < modes; k++)
            bias[k] += scale * Exponential.Log2E * source[k];
    }

    // The packed term is scale · layer. Adds the layer's gradient, and returns that of the scale.
    private double UnpackTerm(in WeightBuffers buffers, int head, Layer layer, int firstInput, float scale)
    {
        Matrix packed = Gradient(buffers.Sums, head);
        Matrix weights = buffers.Weights(layer.Weight, width), dWeights = buffers.Gradient(layer.Weight, width);
        float* bias = buffers.Weights(layer.Bias).Data, dBias = buffers.Gradient(layer.Bias).Data;
        double dScale = 0;
        for (int k = 0; k < modes; k++)
        {
            float along = packed.Row(Inputs)[k] * bias[k];
            dBias[k] += scale * packed.Row(Inputs)[k];
            for (int i = 0; i < width; i++)
            {
                float d = packed.Row(firstInput + i)[k];
                dWeights.Row(k)[i] += scale * d;
                along += d * weights.Row(k)[i];
            }
            dScale += along;
        }
        return dScale;
    }
}
