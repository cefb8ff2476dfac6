using Eso.Compute.Cpu.Kernels;

namespace Eso.Compute.Cpu.Steps;

/// <summary>Takes each tile of rows through several steps while it is in cache.</summary>
internal sealed unsafe class RowStage<V>(Plan plan, long sumsStart) : IStage
    where V : struct, ISimd<V>
{
    private const int TileRows = 96, ReductionBlock = 4096;

    private readonly List<RowStep> steps = [];
    private int sumsLength;

    public IReadOnlyList<Step> Steps => steps;

    public bool Accepts(RowStep step) => step.Rows == steps[0].Rows && !step.ReadsOtherRows && !steps[0].ReadsOtherRows;

    /// <summary>The steps reserved their sums one after another, so the stage's sums are one stretch.</summary>
    public void Add(RowStep step)
    {
        steps.Add(step);
        sumsLength = checked((int)(plan.Sums.Length - sumsStart));
        if (plan.Trains)
            plan.NeedScratch((long)new Chunks(plan.MostRows(step.Rows)).Count * sumsLength);
    }

    public void Forward(Workspace space) =>
        space.Team.For(ChunksOf(space).Count, (Stage: this, space), static (job, chunk, _) => job.Stage.Forward(job.space, chunk));

    public void Backward(Workspace space)
    {
        space.Team.For(ChunksOf(space).Count, (Stage: this, space), static (job, chunk, _) => job.Stage.Backward(job.space, chunk));
        int blocks = (sumsLength + ReductionBlock - 1) / ReductionBlock;
        space.Team.For(blocks, (Stage: this, space), static (job, block, _) => job.Stage.AddUpChunks(job.space, block));
    }

    private Chunks ChunksOf(Workspace space) => new(space.RowCount(steps[0].Rows));

    private void Forward(Workspace space, int chunk)
    {
        var chunks = ChunksOf(space);
        for (int first = chunks.Start(chunk), end = chunks.Start(chunk + 1); first < end; first += TileRows)
        {
            foreach (var step in steps)
                step.Forward(space, first, Math.Min(TileRows, end - first));
        }
    }

    private void Backward(Workspace space, int chunk)
    {
        var chunks = ChunksOf(space);
        float* share = space.Scratch + (long)chunk * sumsLength;
        Arena.Clear(share, sumsLength);
        for (int first = chunks.Start(chunk), end = chunks.Start(chunk + 1); first < end; first += TileRows)
        {
            for (int i = steps.Count - 1; i >= 0; i--)
                steps[i].Backward(space, first, Math.Min(TileRows, end - first), share - sumsStart);
        }
    }

    private void AddUpChunks(Workspace space, int block)
    {
        int first = block * ReductionBlock;
        var shares = new Matrix(space.Scratch + first, ChunksOf(space).Count, Math.Min(ReductionBlock, sumsLength - first), sumsLength);
        Rows<V>.AddColumnSums(shares, space.Sums + sumsStart + first);
    }
}
