using Eso.Compute.Cpu.Kernels;

namespace Eso.Compute.Cpu.Steps;

/// <summary>Takes each tile of rows through several steps while it is in cache.</summary>
internal sealed unsafe class RowStage<V>(Plan plan, long sumsStart) : ITiledStage
    where V : struct, ISimd<V>
{
    private const int ReductionBlock = 4096;

    private readonly List<RowStep> steps = [];
    private CpuTensor[] touched = [], readBackward = [];
    private int sumsLength;

    public IReadOnlyList<Step> Steps => steps;

    /// <summary>Narrow tiles stay in the first cache. Wide ones cannot, and more rows then pay for fetching the large weights.</summary>
    public int TileRows { get; private set; }

    public bool Accepts(RowStep step) => step.Rows == steps[0].Rows && !step.ReadsOtherRows;

    /// <summary>The steps reserved their sums one after another, so the stage's sums are one stretch.</summary>
    public void Add(RowStep step)
    {
        steps.Add(step);
        touched = [.. touched.Union(step.Inputs).Union(step.Outputs)];
        TileRows = touched.Max(tensor => tensor.Channels) > 96 ? 192 : 96;
        readBackward = [.. readBackward.Union(step.Inputs)];
        sumsLength = checked((int)(plan.Sums.Length - sumsStart));
        if (plan.Trains)
            plan.NeedScratch((long)new Chunks(plan.MostRows(step.Rows)).Count * sumsLength);
    }

    public void Forward(Workspace space) => Run(space, backward: false, 0, steps.Count);

    public void Backward(Workspace space)
    {
        int apart = steps[0].ReadsOtherRows ? 1 : 0;
        Run(space, backward: true, apart, steps.Count);
        Run(space, backward: true, 0, apart);
        int blocks = (sumsLength + ReductionBlock - 1) / ReductionBlock;
        space.Team.For(blocks, (Stage: this, space), static (job, block, _) => job.Stage.AddUpChunks(job.space, block));
    }

    private Chunks ChunksOf(Workspace space) => new(space.RowCount(steps[0].Rows));

    private void Run(Workspace space, bool backward, int from, int to) => space.Team.For(
        from < to ? ChunksOf(space).Count : 0, (Stage: this, space, backward, from, to),
        static (job, chunk, member) => job.Stage.RunChunk(job.space, chunk, member, job.backward, job.from, job.to));

    private void RunChunk(Workspace space, int chunk, int member, bool backward, int from, int to)
    {
        var chunks = ChunksOf(space);
        float* share = space.Scratch + (long)chunk * sumsLength, locals = space.TileScratch(member);
        if (backward && to == steps.Count)
            Arena.Clear(share, sumsLength);
        // Even tiles, so that none is too short to pay for reading the weights.
        int start = chunks.Start(chunk), end = chunks.Start(chunk + 1), tiles = (end - start + TileRows - 1) / TileRows;
        int rows = (end - start + 6 * tiles - 1) / (6 * tiles) * 6;
        for (int first = start; first < end; first += rows)
        {
            var tile = new Tile(space, first, Math.Min(rows, end - first), space.NewLookahead(member), share - sumsStart, locals);
            if (space.OutgrowsCache && to == steps.Count)
                LookAhead(new Tile(space, first + tile.Count, Math.Min(rows, end - first - tile.Count), tile.Ahead, null, null), backward);
            for (int i = from; i < to; i++)
            {
                if (backward)
                    steps[to - 1 - (i - from)].Backward(tile);
                else
                    steps[i].Forward(tile);
            }
        }
    }

    private void LookAhead(in Tile next, bool backward)
    {
        foreach (var tensor in backward ? readBackward : touched)
        {
            if (!tensor.ValueIsLocal)
                next.Ahead->Add(next.Value(tensor));
        }
        for (int i = 0; backward && i < touched.Length; i++)
        {
            if (touched[i] is { NeedsGradient: true, GradientIsLocal: false })
                next.Ahead->Add(next.Gradient(touched[i]));
        }
    }

    private void AddUpChunks(Workspace space, int block)
    {
        int first = block * ReductionBlock;
        var shares = new Matrix(space.Scratch + first, ChunksOf(space).Count, Math.Min(ReductionBlock, sumsLength - first), sumsLength);
        Rows<V>.AddColumnSums(shares, space.Sums + sumsStart + first);
    }
}
