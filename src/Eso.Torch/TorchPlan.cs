using Eso.Compute;
using Eso.Geometry;
using Handle = Eso.Compute.Tensor;

namespace Eso.Torch;

/// <summary>
/// A network recorded once as calls to libtorch, on matrices with a row for each node of each frame of each item.
/// Recording tells which call reads a result last. It is let go there, and so lives on only if autograd needs it.
/// </summary>
internal sealed class TorchPlan : IOperations, IDisposable
{
    private readonly List<Call> calls = [];
    private readonly List<Tensor> constants = [];
    private readonly int frames;
    private readonly Grid? grid;
    private readonly torch.Device device;
    private readonly Slot output;

    public TorchPlan(INetwork network, SampleSize size, torch.Device device)
    {
        this.device = device;
        frames = size.Frames;
        grid = size.Domain.Grid;
        output = (Slot)network.Forward(this);
        output.LastCall = int.MaxValue;
    }

    /// <summary>The forms of the basis that the calls ask a domain for.</summary>
    public HashSet<BasisForm> Bases { get; } = [];

    /// <summary>The result belongs to the caller's dispose scope.</summary>
    public Tensor Run(Pass pass)
    {
        for (int index = 0; index < calls.Count; index++)
        {
            var (inputs, outputs, run) = calls[index];
            using (torch.NewDisposeScope())
            {
                foreach (var (slot, value) in outputs.Zip(run(pass)))
                    slot.Value = value.MoveToOuterDisposeScope();
            }
            foreach (var slot in inputs.Concat(outputs))
            {
                if (slot.LastCall == index)
                    slot.Value!.Dispose();
            }
        }
        return output.Value!;
    }

    public Handle Input(InputKind kind, int channels)
    {
        var input = Record([], channels, pass => pass.Load(kind, channels));
        input.HoldsCoordinates = kind == InputKind.Coordinates;
        return input;
    }

    public Handle Linear(Handle x, Layer layer, Handle? addTo = null) => Record([x, addTo], layer.Outputs, pass =>
    {
        var y = pass.Linear(Of(x), layer);
        return addTo is null ? y : y.add_(Of(addTo), Scalars.One);
    });

    // A product for each part, added in place, so that the parts are never joined.
    public Handle HeadLinear(IReadOnlyList<Handle> parts, Layer layer, int heads, IReadOnlyList<Handle>? shared = null)
    {
        shared ??= [];
        long[] widths = [.. parts.Select(part => part.Channels / heads), .. shared.Select(part => part.Channels)];
        return Record([.. parts, .. shared], heads * layer.Outputs, pass =>
        {
            var weights = pass[layer.Weight].t().split(widths, 0);
            var y = pass[layer.Bias].addmm(Of(parts[0]).reshape(-1, widths[0]), weights[0]);
            for (int i = 1; i < parts.Count; i++)
                y.addmm_(Of(parts[i]).reshape(-1, widths[i]), weights[i]);
            if (shared.Count > 0)
            {
                var common = torch.cat(shared.Select(Of).ToArray(), 1).mm(torch.cat(weights[parts.Count..], 0));
                y = y.view(-1, heads, layer.Outputs).add(common.unsqueeze(1), Scalars.One);
            }
            return y.view(-1, heads * layer.Outputs);
        });
    }

    public (Handle First, Handle Second) Convolve(Handle x, Layer first, Layer second) =>
        RecordTwo(x, first.Outputs, second.Outputs, pass =>
        {
            Tensor Joined(Parameter a, Parameter b) => torch.cat((Tensor[])[pass[a], pass[b]], 0);
            var filters = Joined(first.Weight, second.Weight);
            var bias = Joined(first.Bias, second.Bias);
            var both = DomainOf(x, pass).Convolve(Of(x), filters, bias);
            var halves = both.split((long[])[first.Outputs, second.Outputs], 1);

            // The key has several readers, each of which would otherwise copy it.
            return [halves[0].contiguous(), halves[1]];
        });

    public Handle LayerNorm(Handle x, Layer norm) => Record([x], x.Channels, pass => pass.Norm(Of(x), norm));

    public Handle Gelu(Handle x) => Record([x], x.Channels, _ => Of(x).gelu());

    public Handle Silu(Handle x) => Record([x], x.Channels, _ => Of(x).silu());

    public Handle AddToNodes(Handle x, Handle perFrame) => Record([x, perFrame], x.Channels, pass =>
    {
        var byFrame = Of(x).reshape(pass.Items * frames, -1, x.Channels);
        return byFrame.add(Of(perFrame).unsqueeze(1), Scalars.One).reshape(-1, x.Channels);
    });

    public (Handle Shift, Handle Contrast) NeighbourStatistics(Handle x) => RecordTwo(x, x.Channels, x.Channels, pass =>
        DomainOf(x, pass).NeighbourStatistics(Of(x), inFloat64: ((Slot)x).HoldsCoordinates));

    public Handle SpectralMix(Handle key, Handle? edge, Handle value, Gate gate, Mixer mixer)
    {
        if (mixer is not SliceMixer)
            Bases.Add(BasisForm.UnitRows);
        return Record([key, edge, value], value.Channels, pass =>
        {
            var domain = DomainOf(value, pass);
            var basis = mixer is SliceMixer ? null : domain.Basis(BasisForm.UnitRows);
            var edgeRows = edge is null ? null : Of(edge);
            return Mixing.Gated(pass, Of(key), edgeRows, Of(value), gate, mixer, basis, domain.Nodes, inner: 1);
        });
    }

    public Handle TimeMix(Handle key, Handle value, Gate gate, Mixer mixer)
    {
        var basis = Constant(GridBasis.Evaluate(new Grid(1, frames), mixer.Modes), frames, mixer.Modes);
        return Record([key, value], value.Channels, pass =>
        {
            int nodes = DomainOf(value, pass).Nodes;
            return Mixing.Gated(pass, Of(key), null, Of(value), gate, mixer, basis, frames, inner: nodes);
        });
    }

    public Handle Bridge(Handle value, Mixer mixer) =>
        Project(value, mixer, toTarget: true, BasisForm.UnitRows, BasisForm.UnitRows);

    public Handle ModalMix(Handle x, Parameter matrices, bool toTarget) =>
        Project(x, new PerModeMixer(matrices, Gated: false), toTarget, BasisForm.Dual, BasisForm.Plain);

    public Handle FourierMix(Handle x, Parameter matrices)
    {
        var axes = FourierAxis.Of(grid, matrices);
        var analyses = Array.ConvertAll(axes, axis => Constant(axis.Analysis, axis.Rows, axis.Columns));
        var syntheses = Array.ConvertAll(axes, axis => Constant(axis.Synthesis, axis.Rows, axis.Columns));
        return Record([x], x.Channels, pass => Mixing.Fourier(Of(x), pass[matrices], analyses, syntheses));
    }

    public void Dispose() => constants.ForEach(constant => constant.Dispose());

    private static Tensor Of(Handle x) => ((Slot)x).Value!;

    private static TorchDomain DomainOf(Handle x, Pass pass) => ((Slot)x).OnTarget ? pass.Target! : pass.Domain;

    private Tensor Constant(float[] values, int rows, int columns)
    {
        constants.Add(Host.Upload(values, device, rows, columns).DetachFromDisposeScope());
        return constants[^1];
    }

    private Slot Project(Handle value, Mixer mixer, bool toTarget, BasisForm from, BasisForm to)
    {
        Bases.UnionWith([from, to]);
        var result = Record([value], value.Channels, pass =>
        {
            var source = DomainOf(value, pass);
            var destination = toTarget ? pass.Target! : source;
            return Mixing.Projected(pass, Of(value), mixer, source.Basis(from), destination.Basis(to));
        });
        result.OnTarget |= toTarget;
        return result;
    }

    private Slot Record(Handle?[] inputs, int channels, Func<Pass, Tensor> run) =>
        Add(inputs, [channels], pass => [run(pass)])[0];

    private (Handle, Handle) RecordTwo(Handle input, int firstChannels, int secondChannels, Func<Pass, Tensor[]> run)
    {
        var outputs = Add([input], [firstChannels, secondChannels], run);
        return (outputs[0], outputs[1]);
    }

    private Slot[] Add(Handle?[] given, int[] channels, Func<Pass, Tensor[]> run)
    {
        Slot[] inputs = [.. given.OfType<Slot>()];
        bool onTarget = inputs.Any(input => input.OnTarget);
        var outputs = Array.ConvertAll(channels, count => new Slot(count) { OnTarget = onTarget });
        foreach (var slot in inputs.Concat(outputs))
            slot.LastCall = calls.Count;
        calls.Add(new Call(inputs, outputs, run));
        return outputs;
    }

    private sealed record Call(Slot[] Inputs, Slot[] Outputs, Func<Pass, Tensor[]> Run);

    private sealed class Slot(int channels) : Handle(channels)
    {
        public Tensor? Value { get; set; }

        public int LastCall { get; set; }

        public bool OnTarget { get; set; }

        public bool HoldsCoordinates { get; set; }
    }
}
