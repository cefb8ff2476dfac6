using System.Runtime.CompilerServices;
using Eso.Compute.Cpu.Kernels;

namespace Eso.Compute.Cpu.Steps;

/// <summary>
/// Two convolutions of one input by Winograd's F(4×4, 3×3), which needs a quarter of the multiplications. A band of patches at a time:
/// transform the patches, multiply by each point's matrix, transform back. The input's gradient is the same with mirrored filters.
/// </summary>
internal sealed unsafe class ConvolutionStep<V> : Step, IStage
    where V : struct, ISimd<V>
{
    private const int BandFloats = 1_800_000, FewestPatchesInBand = 96, PatchesPerTask = 6;

    private readonly CpuTensor x, first, second;
    private readonly Patches patches;
    private readonly PackedFilters<V> filters;
    private readonly int bandPatches;
    private readonly Region zeros, spare;

    // For each point and patch of a band, the channels of x and of the two results, with and without the taps along z.
    private readonly Region xPatches, yPatches, dyPatches, dxPatches;

    public ConvolutionStep(Plan plan, Patches patches, CpuTensor x, Layer firstLayer, Layer secondLayer)
    {
        (this.x, this.patches) = (x, patches);
        (first, second) = (new CpuTensor(x.Rows, firstLayer.Outputs), new CpuTensor(x.Rows, secondLayer.Outputs));
        Inputs = [x];
        Outputs = [first, second];
        filters = new PackedFilters<V>(plan, patches, firstLayer, secondLayer);

        int results = first.Channels + second.Channels, all = plan.Size.Frames * patches.Count;
        int most = Math.Max(FewestPatchesInBand, BandFloats / (patches.Points * (patches.Depth * x.Channels + results)));
        int bands = (all + most - 1) / most;
        bandPatches = (all + bands - 1) / bands;
        Layout forward = new(), backward = new(), tile = new();
        (xPatches, yPatches) = (Reserve(forward, patches.Depth * x.Channels), Reserve(forward, results));
        (dxPatches, dyPatches) = (Reserve(backward, x.Channels), Reserve(backward, patches.Depth * results));
        zeros = plan.Packed.Add(1, Math.Max(x.Channels, results));
        spare = tile.Add(patches.OutputCount, zeros.Columns);
        plan.NeedScratch(Math.Max(forward.Length, plan.Trains ? backward.Length : 0), tile.Length);
    }

    private enum Pass
    {
        Forward,
        InputGradient,
        WeightGradient,
    }

    public IReadOnlyList<Step> Steps => [this];

    public override MultiplyAdds Executed(Workspace space) => ForProducts((long)space.Frames * patches.Count * patches.Points);

    public override MultiplyAdds DirectEquivalent(Workspace space) => ForProducts((long)space.RowCount(x.Rows) * (patches.Square ? 9 : 3));

    public override void Pack(in WeightBuffers buffers) => filters.Pack(buffers);

    public override void Unpack(in WeightBuffers buffers) => filters.Unpack(buffers);

    public void Forward(Workspace space)
    {
        for (int start = 0; start < space.Frames * patches.Count; start += bandPatches)
            Run(space, start, Pass.Forward);
    }

    public void Backward(Workspace space)
    {
        for (int start = 0; start < space.Frames * patches.Count; start += bandPatches)
        {
            Run(space, start, Pass.WeightGradient);
            if (x.NeedsGradient)
                Run(space, start, Pass.InputGradient);
        }
    }

    private MultiplyAdds ForProducts(long rows)
    {
        long pass = rows * patches.Depth * x.Channels * (first.Channels + second.Channels);
        return new(pass, x.NeedsGradient ? 2 * pass : pass);
    }

    // A transform writes whole vectors, so channels that follow others need a vector's room after them.
    private Region Reserve(Layout layout, int channels) =>
        layout.Add(patches.Points * (bandPatches | 1), channels, Arena.StrideFor(Unaligned ? channels + V.Count : channels));

    private bool Unaligned => (x.Channels | first.Channels | second.Channels) % V.Count != 0;

    private void Run(Workspace space, int start, Pass pass)
    {
        var band = new Band(this, space, start, Math.Min(bandPatches, space.Frames * patches.Count - start), pass);
        int tasks = (band.Count + PatchesPerTask - 1) / PatchesPerTask;
        space.Team.For(tasks, band, static (band, task, _) => band.Step.TransformIn(band, task));
        space.Team.For(patches.Points, band, static (band, point, member) => band.Step.Multiply(band, point, member));
        if (pass != Pass.WeightGradient)
            space.Team.For(tasks, band, static (band, task, member) => band.Step.TransformOut(band, task, member));
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void TransformIn(in Band band, int task)
    {
        var space = band.Space;
        for (int i = task * PatchesPerTask; i < Math.Min(band.Count, (task + 1) * PatchesPerTask); i++)
        {
            var (frame, patch) = Math.DivRem(band.Start + i, patches.Count);
            for (int tap = 0; tap < patches.Depth; tap++)
            {
                var nodes = patches.Inputs(patch, tap);
                if (band.Pass == Pass.InputGradient)
                {
                    int column = tap * yPatches.Columns;
                    Gather<Winograd<V>.Input>(space, space.Gradient(first), frame, nodes, dyPatches, i, column);
                    Gather<Winograd<V>.Input>(space, space.Gradient(second), frame, nodes, dyPatches, i, column + first.Channels);
                }
                else
                {
                    Gather<Winograd<V>.Input>(space, space.Value(x), frame, nodes, xPatches, i, tap * x.Channels);
                }
            }
            if (band.Pass == Pass.WeightGradient)
            {
                Gather<Winograd<V>.OutputGradient>(space, space.Gradient(first), frame, patches.Outputs(patch), yPatches, i, 0);
                Gather<Winograd<V>.OutputGradient>(
                    space, space.Gradient(second), frame, patches.Outputs(patch), yPatches, i, first.Channels);
            }
        }
    }

    private void Multiply(in Band band, int point, int member)
    {
        var space = band.Space;
        var (a, b, c) = band.Pass switch
        {
            Pass.Forward => (band.At(xPatches, point), filters.Forward(space.Packed, point), band.At(yPatches, point)),
            Pass.InputGradient => (band.At(dyPatches, point), filters.Mirrored(space.Packed, point), band.At(dxPatches, point)),
            _ => (band.At(xPatches, point), band.At(yPatches, point), filters.Gradient(space.Sums, point)),
        };
        var ahead = space.OutgrowsCache ? space.NewLookahead(member) : null;
        if (ahead != null)
            ahead->AddOperands(a, b, c);
        if (band.Pass == Pass.WeightGradient)
            Gemm<V>.MultiplyTransposed(a, b, c, c, ahead);
        else
            Gemm<V>.Multiply(
                a, b, c, band.Pass == Pass.Forward && point == patches.BiasPoint ? filters.Bias(space.Packed) : default, ahead);
        if (band.Pass == Pass.WeightGradient && point == patches.BiasPoint)
            Rows<V>.AddColumnSums(b, filters.BiasGradient(space.Sums));
    }

    private void TransformOut(in Band band, int task, int member)
    {
        var space = band.Space;
        for (int i = task * PatchesPerTask; i < Math.Min(band.Count, (task + 1) * PatchesPerTask); i++)
        {
            if (band.Pass == Pass.Forward)
            {
                Scatter(band, member, yPatches, i, 0, space.Value(first), add: false);
                Scatter(band, member, yPatches, i, first.Channels, space.Value(second), add: false);
            }
            else
            {
                Scatter(band, member, dxPatches, i, 0, space.Gradient(x), AddsTo(x));
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    [SkipLocalsInit]
    private void Gather<T>(Workspace space, Matrix source, int frame, ReadOnlySpan<int> nodes, Region target, int index, int column)
        where T : struct, ILineTransform
    {
        float** from = stackalloc float*[36], to = stackalloc float*[36];
        float* outside = zeros.In(space.Packed).Data;
        Matrix rows = source.Slice(frame * patches.Nodes, patches.Nodes);
        for (int n = 0; n < nodes.Length; n++)
            from[n] = nodes[n] < 0 ? outside : rows.Row(nodes[n]);
        PointRows(space, target, index, column, to);
        Winograd<V>.Apply<T>(from, to, source.Columns, patches.Square);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    [SkipLocalsInit]
    private void Scatter(in Band band, int member, Region source, int index, int column, Matrix target, bool add)
    {
        float** from = stackalloc float*[36], to = stackalloc float*[16];
        var (frame, patch) = Math.DivRem(band.Start + index, patches.Count);
        var nodes = patches.Outputs(patch);
        Matrix aside = spare.In(band.Space.TileScratch(member)), rows = target.Slice(frame * patches.Nodes, patches.Nodes);
        for (int n = 0; n < nodes.Length; n++)
            to[n] = add || nodes[n] < 0 ? aside.Row(n) : rows.Row(nodes[n]);
        PointRows(band.Space, source, index, column, from);
        Winograd<V>.Apply<Winograd<V>.Output>(from, to, target.Columns, patches.Square);
        for (int n = 0; add && n < nodes.Length; n++)
        {
            if (nodes[n] >= 0)
                Rows<V>.CopyOrAdd(aside.Slice(n, 1), rows.Slice(nodes[n], 1), add: true);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void PointRows(Workspace space, Region region, int index, int column, float** rows)
    {
        float* row = region.In(space.Scratch).Row(index) + column;
        for (nint point = 0, points = patches.Points, next = (nint)(bandPatches | 1) * region.Stride; point < points; point++, row += next)
            rows[point] = row;
    }

    private readonly record struct Band(ConvolutionStep<V> Step, Workspace Space, int Start, int Count, Pass Pass)
    {
        public Matrix At(Region region, int point) => region.In(Space.Scratch).Slice(point * (Step.bandPatches | 1), Count);
    }
}
