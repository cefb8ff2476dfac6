using System.Runtime.CompilerServices;
using Eso.Compute.Cpu.Kernels;

namespace Eso.Compute.Cpu.Steps;

/// <summary>
/// Two convolutions' weights as one, in Winograd's domain: for each point a matrix [taps along z · inputs, outputs].
/// The mirrored filters, with inputs and outputs swapped, take the gradient back to the input.
/// </summary>
internal sealed unsafe class PackedFilters<V>
    where V : struct, ISimd<V>
{
    // Of a 3×3 filter.
    private const int PlaneTaps = 9;

    private readonly Layer[] layers;
    private readonly WinogradWindows windows;
    private readonly int inputs, outputs, taps, firstTap, usedTaps;
    private readonly Region forward, mirrored, gradient, bias, dBias;

    public PackedFilters(Plan plan, WinogradWindows windows, Layer first, Layer second)
    {
        this.windows = windows;
        layers = [first, second];
        inputs = first.Weight.Shape[1];
        outputs = first.Outputs + second.Outputs;
        taps = PlaneTaps * windows.Depth;
        // On a grid of one row only the filter's middle row meets a node.
        firstTap = windows.Square ? 0 : 3;
        usedTaps = windows.TapsInPlane;
        ArgumentOutOfRangeException.ThrowIfNotEqual(first.Weight.Length, first.Outputs * inputs * taps);
        forward = Reserve(plan.Packed, inputs, outputs);
        bias = plan.Packed.Add(1, outputs) with { Stride = 0 };
        if (plan.Trains)
        {
            mirrored = Reserve(plan.Packed, outputs, inputs);
            gradient = Reserve(plan.Sums, inputs, outputs);
            dBias = plan.Sums.Add(1, outputs);
        }
    }

    public Matrix Forward(float* packed, int point) => AtPoint(forward, packed, point);

    public Matrix Mirrored(float* packed, int point) => AtPoint(mirrored, packed, point);

    public Matrix Gradient(float* sums, int point) => AtPoint(gradient, sums, point);

    public Matrix Bias(float* packed) => bias.In(packed);

    public float* BiasGradient(float* sums) => dBias.In(sums).Data;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Pack(in WeightBuffers buffers)
    {
        int stride = Arena.StrideFor(Math.Max(inputs, outputs));
        float* lines = stackalloc float[PlaneTaps * stride];
        var byTap = new Matrix(lines, usedTaps, 0, stride);
        var byTapReversed = new Matrix(byTap.Row(usedTaps - 1), usedTaps, 0, -stride);
        for (int z = 0; z < windows.Depth; z++)
        {
            for (int input = 0; input < inputs; input++)
            {
                for (int i = 0, column = 0; i < layers.Length; column += layers[i++].Outputs)
                {
                    Matrix source = TapsOfInput(buffers.Weights(layers[i].Weight), layers[i], input, z);
                    Rows<V>.Transpose(source, byTap.SliceColumns(column, 0));
                }
                Transform<Winograd<V>.Filter>(byTap, forward, buffers.Packed, z * inputs + input);
            }
            if (mirrored.Rows == 0)
                continue;
            int mirroredZ = windows.Depth - 1 - z;
            for (int output = 0; output < outputs; output++)
            {
                bool inFirst = output < layers[0].Outputs;
                Matrix filters = buffers.Weights(layers[inFirst ? 0 : 1].Weight, inputs * taps);
                float* filter = filters.Row(inFirst ? output : output - layers[0].Outputs);
                var plane = new Matrix(filter + PlaneTaps * mirroredZ + firstTap, inputs, usedTaps, taps);
                Rows<V>.Transpose(plane, byTapReversed);
                Transform<Winograd<V>.Filter>(byTap, mirrored, buffers.Packed, z * outputs + output);
            }
        }
        for (int i = 0, column = 0; i < layers.Length; column += layers[i++].Outputs)
            Rows<V>.Copy(buffers.Weights(layers[i].Bias), Bias(buffers.Packed).SliceColumns(column, layers[i].Outputs));
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Unpack(in WeightBuffers buffers)
    {
        int stride = Arena.StrideFor(outputs);
        float* lines = stackalloc float[PlaneTaps * stride];
        var byTap = new Matrix(lines, usedTaps, 0, stride);
        for (int z = 0; z < windows.Depth; z++)
        {
            for (int input = 0; input < inputs; input++)
            {
                Transform<Winograd<V>.FilterGradient>(byTap, gradient, buffers.Sums, z * inputs + input);
                for (int i = 0, column = 0; i < layers.Length; column += layers[i++].Outputs)
                {
                    Matrix target = TapsOfInput(buffers.Gradient(layers[i].Weight), layers[i], input, z);
                    Rows<V>.Transpose(byTap.SliceColumns(column, layers[i].Outputs), target);
                }
            }
        }
        for (int i = 0, column = 0; i < layers.Length; column += layers[i++].Outputs)
        {
            Matrix sums = dBias.In(buffers.Sums).SliceColumns(column, layers[i].Outputs);
            Rows<V>.Copy(sums, buffers.Gradient(layers[i].Bias));
        }
    }

    // One spare row per point keeps the points' rows from falling into the same cache sets.
    private Region Reserve(RegionAllocator allocator, int rows, int columns) =>
        allocator.Add(windows.Points * (windows.Depth * rows + 1), columns);

    private Matrix AtPoint(Region region, float* arena, int point)
    {
        int rows = region.Rows / windows.Points;
        return region.In(arena).Slice(point * rows, rows - 1);
    }

    // [outputs, taps in the plane] of weights [outputs, inputs, taps].
    private Matrix TapsOfInput(Matrix flat, Layer layer, int input, int z) =>
        new(flat.Data + input * taps + PlaneTaps * z + firstTap, layer.Outputs, usedTaps, inputs * taps);

    private void Transform<T>(Matrix byTap, Region region, float* arena, int row)
        where T : struct, ILineTransform
    {
        var tapRows = new EvenRows(byTap.Data, byTap.Stride);
        var pointRows = new EvenRows(region.In(arena).Row(row), (nint)(region.Length / windows.Points));
        var (from, to) = T.Inputs == 3 ? (tapRows, pointRows) : (pointRows, tapRows);
        Winograd<V>.Apply<T, EvenRows, EvenRows>(from, to, region.Columns, windows.Square);
    }
}
