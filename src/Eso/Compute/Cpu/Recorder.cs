using Eso.Compute.Cpu.Kernels;
using Eso.Compute.Cpu.Steps;

namespace Eso.Compute.Cpu;

/// <summary>The operations on the cpu back end: each call adds a step to a plan, and computes nothing yet.</summary>
internal sealed class Recorder<V>(Plan plan) : IOperations
    where V : struct, ISimd<V>
{
    private WinogradWindows? windows;
    private long sumsBefore;

    public Tensor Input(InputKind kind, int channels)
    {
        bool differentiated = kind == InputKind.Features && plan.Purpose == Purpose.InputGradient;
        var rows = kind == InputKind.Time ? RowKind.Frames : RowKind.Nodes;
        var input = new CpuTensor(rows, channels, differentiated);
        plan.Inputs.Add((kind, input));
        return input;
    }

    public Tensor Linear(Tensor x, Layer layer, Tensor? addTo = null) =>
        Add(new LinearStep<V>(plan, [(CpuTensor)x], [], layer, heads: 1, (CpuTensor?)addTo))[0];

    public Tensor HeadLinear(IReadOnlyList<Tensor> parts, Layer layer, int heads, IReadOnlyList<Tensor>? shared = null)
    {
        CpuTensor[] split = [.. parts.Cast<CpuTensor>()];
        CpuTensor[] whole = shared is null ? [] : [.. shared.Cast<CpuTensor>()];
        return Add(new LinearStep<V>(plan, split, whole, layer, heads, residual: null))[0];
    }

    public (Tensor First, Tensor Second) Convolve(Tensor x, Layer first, Layer second)
    {
        var domain = plan.Size.Domain;
        var grid = domain.Grid ?? throw new InvalidOperationException("A convolution needs a grid.");
        windows ??= new WinogradWindows(grid, domain.Dilation);
        var results = Add(new ConvolutionStep<V>(plan, windows, (CpuTensor)x, first, second));
        return (results[0], results[1]);
    }

    public Tensor LayerNorm(Tensor x, Layer norm) => Add(new NormStep<V>(plan, (CpuTensor)x, norm))[0];

    public Tensor Gelu(Tensor x) => Add(new ActivationStep<V, Gelu<V>>(plan, (CpuTensor)x))[0];

    public Tensor Silu(Tensor x) => Add(new ActivationStep<V, Silu<V>>(plan, (CpuTensor)x))[0];

    public Tensor AddToNodes(Tensor x, Tensor perFrame) =>
        Add(new AddToNodesStep<V>((CpuTensor)x, (CpuTensor)perFrame))[0];

    public (Tensor Shift, Tensor Contrast) NeighbourStatistics(Tensor x)
    {
        var results = Add(new StatisticsStep<V>((CpuTensor)x));
        return (results[0], results[1]);
    }

    public Tensor SpectralMix(Tensor key, Tensor? edge, Tensor value, Gate gate, Mixer mixer)
    {
        var step = new SpectralMixStep<V>(
            plan, (CpuTensor)key, (CpuTensor?)edge, (CpuTensor)value, gate, mixer, alongTime: false);
        return Add(step)[0];
    }

    public Tensor TimeMix(Tensor key, Tensor value, Gate gate, Mixer mixer) =>
        Add(new SpectralMixStep<V>(plan, (CpuTensor)key, null, (CpuTensor)value, gate, mixer, alongTime: true))[0];

    public Tensor Bridge(Tensor value, Mixer mixer)
    {
        var step = new ProjectionStep<V>(
            plan, (CpuTensor)value, mixer, RowKind.TargetNodes, BasisForm.UnitRows, BasisForm.UnitRows);
        return Add(step)[0];
    }

    public Tensor ModalMix(Tensor x, Parameter matrices, bool toTarget)
    {
        var input = (CpuTensor)x;
        var mixer = new PerModeMixer(matrices, Gated: false);
        var resultRows = toTarget ? RowKind.TargetNodes : input.Rows;
        return Add(new ProjectionStep<V>(plan, input, mixer, resultRows, BasisForm.Dual, BasisForm.Plain))[0];
    }

    public Tensor FourierMix(Tensor x, Parameter matrices) => Add(new FourierStep<V>(plan, (CpuTensor)x, matrices))[0];

    private IReadOnlyList<CpuTensor> Add(Step step)
    {
        if (step is RowStep rowStep)
        {
            if (plan.Stages.LastOrDefault() is not RowStage<V> stage || !stage.Accepts(rowStep))
            {
                stage = new RowStage<V>(plan, sumsBefore);
                plan.Stages.Add(stage);
            }
            stage.Add(rowStep);
        }
        else
        {
            plan.Stages.Add((IStage)step);
        }
        sumsBefore = plan.Sums.Length;
        return step.Outputs;
    }
}
