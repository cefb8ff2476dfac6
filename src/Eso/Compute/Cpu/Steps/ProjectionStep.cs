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

    // Each chunk's share of the transposed spectrum [C, K]; the mixed spectrum [K, C]; the mixer's work and gradient.
    private readonly Region shares, mixed, work, gradient;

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
        int chunks = new Chunks(Math.Max(plan.MostNodes(value.Rows), plan.MostNodes(y.Rows))).Count;
        shares = scratch.Add(chunks * value.Channels, Rows<V>.Padded(modes));
        mixed = scratch.Add(modes, value.Channels);
        work = scratch.Add(1, this.mixer.WorkLength);
        gradient = scratch.Add(1, this.mixer.GradientLength);
        plan.NeedScratch(scratch.Length);
    }

    public IReadOnlyList<Step> Steps => [this];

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
            Matrix share = gradient.In(space.Scratch);
            for (int head = 0; head < heads; head++)
            {
                Matrix dS = spectrum.Slice(head * width, width);
                Matrix dT = mixer.Backward(
                    space.Packed, dS, Kept(space, frame, head), to.Basis.Rows, work.In(space.Scratch).Data, share.Data);
                Rows<V>.Copy(dT, mixed.In(space.Scratch).SliceColumns(head * width, width));
                Rows<V>.AddColumnSums(share, mixer.Gradient(space.Sums));
            }
            Expand(to, AddsTo(value));
        }
    }

    private static void Expand(Sweep sweep, bool add) => sweep.Space.Team.For(
        sweep.Chunks.Count, (sweep, add),
        static (job, chunk, _) => job.sweep.Step.ExpandChunk(job.sweep, chunk, job.add));

    // field = basis · mixed
    private void ExpandChunk(in Sweep sweep, int chunk, bool add)
    {
        Matrix field = sweep.Field.SliceColumns(0, Rows<V>.Padded(sweep.Field.Columns));
        int start = sweep.Chunks.Start(chunk), end = sweep.Chunks.Start(chunk + 1);
        for (int first = start; first < end; first += TileRows)
        {
            int count = Math.Min(TileRows, end - first);
            Matrix basis = sweep.Basis.Slice(first, count), rows = field.Slice(first, count);
            Gemm<V>.Multiply(basis, mixed.In(sweep.Space.Scratch), rows, add ? rows : default);
        }
    }

    // The chunk's share of fieldᵀ · basis.
    private void ProjectChunk(in Sweep sweep, int chunk)
    {
        Matrix sum = Share(sweep.Space, chunk);
        int start = sweep.Chunks.Start(chunk), end = sweep.Chunks.Start(chunk + 1);
        for (int first = start; first < end; first += TileRows)
        {
            int count = Math.Min(TileRows, end - first);
            Matrix basis = sweep.Basis.Slice(first, count), rows = sweep.Field.Slice(first, count);
            Gemm<V>.MultiplyTransposed(rows, basis, sum, first > start ? sum : default);
        }
    }

    private Matrix Project(Sweep sweep)
    {
        sweep.Space.Team.For(
            sweep.Chunks.Count, sweep, static (sweep, chunk, _) => sweep.Step.ProjectChunk(sweep, chunk));
        Matrix total = Share(sweep.Space, 0);
        for (int chunk = 1; chunk < sweep.Chunks.Count; chunk++)
            Rows<V>.Add(total, Share(sweep.Space, chunk), total);
        return total;
    }

    private Sweep SweepOf(Workspace space, CpuTensor tensor, Matrix all, int frame)
    {
        Matrix basis = space.DomainOf(tensor.Rows).Basis(tensor == value ? fromForm : toForm);
        return new Sweep(this, space, basis, all.Slice(frame * basis.Rows, basis.Rows));
    }

    private Matrix Share(Workspace space, int chunk) =>
        shares.In(space.Scratch).Slice(chunk * value.Channels, value.Channels);

    private float* Kept(Workspace space, int frame, int head) => space.Value(kept).Row(frame) + head * mixer.KeptLength;

    private readonly record struct Sweep(ProjectionStep<V> Step, Workspace Space, Matrix Basis, Matrix Field)
    {
        public Chunks Chunks { get; } = new(Basis.Rows);
    }
}
