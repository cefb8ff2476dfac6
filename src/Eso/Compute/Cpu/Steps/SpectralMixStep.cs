using System.Runtime.CompilerServices;
using Eso.Compute.Cpu.Kernels;
using Eso.Geometry;

namespace Eso.Compute.Cpu.Steps;

/// <summary>
/// Y = B · mixer(Bᵀ V) for each unit (one head of one frame or, along time, of one node), with B = softmax(gate) ⊙ Φ̂.
/// The mixer needs all nodes, so there are two sweeps over the tiles, and between them a wave of units keeps one
/// [N, K] array each, sized for the last cache. All other [N, K] arrays exist only as tiles. The backward pass
/// computes the softmax again, unless it is small enough to be remembered.
/// </summary>
internal sealed unsafe class SpectralMixStep<V> : Step, IStage
    where V : struct, ISimd<V>
{
    private const int TileRows = 48, WaveFloats = 1 << 18, MostUnitsInWave = 64;

    // The largest softmax that is remembered, in hidden states.
    private const int MostRemembered = 2;

    private readonly CpuTensor key, value, y, kept;
    private readonly CpuTensor? edge, softmax;
    private readonly PackedGate<V> gate;
    private readonly PackedMixer<V> mixer;
    private readonly PackedSliceMixer<V>? slices;
    private readonly int heads, width, modes, waveUnits, padded, mostNodes;
    private readonly bool alongTime;
    private readonly Region timeBasis;
    private readonly float[] timeBasisValues = [];

    // Per unit: the array between the sweeps, [Sᵀ; dTᵀ], the mixer's work and gradient.
    private readonly Region between, spectra, mixerWork, mixerShares;

    // The first task's share of a sum over nodes.
    private readonly Region share;

    // Per thread: [X, E] or [dY, V], B, and dB.
    private readonly Region joinedTile, gatedTile, gradientTile;

    public SpectralMixStep(
        Plan plan, CpuTensor key, CpuTensor? edge, CpuTensor value, Gate gate, Mixer mixer, bool alongTime)
    {
        this.key = key;
        this.edge = edge;
        this.value = value;
        this.alongTime = alongTime;
        this.gate = new PackedGate<V>(plan, gate);
        this.mixer = PackedMixer<V>.For(plan, mixer);
        slices = this.mixer as PackedSliceMixer<V>;
        heads = gate.Heads;
        width = mixer.HeadWidth;
        modes = mixer.Modes;
        y = new CpuTensor(value.Rows, value.Channels);
        int frames = plan.Size.Frames, nodes = plan.MostNodes(value.Rows);
        int units = heads * (alongTime ? nodes : frames);
        kept = this.mixer.KeptTensor(units, frames);
        Inputs = edge is null ? [value, key] : [value, key, edge];
        padded = Rows<V>.Padded(modes);
        if (plan.Trains && !alongTime && modes <= MostRemembered * width)
            softmax = new CpuTensor(value.Rows, heads * padded, needsGradient: false);
        Outputs = softmax is null ? [y, kept] : [y, kept, softmax];

        mostNodes = alongTime ? frames : nodes;
        if (alongTime)
        {
            timeBasis = plan.Packed.Add(frames, modes);
            timeBasisValues = GridBasis.Evaluate(new Grid(1, frames), modes);
        }
        long unitsThatFit = WaveFloats / ((long)mostNodes * padded);
        waveUnits = (int)Math.Clamp(unitsThatFit, 1, Math.Min(MostUnitsInWave, units));

        RegionAllocator scratch = new(), tile = new();
        between = scratch.Add(waveUnits * mostNodes, padded);
        spectra = scratch.Add(waveUnits * 2 * width, padded);
        mixerWork = scratch.Add(waveUnits, this.mixer.WorkLength);
        mixerShares = scratch.Add(waveUnits, this.mixer.GradientLength);
        share = scratch.Add(2 * width + 1, padded);
        joinedTile = tile.Add(TileRows, 2 * width);
        gatedTile = tile.Add(TileRows, padded);
        gradientTile = tile.Add(TileRows, padded);
        plan.NeedScratch(share.Offset, tile.Length, new Shares(mostNodes, waveUnits * share.Length, TileRows));
    }

    public IReadOnlyList<Step> Steps => [this];

    // Forward: the gate, Vᵀ B, mix and B S.
    // Backward: perhaps the gate again, dYᵀ B, mix twice, dB (two terms), dV, and the gate's two gradients.
    public override MultiplyAdds Executed(Workspace space)
    {
        long units = Units(space);
        long entries = units * Basis(space).Rows * modes;
        long mix = units * modes * width * width;
        return new(
            Forward: entries * (gate.Inputs + 2 * width) + mix,
            Backward: entries * ((softmax is null ? 3 : 2) * gate.Inputs + 4 * width) + 2 * mix);
    }

    public override void Pack(in WeightBuffers buffers)
    {
        timeBasis.In(buffers.Packed).CopyFrom(timeBasisValues);
        gate.Pack(buffers);
        mixer.Pack(buffers);
    }

    public override void Unpack(in WeightBuffers buffers)
    {
        gate.Unpack(buffers);
        mixer.Unpack(buffers);
    }

    public void Forward(Workspace space)
    {
        for (int first = 0; first < Units(space); first += waveUnits)
        {
            var wave = new Wave(this, space, first);
            space.Team.For(wave.Tasks, wave, static (wave, task, member) =>
                wave.Step.Project(wave, task, member, backward: false));
            space.Team.For(wave.Units, wave, static (wave, slot, _) => wave.Step.Mix(wave, slot));
            space.Team.For(wave.Tasks, wave, static (wave, task, member) => wave.Step.Expand(wave, task, member));
        }
    }

    public void Backward(Workspace space)
    {
        for (int first = 0; first < Units(space); first += waveUnits)
        {
            var wave = new Wave(this, space, first);
            space.Team.For(wave.Tasks, wave, static (wave, task, member) =>
                wave.Step.Project(wave, task, member, backward: true));
            space.Team.For(wave.Units, wave, static (wave, slot, _) => wave.Step.MixBackward(wave, slot));
            space.Team.For(wave.Tasks, wave, static (wave, task, member) => wave.Step.GateBackward(wave, task, member));
            AddUpGradients(wave);
        }
    }

    // Forward: keeps B, and sums Tᵀ = Vᵀ B and, for slices, their masses 1ᵀ B. Backward: keeps P, and sums dSᵀ = dYᵀ B.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Project(in Wave wave, int task, int member, bool backward)
    {
        var space = wave.Space;
        var (slot, start, end) = wave.Task(task);
        int head = wave.Head(slot);
        float* tiles = space.TileScratch(member);
        Matrix sum = Share(space, task).Slice(0, width), p = Softmaxes(wave, slot);
        Matrix source = wave.Of(backward ? space.Gradient(y) : space.Value(value), slot);
        Matrix masses = slices is null || backward ? default : Share(space, task).Slice(width, 1);
        bool gates = !backward || softmax is null, keeps = backward || softmax is not null;
        int piece = wave.Chunks.PieceRows;
        Arena.Clear(sum.Data, (width + 1) * sum.Stride);
        for (int first = start; first < end; first += TileRows)
        {
            int count = Math.Min(TileRows, end - first);
            var ahead = LookAhead(wave, slot, member, first + count, end, gates, source, p);
            Matrix b = backward ? gatedTile.In(tiles).Slice(0, count) : Between(space, slot).Slice(first, count);
            Matrix basis = Basis(space).Slice(first, count);
            if (gates)
            {
                Matrix input = GateInput(wave, slot, first, count, tiles);
                Gemm<V>.Multiply(input, gate.Weights(space.Packed, head), b, gate.Bias(space.Packed, head), ahead);
                Softmax<V>.Forward(b, basis, keeps ? p.Slice(first, count) : default);
            }
            else
            {
                Softmax<V>.Weigh(p.Slice(first, count), basis, b);
            }
            Gemm<V>.AddTransposed(source.Slice(first, count), b, sum, piece, ahead);
            if (masses.Exists)
                Rows<V>.AddColumnSums(b, masses.Data, piece);
        }
    }

    private void Mix(in Wave wave, int slot)
    {
        Matrix sums = AddUpShares(wave, slot, slices is null ? width : width + 1);
        slices?.KeepMasses(sums.Slice(width, 1), Kept(wave, slot));
        mixer.Forward(wave.Space.Packed, sums.Slice(0, width), Kept(wave, slot), wave.Length);
    }

    // Y = B S
    private void Expand(in Wave wave, int task, int member)
    {
        var (slot, start, end) = wave.Task(task);
        Matrix b = Between(wave.Space, slot).SliceColumns(0, modes);
        Matrix s = mixer.Result(Kept(wave, slot));
        Matrix result = wave.Of(wave.Space.Value(y), slot);
        for (int first = start; first < end; first += TileRows)
        {
            int count = Math.Min(TileRows, end - first);
            var ahead = LookAhead(wave, slot, member, first + count, end, gated: false, result, b);
            Gemm<V>.Multiply(b.Slice(first, count), s, result.Slice(first, count), default, ahead);
        }
    }

    private void MixBackward(in Wave wave, int slot)
    {
        float* scratch = wave.Space.Scratch, own = Kept(wave, slot);
        float* work = mixerWork.In(scratch).Row(slot), gradient = mixerShares.In(scratch).Row(slot);
        Arena.Clear(gradient, mixer.GradientLength);
        Matrix dT = mixer.Backward(wave.Space.Packed, AddUpShares(wave, slot, width), own, wave.Length, work, gradient);
        Matrix both = Spectra(wave.Space, slot);
        Arena.Clear(both.Data, both.Rows * both.Stride);
        Rows<V>.Transpose(mixer.Result(own), both);
        Rows<V>.Transpose(dT, both.Slice(width, width));
    }

    // dB = dY Sᵀ + V dTᵀ (+ the masses' gradient); dV = B dT; dg from the softmax; then the affine map's gradients.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void GateBackward(in Wave wave, int task, int member)
    {
        var space = wave.Space;
        var (slot, start, end) = wave.Task(task);
        float* tiles = space.TileScratch(member);
        Matrix sum = Share(space, task);
        Matrix back = gate.Transposed(space.Packed, wave.Head(slot));
        float* work = mixerWork.In(space.Scratch).Row(slot);
        Matrix dT = mixer.InputGradient(work);
        Matrix dMasses = slices?.MassGradient(work) ?? default;
        Matrix dy = wave.Of(space.Gradient(y), slot), values = wave.Of(space.Value(value), slot);
        Matrix p = Softmaxes(wave, slot), keys = wave.Of(space.Value(key), slot);
        Matrix edges = edge is null ? default : wave.Of(space.Value(edge), slot);
        int piece = wave.Chunks.PieceRows;
        ReadOnlySpan<Matrix> touched =
        [
            p,
            dy,
            values,
            wave.Of(space.Gradient(value), slot),
            wave.Of(space.Gradient(key), slot),
            wave.Of(space.Gradient(edge ?? key), slot),
        ];
        Arena.Clear(sum.Data, sum.Rows * sum.Stride);
        for (int first = start; first < end; first += TileRows)
        {
            int count = Math.Min(TileRows, end - first);
            var ahead = LookAhead(wave, slot, member, first + count, end, gated: true, touched);
            Matrix b = gatedTile.In(tiles).Slice(0, count), dg = gradientTile.In(tiles).Slice(0, count);
            Matrix upstream = Join(dy, values, first, count, tiles);
            Gemm<V>.Multiply(upstream, Spectra(space, slot), dg, dMasses, ahead);
            Softmax<V>.Backward(p.Slice(first, count), Basis(space).Slice(first, count), b, dg);
            PassBack(wave, slot, first, b, dT, value, AddsToInput(0));
            PassBack(wave, slot, first, dg, back, key, AddsToInput(1));
            Gemm<V>.AddTransposed(keys.Slice(first, count), dg, sum.Slice(0, width), piece, ahead);
            if (edge is not null)
            {
                PassBack(wave, slot, first, dg, back.SliceColumns(width, width), edge, AddsToInput(2));
                Gemm<V>.AddTransposed(edges.Slice(first, count), dg, sum.Slice(width, width), piece, ahead);
            }
            Rows<V>.AddColumnSums(dg, sum.Row(gate.Inputs), piece);
        }
    }

    // The next tile's rows of the operands and, for the gate, of its inputs and the basis.
    private Lookahead* LookAhead(
        in Wave wave, int slot, int member, int first, int end, bool gated, params ReadOnlySpan<Matrix> others)
    {
        var space = wave.Space;
        if (!space.OutgrowsCache)
            return null;
        var ahead = space.NewLookahead(member);
        int count = Math.Min(TileRows, end - first);
        foreach (var other in others)
            ahead->Add(other.Slice(first, count));
        if (gated)
        {
            ahead->Add(wave.Of(space.Value(key), slot).Slice(first, count));
            ahead->Add(edge is null ? default : wave.Of(space.Value(edge), slot).Slice(first, count));
            ahead->Add(Basis(space).Slice(first, count));
        }
        return ahead;
    }

    private void PassBack(in Wave wave, int slot, int first, Matrix tile, Matrix map, CpuTensor input, bool add)
    {
        Matrix gradient = wave.Of(wave.Space.Gradient(input), slot).Slice(first, tile.Rows);
        Gemm<V>.Multiply(tile.SliceColumns(0, modes), map, gradient, add ? gradient : default);
    }

    private void AddUpGradients(in Wave wave)
    {
        var space = wave.Space;
        for (int slot = 0; slot < wave.Units; slot++)
        {
            Matrix sums = AddUpShares(wave, slot, gate.Inputs + 1);
            Rows<V>.CopyOrAdd(sums, gate.Gradient(space.Sums, wave.Head(slot)), add: true);
        }
        Rows<V>.AddColumnSums(mixerShares.In(space.Scratch).Slice(0, wave.Units), mixer.Gradient(space.Sums));
    }

    private Matrix AddUpShares(in Wave wave, int slot, int rows) =>
        wave.Chunks.AddUp<V>(Share(wave.Space, slot * wave.Chunks.Tasks).Slice(0, rows), share.Length);

    private Matrix GateInput(in Wave wave, int slot, int first, int count, float* tiles)
    {
        Matrix x = wave.Of(wave.Space.Value(key), slot);
        if (edge is null)
            return x.Slice(first, count);
        return Join(x, wave.Of(wave.Space.Value(edge), slot), first, count, tiles);
    }

    private Matrix Join(Matrix left, Matrix right, int first, int count, float* tiles)
    {
        Matrix joined = joinedTile.In(tiles).Slice(0, count);
        Rows<V>.Copy(left.Slice(first, count), joined.SliceColumns(0, width));
        Rows<V>.Copy(right.Slice(first, count), joined.SliceColumns(width, width));
        return joined;
    }

    private int Units(Workspace space) => heads * (alongTime ? space.DomainOf(y.Rows).Nodes : space.Frames);

    private Matrix Basis(Workspace space)
    {
        if (alongTime)
            return timeBasis.In(space.Packed);
        var domain = space.DomainOf(y.Rows);
        return slices is null ? domain.Basis(BasisForm.UnitRows) : slices.Ones(space.Packed, domain.Nodes);
    }

    private float* Kept(in Wave wave, int slot) =>
        wave.Space.Value(kept).Data + (long)(wave.First + slot) * mixer.KeptLength;

    private Matrix Between(Workspace space, int slot) => between.In(space.Scratch).Slice(slot * mostNodes, mostNodes);

    private Matrix Softmaxes(in Wave wave, int slot) =>
        softmax is null ? Between(wave.Space, slot) : wave.Of(wave.Space.Value(softmax), slot);

    private Matrix Spectra(Workspace space, int slot) => spectra.In(space.Scratch).Slice(slot * 2 * width, 2 * width);

    private Matrix Share(Workspace space, int task) => share.In(space.Scratch + task * share.Length);

    /// <summary>
    /// The units from <paramref name="First"/> on that are worked on together. A unit's slot is its place in the wave.
    /// </summary>
    private readonly record struct Wave(SpectralMixStep<V> Step, Workspace Space, int First)
    {
        /// <summary>The rows of a unit: nodes, or frames along time.</summary>
        public int Length { get; } = Step.Basis(Space).Rows;

        public Chunks Chunks { get; } = new(Step.Basis(Space).Rows, Space.Team.Size, TileRows);

        public int Units => Math.Min(Step.waveUnits, Step.Units(Space) - First);

        public int Tasks => Units * Chunks.Tasks;

        public int Head(int slot) => (First + slot) % Step.heads;

        public (int Slot, int Start, int End) Task(int task)
        {
            var (slot, part) = Math.DivRem(task, Chunks.Tasks);
            var (start, end) = Chunks.RowsOf(part);
            return (slot, start, end);
        }

        /// <summary>The unit's rows and channels of a tensor.</summary>
        public Matrix Of(Matrix all, int slot)
        {
            var (group, head) = Math.DivRem(First + slot, Step.heads);
            int width = all.Columns / Step.heads;
            return Step.alongTime
                ? new Matrix(all.Row(group) + head * width, Length, width, all.Stride * (all.Rows / Length))
                : new Matrix(all.Row(group * Length) + head * width, Length, width, all.Stride);
        }
    }
}
