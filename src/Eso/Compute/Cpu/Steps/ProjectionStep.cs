using Eso.Compute.Cpu.Kernels;

namespace Eso.Compute.Cpu.Steps;

/// <summary>
/// Y = B_to · mixer(B_fromᵀ V), per head and frame, for two fixed bases: the bridge, and NORM's layer. With no gate all
/// heads share their basis, so the sweeps take them together. The backward pass is the same two sweeps with the bases
/// swapped.
/// </summary>
internal sealed unsafe class ProjectionStep<V> : Step, IStage
    where V : struct, ISimd<V>
{
    private const int TileRows = 96;

    private readonly CpuTensor value, y, kept;
    private readonly PackedMixer<V> mixer;
    private readonly int heads, width, modes;
    private readonly BasisForm fromForm, toForm;

    // The mixed spectrum [K, C]; the mixer's work; the first task's share of the transposed spectrum [C, K].
    private readonly Region mixed, work, share;

    public ProjectionStep(
        Plan plan, CpuTensor value, Mixer mixer, RowKind resultRows, BasisForm fromForm, BasisForm toForm)
    {
        this.value = value;
        this.mixer = PackedMixer<V>.For(plan, mixer);
        this.fromForm = fromForm;
        this.toForm = toForm;
        width = mixer.HeadWidth;
        modes = mixer.Modes;
        heads = value.Channels / width;
        y = new CpuTensor(resultRows, value.Channels);
        kept = this.mixer.KeptTensor(plan.Size.Frames * heads, plan.Size.Frames);
        Inputs = [value];
        Outputs = [y, kept];
        var scratch = new RegionAllocator();
        mixed = scratch.Add(modes, value.Channels);
        work = scratch.Add(1, this.mixer.WorkLength);
        share = scratch.Add(value.Channels, Rows<V>.Padded(modes));
        int mostNodes = Math.Max(plan.MostNodes(value.Rows), plan.MostNodes(y.Rows));
        plan.NeedScratch(share.Offset, 0, new Shares(mostNodes, share.Length));
    }

    public IReadOnlyList<Step> Steps => [this];

    public override IEnumerable<CpuTensor> Remembered => [kept];

    public override MultiplyAdds Executed(Workspace space)
    {
        long sweeps = (long)(space.RowCount(value.Rows) + space.RowCount(y.Rows)) * modes * value.Channels;
        return new(sweeps, sweeps);
    }

    public override void Pack(in WeightBuffers buffers) => mixer.Pack(buffers);

    public override void Unpack(in WeightBuffers buffers) => mixer.Unpack(buffers);

    public void Forward(Workspace space)
    {
        Arena.Clear(mixed.In(space.Scratch).Data, mixed.Length);
        for (int frame = 0; frame < space.Frames; frame++)
        {
            var from = SweepOf(space, value, space.Value(value), frame);
            Matrix spectrum = Project(from);
            for (int head = 0; head < heads; head++)
            {
                float* own = Kept(space, frame, head);
                mixer.Forward(space.Packed, spectrum.Slice(head * width, width), own, from.Basis.Rows);
                Rows<V>.Copy(mixer.Result(own), mixed.In(space.Scratch).SliceColumns(head * width, width));
            }
            Expand(SweepOf(space, y, space.Value(y), frame), add: false);
        }
    }

    public void Backward(Workspace space)
    {
        Arena.Clear(mixed.In(space.Scratch).Data, mixed.Length);
        for (int frame = 0; frame < space.Frames; frame++)
        {
            var to = SweepOf(space, value, space.Gradient(value), frame);
            Matrix spectrum = Project(SweepOf(space, y, space.Gradient(y), frame));
            for (int head = 0; head < heads; head++)
            {
                Matrix dS = spectrum.Slice(head * width, width);
                Matrix dT = mixer.Backward(
                    space.Packed, dS, Kept(space, frame, head), to.Basis.Rows, work.In(space.Scratch).Data,
                    mixer.Gradient(space.Sums));
                Rows<V>.Copy(dT, mixed.In(space.Scratch).SliceColumns(head * width, width));
            }
            Expand(to, AddsTo(value));
        }
    }

    private static void Expand(Sweep sweep, bool add) => sweep.Space.Team.For(
        sweep.Chunks.Tasks, (sweep, add), static (job, task, _) => job.sweep.Step.ExpandRows(job.sweep, task, job.add));

    // field = basis · mixed
    private void ExpandRows(in Sweep sweep, int task, bool add)
    {
        Matrix field = sweep.Field.SliceColumns(0, Rows<V>.Padded(sweep.Field.Columns));
        for (var (first, end) = sweep.Chunks.RowsOf(task); first < end; first += TileRows)
        {
            int count = Math.Min(TileRows, end - first);
            Matrix basis = sweep.Basis.Slice(first, count), rows = field.Slice(first, count);
            Gemm<V>.Multiply(basis, mixed.In(sweep.Space.Scratch), rows, add ? rows : default);
        }
    }

    // The task's share of fieldᵀ · basis.
    private void ProjectRows(in Sweep sweep, int task)
    {
        Matrix sum = share.In(sweep.Space.Scratch + task * share.Length);
        Arena.Clear(sum.Data, share.Length);
        for (var (first, end) = sweep.Chunks.RowsOf(task); first < end; first += TileRows)
        {
            int count = Math.Min(TileRows, end - first);
            Matrix basis = sweep.Basis.Slice(first, count), rows = sweep.Field.Slice(first, count);
            Gemm<V>.AddTransposed(rows, basis, sum, sweep.Chunks.PieceRows);
        }
    }

    private Matrix Project(Sweep sweep)
    {
        sweep.Space.Team.For(sweep.Chunks.Tasks, sweep, static (sweep, task, _) => sweep.Step.ProjectRows(sweep, task));
        return sweep.Chunks.AddUp<V>(share.In(sweep.Space.Scratch), share.Length);
    }

    private Sweep SweepOf(Workspace space, CpuTensor tensor, Matrix all, int frame)
    {
        Matrix basis = space.DomainOf(tensor.Rows).Basis(tensor == value ? fromForm : toForm);
        return new Sweep(this, space, basis, all.Slice(frame * basis.Rows, basis.Rows));
    }

    private float* Kept(Workspace space, int frame, int head) => space.Value(kept).Row(frame) + head * mixer.KeptLength;

    private readonly record struct Sweep(ProjectionStep<V> Step, Workspace Space, Matrix Basis, Matrix Field)
    {
        public Chunks Chunks { get; } = new(Basis.Rows, Space.Team.Size);
    }
}
