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
    private const int BandFloats = 1_800_000, FewestWindowsInBand = 96, MostWindowsInTask = 6;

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
        int tasks = (band.Count + band.WindowsInTask - 1) / band.WindowsInTask;
        space.Team.For(tasks, band, static (band, task, _) => band.Step.TransformIn(band, task));
        space.Team.For(windows.Points, band, static (band, point, member) => band.Step.Multiply(band, point, member));
        if (pass != Pass.WeightGradient)
            space.Team.For(tasks, band, static (band, task, member) => band.Step.TransformOut(band, task, member));
    }

    private void TransformIn(in Band band, int task)
    {
        var space = band.Space;
        for (int tap = 0; tap < windows.Depth; tap++)
        {
            if (band.Pass == Pass.InputGradient)
            {
                int column = tap * yWindows.Columns;
                Gather<Winograd<V>.Input>(band, task, tap, space.Gradient(first), dyWindows, column);
                Gather<Winograd<V>.Input>(band, task, tap, space.Gradient(second), dyWindows, column + first.Channels);
            }
            else
            {
                Gather<Winograd<V>.Input>(band, task, tap, space.Value(x), xWindows, tap * x.Channels);
            }
        }
        if (band.Pass == Pass.WeightGradient)
        {
            Gather<Winograd<V>.OutputGradient>(band, task, null, space.Gradient(first), yWindows, 0);
            Gather<Winograd<V>.OutputGradient>(band, task, null, space.Gradient(second), yWindows, first.Channels);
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
        if (band.Pass == Pass.Forward)
        {
            Scatter(band, task, member, yWindows, 0, space.Value(first), add: false);
            Scatter(band, task, member, yWindows, first.Channels, space.Value(second), add: false);
        }
        else
        {
            Scatter(band, task, member, dxWindows, 0, space.Gradient(x), AddsTo(x));
        }
    }

    /// <param name="tap">Along z, of the windows' inputs; null for their outputs.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Gather<T>(in Band band, int task, int? tap, Matrix source, Region target, int column)
        where T : struct, ILineTransform
    {
        float* outside = zeros.In(band.Space.Packed).Data;
        for (var (i, end) = band.WindowsOf(task); i < end; i++)
        {
            var (frame, window) = Math.DivRem(band.Start + i, windows.Count);
            fixed (int* nodes = tap is int z ? windows.Inputs(window, z) : windows.Outputs(window))
            {
                var from = new NodeRows(source.Row(frame * windows.Nodes), source.Stride, nodes, outside);
                var to = PointRows(band.Space, target, i, column);
                Winograd<V>.Apply<T, NodeRows, EvenRows>(from, to, source.Columns, windows.Square);
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Scatter(in Band band, int task, int member, Region source, int column, Matrix target, bool add)
    {
        // Outputs that lie outside the grid, or are to be added, go aside.
        Matrix aside = spare.In(band.Space.TileScratch(member));
        for (var (i, end) = band.WindowsOf(task); i < end; i++)
        {
            var (frame, window) = Math.DivRem(band.Start + i, windows.Count);
            var from = PointRows(band.Space, source, i, column);
            Matrix rows = target.Slice(frame * windows.Nodes, windows.Nodes);
            fixed (int* nodes = windows.Outputs(window))
            {
                if (!add)
                {
                    var to = new NodeRows(rows.Data, rows.Stride, nodes, aside.Data);
                    Winograd<V>.Apply<Winograd<V>.Output, EvenRows, NodeRows>(from, to, rows.Columns, windows.Square);
                    continue;
                }
                var apart = new EvenRows(aside.Data, aside.Stride);
                Winograd<V>.Apply<Winograd<V>.Output, EvenRows, EvenRows>(from, apart, rows.Columns, windows.Square);
                for (int n = 0; n < windows.OutputCount; n++)
                {
                    if (nodes[n] >= 0)
                        Rows<V>.CopyOrAdd(aside.Slice(n, 1), rows.Slice(nodes[n], 1), add: true);
                }
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private EvenRows PointRows(Workspace space, in Region region, int index, int column) =>
        new(region.In(space.Scratch).Row(index) + column, (nint)RowsPerPoint * region.Stride);

    private readonly record struct Band(ConvolutionStep<V> Step, Workspace Space, int Start, int Count, Pass Pass)
    {
        /// <summary>Transforms sum nothing, so this may follow the team's size.</summary>
        public int WindowsInTask { get; } = Math.Clamp(Count / (2 * Space.Team.Size), 1, MostWindowsInTask);

        public (int First, int End) WindowsOf(int task) =>
            (task * WindowsInTask, Math.Min(Count, (task + 1) * WindowsInTask));

        public Matrix At(Region region, int point) => region.In(Space.Scratch).Slice(point * Step.RowsPerPoint, Count);
    }
}
