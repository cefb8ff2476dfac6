using System.Runtime.CompilerServices;
using Eso.Compute.Cpu.Kernels;

namespace Eso.Compute.Cpu.Steps;

/// <summary>
/// Two convolutions of one input by Winograd's F(4×4, 3×3), which needs a quarter of the multiplications. A band of
/// windows at a time: transform the windows, multiply by each point's matrix, transform back. The input's gradient is
/// the same with mirrored filters.
/// </summary>
internal sealed unsafe class ConvolutionStep<V> : Step, IStage
    where V : struct, ISimd<V>
{
    private const int BandFloats = 1_800_000, FewestWindowsInBand = 96, WindowsPerTask = 6;

    private readonly CpuTensor x, first, second;
    private readonly WinogradWindows windows;
    private readonly PackedFilters<V> filters;
    private readonly int bandWindows;
    private readonly Region zeros, spare;

    // For each point and window of a band, the channels of x and of the two results, with and without the taps along z.
    private readonly Region xWindows, yWindows, dyWindows, dxWindows;

    public ConvolutionStep(Plan plan, WinogradWindows windows, CpuTensor x, Layer firstLayer, Layer secondLayer)
    {
        this.x = x;
        this.windows = windows;
        first = new CpuTensor(x.Rows, firstLayer.Outputs);
        second = new CpuTensor(x.Rows, secondLayer.Outputs);
        Inputs = [x];
        Outputs = [first, second];
        filters = new PackedFilters<V>(plan, windows, firstLayer, secondLayer);

        int results = first.Channels + second.Channels;
        int floatsPerWindow = windows.Points * (windows.Depth * x.Channels + results);
        int mostInBand = Math.Max(FewestWindowsInBand, BandFloats / floatsPerWindow);
        int allWindows = plan.Size.Frames * windows.Count;
        int bands = (allWindows + mostInBand - 1) / mostInBand;
        bandWindows = (allWindows + bands - 1) / bands;

        RegionAllocator forward = new(), backward = new(), tile = new();
        xWindows = Reserve(forward, windows.Depth * x.Channels);
        yWindows = Reserve(forward, results);
        dxWindows = Reserve(backward, x.Channels);
        dyWindows = Reserve(backward, windows.Depth * results);
        zeros = plan.Packed.Add(1, Math.Max(x.Channels, results));
        spare = tile.Add(windows.OutputCount, zeros.Columns);
        plan.NeedScratch(Math.Max(forward.Length, plan.Trains ? backward.Length : 0), tile.Length);
    }

    private enum Pass
    {
        Forward,
        InputGradient,
        WeightGradient,
    }

    public IReadOnlyList<Step> Steps => [this];

    // An odd number, which keeps the points' rows from falling into the same cache sets.
    private int RowsPerPoint
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => bandWindows | 1;
    }

    private bool Unaligned =>
        x.Channels % V.Count != 0 || first.Channels % V.Count != 0 || second.Channels % V.Count != 0;

    public override MultiplyAdds Executed(Workspace space) =>
        ForProducts((long)space.Frames * windows.Count * windows.Points);

    public override MultiplyAdds DirectEquivalent(Workspace space) =>
        ForProducts((long)space.RowCount(x.Rows) * windows.TapsInPlane);

    public override void Pack(in WeightBuffers buffers) => filters.Pack(buffers);

    public override void Unpack(in WeightBuffers buffers) => filters.Unpack(buffers);

    public void Forward(Workspace space)
    {
        for (int start = 0; start < space.Frames * windows.Count; start += bandWindows)
            Run(space, start, Pass.Forward);
    }

    public void Backward(Workspace space)
    {
        for (int start = 0; start < space.Frames * windows.Count; start += bandWindows)
        {
            Run(space, start, Pass.WeightGradient);
            if (x.NeedsGradient)
                Run(space, start, Pass.InputGradient);
        }
    }

    private MultiplyAdds ForProducts(long rows)
    {
        long pass = rows * windows.Depth * x.Channels * (first.Channels + second.Channels);
        return new(pass, x.NeedsGradient ? 2 * pass : pass);
    }

    // A transform writes whole vectors, so channels that follow others need a vector's room after them.
    private Region Reserve(RegionAllocator allocator, int channels)
    {
        int stride = Arena.StrideFor(Unaligned ? channels + V.Count : channels);
        return allocator.Add(windows.Points * RowsPerPoint, channels, stride);
    }

    private void Run(Workspace space, int start, Pass pass)
    {
        int count = Math.Min(bandWindows, space.Frames * windows.Count - start);
        var band = new Band(this, space, start, count, pass);
        int tasks = (band.Count + WindowsPerTask - 1) / WindowsPerTask;
        space.Team.For(tasks, band, static (band, task, _) => band.Step.TransformIn(band, task));
        space.Team.For(windows.Points, band, static (band, point, member) => band.Step.Multiply(band, point, member));
        if (pass != Pass.WeightGradient)
            space.Team.For(tasks, band, static (band, task, member) => band.Step.TransformOut(band, task, member));
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void TransformIn(in Band band, int task)
    {
        var space = band.Space;
        for (int i = task * WindowsPerTask; i < Math.Min(band.Count, (task + 1) * WindowsPerTask); i++)
        {
            var (frame, window) = Math.DivRem(band.Start + i, windows.Count);
            for (int tap = 0; tap < windows.Depth; tap++)
            {
                var nodes = windows.Inputs(window, tap);
                if (band.Pass == Pass.InputGradient)
                {
                    int column = tap * yWindows.Columns;
                    Gather<Winograd<V>.Input>(space, space.Gradient(first), frame, nodes, dyWindows, i, column);
                    column += first.Channels;
                    Gather<Winograd<V>.Input>(space, space.Gradient(second), frame, nodes, dyWindows, i, column);
                }
                else
                {
                    Gather<Winograd<V>.Input>(space, space.Value(x), frame, nodes, xWindows, i, tap * x.Channels);
                }
            }
            if (band.Pass == Pass.WeightGradient)
            {
                var nodes = windows.Outputs(window);
                Gather<Winograd<V>.OutputGradient>(space, space.Gradient(first), frame, nodes, yWindows, i, 0);
                Gather<Winograd<V>.OutputGradient>(
                    space, space.Gradient(second), frame, nodes, yWindows, i, first.Channels);
            }
        }
    }

    private void Multiply(in Band band, int point, int member)
    {
        var space = band.Space;
        var (a, b, c) = band.Pass switch
        {
            Pass.Forward => (band.At(xWindows, point), filters.Forward(space.Packed, point), band.At(yWindows, point)),
            Pass.InputGradient =>
                (band.At(dyWindows, point), filters.Mirrored(space.Packed, point), band.At(dxWindows, point)),
            _ => (band.At(xWindows, point), band.At(yWindows, point), filters.Gradient(space.Sums, point)),
        };
        var ahead = space.OutgrowsCache ? space.NewLookahead(member) : null;
        if (ahead != null)
            ahead->AddOperands(a, b, c);
        bool carriesBias = point == windows.BiasPoint;
        if (band.Pass == Pass.WeightGradient)
        {
            Gemm<V>.MultiplyTransposed(a, b, c, c, ahead);
            if (carriesBias)
                Rows<V>.AddColumnSums(b, filters.BiasGradient(space.Sums));
        }
        else
        {
            Matrix start = band.Pass == Pass.Forward && carriesBias ? filters.Bias(space.Packed) : default;
            Gemm<V>.Multiply(a, b, c, start, ahead);
        }
    }

    private void TransformOut(in Band band, int task, int member)
    {
        var space = band.Space;
        for (int i = task * WindowsPerTask; i < Math.Min(band.Count, (task + 1) * WindowsPerTask); i++)
        {
            if (band.Pass == Pass.Forward)
            {
                Scatter(band, member, yWindows, i, 0, space.Value(first), add: false);
                Scatter(band, member, yWindows, i, first.Channels, space.Value(second), add: false);
            }
            else
            {
                Scatter(band, member, dxWindows, i, 0, space.Gradient(x), AddsTo(x));
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    [SkipLocalsInit]
    private void Gather<T>(
        Workspace space, Matrix source, int frame, ReadOnlySpan<int> nodes, Region target, int index, int column)
        where T : struct, ILineTransform
    {
        float** from = stackalloc float*[WinogradWindows.MostPoints];
        float** to = stackalloc float*[WinogradWindows.MostPoints];
        float* outside = zeros.In(space.Packed).Data;
        Matrix rows = source.Slice(frame * windows.Nodes, windows.Nodes);
        for (int n = 0; n < nodes.Length; n++)
            from[n] = nodes[n] < 0 ? outside : rows.Row(nodes[n]);
        PointRows(space, target, index, column, to);
        Winograd<V>.Apply<T>(from, to, source.Columns, windows.Square);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    [SkipLocalsInit]
    private void Scatter(in Band band, int member, Region source, int index, int column, Matrix target, bool add)
    {
        float** from = stackalloc float*[WinogradWindows.MostPoints];
        float** to = stackalloc float*[WinogradWindows.MostOutputs];
        var (frame, window) = Math.DivRem(band.Start + index, windows.Count);
        var nodes = windows.Outputs(window);
        Matrix rows = target.Slice(frame * windows.Nodes, windows.Nodes);
        // Outputs that lie outside the grid, or are to be added, go aside.
        Matrix aside = spare.In(band.Space.TileScratch(member));
        for (int n = 0; n < nodes.Length; n++)
            to[n] = add || nodes[n] < 0 ? aside.Row(n) : rows.Row(nodes[n]);
        PointRows(band.Space, source, index, column, from);
        Winograd<V>.Apply<Winograd<V>.Output>(from, to, target.Columns, windows.Square);
        if (!add)
            return;
        for (int n = 0; n < nodes.Length; n++)
        {
            if (nodes[n] >= 0)
                Rows<V>.CopyOrAdd(aside.Slice(n, 1), rows.Slice(nodes[n], 1), add: true);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void PointRows(Workspace space, Region region, int index, int column, float** rows)
    {
        float* row = region.In(space.Scratch).Row(index) + column;
        nint points = windows.Points;
        nint next = (nint)RowsPerPoint * region.Stride;
        for (nint point = 0; point < points; point++, row += next)
            rows[point] = row;
    }

    private readonly record struct Band(ConvolutionStep<V> Step, Workspace Space, int Start, int Count, Pass Pass)
    {
        public Matrix At(Region region, int point) => region.In(Space.Scratch).Slice(point * Step.RowsPerPoint, Count);
    }
}
