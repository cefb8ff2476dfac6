using Eso.Compute.Cpu.Kernels;

namespace Eso.Compute.Cpu.Steps;

/// <summary>Takes each tile of rows through several steps while it is in cache.</summary>
internal sealed unsafe class RowStage<V>(Plan plan, long sumsStart) : ITiledStage
    where V : struct, ISimd<V>
{
    private const int MostLinesInBlock = 256;
    private const int MostNarrowChannels = 96, NarrowTileRows = 96, WideTileRows = 192;

    private readonly List<RowStep> steps = [];
    private CpuTensor[] touched = [], readBackward = [];
    private int sumsLength;

    public IReadOnlyList<Step> Steps => steps;

    /// <summary>
    /// Narrow tiles stay in the first cache. Wide ones cannot, and more rows then pay for fetching the large weights.
    /// </summary>
    public int TileRows { get; private set; }

    public bool Accepts(RowStep step) => step.Rows == steps[0].Rows && !step.ReadsOtherRows;

    /// <summary>The steps reserved their sums one after another, so the stage's sums are one stretch.</summary>
    public void Add(RowStep step)
    {
        steps.Add(step);
        touched = [.. touched.Union(step.Inputs).Union(step.Outputs)];
        bool wide = touched.Max(tensor => tensor.Channels) > MostNarrowChannels;
        TileRows = wide ? WideTileRows : NarrowTileRows;
        readBackward = [.. readBackward.Union(step.Remembered)];
        sumsLength = checked((int)(plan.Sums.Length - sumsStart));
        if (plan.Trains)
            plan.NeedScratch(0, 0, new Shares(plan.MostRows(step.Rows), sumsLength));
    }

    public void Forward(Workspace space) => Run(space, backward: false, 0, steps.Count);

    public void Backward(Workspace space)
    {
        // A first step that reads other rows needs all of its results' gradients, so it runs after the rest.
        int apart = steps[0].ReadsOtherRows ? 1 : 0;
        Run(space, backward: true, apart, steps.Count);
        Run(space, backward: true, 0, apart);
        int blocks = (sumsLength - 1) / BlockLength(space) + 1;
        space.Team.For(blocks, (Stage: this, space), static (job, block, _) => job.Stage.AddUpShares(job.space, block));
    }

    private Chunks ChunksOf(Workspace space) => new(space.RowCount(steps[0].Rows), space.Team.Size);

    // The sums that one task adds up.
    private int BlockLength(Workspace space) =>
        Arena.Line * Math.Clamp(sumsLength / (Arena.Line * space.Team.Size), 1, MostLinesInBlock);

    private void Run(Workspace space, bool backward, int from, int to)
    {
        if (from >= to)
            return;
        var job = (Stage: this, space, backward, from, to);
        space.Team.For(ChunksOf(space).Tasks, job, static (job, task, member) =>
            job.Stage.RunTask(job.space, task, member, job.backward, job.from, job.to));
    }

    private void RunTask(Workspace space, int task, int member, bool backward, int from, int to)
    {
        var chunks = ChunksOf(space);
        float* share = space.Scratch + (long)task * sumsLength;
        float* locals = space.TileScratch(member);
        if (backward && to == steps.Count)
            Arena.Clear(share, sumsLength);
        var (start, end) = chunks.RowsOf(task);
        int piece = chunks.PieceRows, rows = EvenTileRows(end - start, piece);
        for (int first = start; first < end; first += rows)
        {
            int count = Math.Min(rows, end - first);
            var tile = new Tile(space, first, count, piece, space.NewLookahead(member), share - sumsStart, locals);
            if (space.OutgrowsCache && to == steps.Count)
            {
                int next = first + count;
                LookAhead(new Tile(space, next, Math.Min(rows, end - next), piece, tile.Ahead, null, null), backward);
            }
            for (int i = from; i < to; i++)
            {
                if (backward)
                    steps[to - 1 - (i - from)].Backward(tile);
                else
                    steps[i].Forward(tile);
            }
        }
    }

    // Even tiles, so that none is too short to pay for reading the weights; each is whole pieces.
    private int EvenTileRows(int rows, int piece)
    {
        int tiles = (rows + TileRows - 1) / TileRows;
        int unit = tiles * piece;
        return (rows + unit - 1) / unit * piece;
    }

    private void LookAhead(in Tile next, bool backward)
    {
        foreach (var tensor in backward ? readBackward : touched)
        {
            if (!tensor.ValueIsLocal)
                next.Ahead->Add(next.Value(tensor));
        }
        if (!backward)
            return;
        foreach (var tensor in touched)
        {
            if (tensor.NeedsGradient && !tensor.GradientIsLocal)
                next.Ahead->Add(next.Gradient(tensor));
        }
    }

    private void AddUpShares(Workspace space, int block)
    {
        int first = block * BlockLength(space);
        int count = Math.Min(BlockLength(space), sumsLength - first);
        Matrix total = ChunksOf(space).AddUp<V>(new Matrix(space.Scratch + first, 1, count, count), sumsLength);
        Rows<V>.CopyOrAdd(total, new Matrix(space.Sums + sumsStart + first, 1, count, count), add: true);
    }
}
