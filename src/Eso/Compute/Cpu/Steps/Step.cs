using Eso.Compute.Cpu.Kernels;

namespace Eso.Compute.Cpu.Steps;

/// <summary>The flat weights and gradient, and their packed forms.</summary>
internal readonly unsafe struct WeightBuffers(float* weights, float* packed, float* sums, float* gradient)
{
    public float* Packed => packed;

    public float* Sums => sums;

    /// <summary>The parameter as a matrix of the given width; by default one row.</summary>
    public Matrix Weights(Parameter parameter, int columns = 0) => View(weights, parameter, columns);

    public Matrix Gradient(Parameter parameter, int columns = 0) => View(gradient, parameter, columns);

    private static Matrix View(float* flat, Parameter parameter, int columns)
    {
        int width = columns > 0 ? columns : parameter.Length;
        return new(flat + parameter.Offset, parameter.Length / width, width, width);
    }
}

internal readonly record struct MultiplyAdds(long Forward, long Backward);

/// <summary>
/// One recorded operation. It holds places, never data, so every workspace runs the same steps.
/// Once per update it packs its weights into the form that its kernels read, and unpacks the gradient of that form.
/// </summary>
internal abstract class Step
{
    private readonly HashSet<CpuTensor> addsTo = [];

    public IReadOnlyList<CpuTensor> Inputs { get; protected init; } = [];

    /// <summary>The results, and whatever else the backward pass needs to have kept.</summary>
    public IReadOnlyList<CpuTensor> Outputs { get; protected init; } = [];

    /// <summary>The tensors whose values the backward pass reads.</summary>
    public virtual IEnumerable<CpuTensor> Remembered => Inputs.Concat(Outputs.Where(output => !output.NeedsGradient));

    /// <summary>
    /// What matrix products execute for one sample: no element-wise work, transforms or padding lanes.
    /// </summary>
    public virtual MultiplyAdds Executed(Workspace space) => default;

    /// <summary>The same, if convolutions were direct.</summary>
    public virtual MultiplyAdds DirectEquivalent(Workspace space) => Executed(space);

    public virtual void Pack(in WeightBuffers buffers)
    {
    }

    /// <summary>Adds to the flat gradient. No two steps share a parameter.</summary>
    public virtual void Unpack(in WeightBuffers buffers)
    {
    }

    public void MarkAddsTo(CpuTensor input) => addsTo.Add(input);

    /// <summary>
    /// Whether another step has written this input's gradient already. The first to write it need not clear or read it.
    /// </summary>
    protected bool AddsTo(CpuTensor input) => addsTo.Count > 0 && addsTo.Contains(input);

    /// <summary>
    /// The same for a step that may be given one tensor twice, and writes its inputs' gradients in order.
    /// </summary>
    protected bool AddsToInput(int index)
    {
        for (int earlier = 0; earlier < index; earlier++)
        {
            if (Inputs[earlier] == Inputs[index])
                return true;
        }
        return AddsTo(Inputs[index]);
    }
}

/// <summary>Work that the whole team finishes before the next begins.</summary>
internal interface IStage
{
    IReadOnlyList<Step> Steps { get; }

    void Forward(Workspace space);

    void Backward(Workspace space);
}

internal interface ITiledStage : IStage
{
    int TileRows { get; }
}

/// <summary>
/// A step whose rows can be computed tile by tile. Neighbouring ones are fused into a <see cref="RowStage{V}"/>.
/// </summary>
internal abstract class RowStep : Step
{
    public RowKind Rows => Outputs[0].Rows;

    /// <summary>A step that looks beyond its tile must begin its stage, and runs apart in the backward pass.</summary>
    public virtual bool ReadsOtherRows => false;

    public abstract void Forward(in Tile tile);

    public abstract void Backward(in Tile tile);
}

/// <summary>Some rows of a workspace's tensors.</summary>
/// <param name="sums">Stands in for <see cref="Workspace.Sums"/>: the chunk's own share.</param>
internal readonly unsafe struct Tile(
    Workspace space, int first, int count, int pieceRows, Lookahead* ahead, float* sums, float* locals)
{
    public Workspace Space => space;

    public int First => first;

    public int Count => count;

    /// <summary>A step adds to each of the sums once for each piece of this many rows.</summary>
    public int PieceRows => pieceRows;

    public Lookahead* Ahead => ahead;

    public float* Sums => sums;

    public Matrix Value(CpuTensor x) => At(x, x.ValueOffset, x.ValueIsLocal);

    public Matrix Gradient(CpuTensor x) => At(x, x.GradientOffset, x.GradientIsLocal);

    private Matrix At(CpuTensor x, long offset, bool isLocal) =>
        new((isLocal ? locals : space.Activations + (long)first * x.Stride) + offset, count, x.Channels, x.Stride);
}
