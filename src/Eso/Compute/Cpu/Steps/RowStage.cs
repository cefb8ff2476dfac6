using Eso.Compute.Cpu.Kernels;

namespace Eso.Compute.Cpu.Steps;

/// <summary>Takes each tile of rows through several steps while it is in cache.</summary>
internal sealed unsafe class RowStage<V>(Plan plan, long sumsStart) : IStage
    where V : struct, ISimd<V>
{
    private const int TileRows = 48, ReductionBlock = 4096;

    private readonly List<RowStep> steps = [];
    private CpuTensor[] touched = [], readBackward = [];
    private int sumsLength;

    public IReadOnlyList<Step> Steps => steps;

    public bool Accepts(RowStep step) => step.Rows == steps[0].Rows && !step.ReadsOtherRows && !steps[0].ReadsOtherRows;

    /// <summary>The steps reserved their sums one after another, so the stage's sums are one stretch.</summary>
    public void Add(RowStep step)
    {
        steps.Add(step);
        touched = [.. touched.Union(step.Inputs).Union(step.Outputs)];
        readBackward = [.. readBackward.Union(step.Inputs)];
        sumsLength = checked((int)(plan.Sums.Length - sumsStart));
        if (plan.Trains)
            plan.NeedScratch((long)new Chunks(plan.MostRows(step.Rows)).Count * sumsLength);
    }

    public void Forward(Workspace space) =>
        space.Team.For(ChunksOf(space).Count, (Stage: this, space), static (job, chunk, member) => job.Stage.Run(job.space, chunk, member, false));

    public void Backward(Workspace space)
    {
        space.Team.For(ChunksOf(space).Count, (Stage: this, space), static (job, chunk, member) => job.Stage.Run(job.space, chunk, member, true));
        int blocks = (sumsLength + ReductionBlock - 1) / ReductionBlock;
        space.Team.For(blocks, (Stage: this, space), static (job, block, _) => job.Stage.AddUpChunks(job.space, block));
    }

    private Chunks ChunksOf(Workspace space) => new(space.RowCount(steps[0].Rows));

    private void Run(Workspace space, int chunk, int member, bool backward)
    {
        var chunks = ChunksOf(space);
        float* share = space.Scratch + (long)chunk * sumsLength;
        if (backward)
            Arena.Clear(share, sumsLength);
        for (int first = chunks.Start(chunk), end = chunks.Start(chunk + 1); first < end; first += TileRows)
        {
            var tile = new Tile(space, first, Math.Min(TileRows, end - first), space.NewLookahead(member), share - sumsStart);
            if (space.OutgrowsCache)
                LookAhead(new Tile(space, first + tile.Count, Math.Min(TileRows, end - first - tile.Count), tile.Ahead, null), backward);
            for (int i = 0; i < steps.Count; i++)
            {
                if (backward)
                    steps[^(i + 1)].Backward(tile);
                else
                    steps[i].Forward(tile);
            }
        }
    }

    private void LookAhead(in Tile next, bool backward)
    {
        foreach (var tensor in backward ? readBackward : touched)
            next.Ahead->Add(next.Value(tensor));
        for (int i = 0; backward && i < touched.Length; i++)
        {
            if (touched[i].NeedsGradient)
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
