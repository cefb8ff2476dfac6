using System.IO.Hashing;
using System.Runtime.InteropServices;
using Eso.Compute;

namespace Eso.Predictors.Neural;

/// <summary>Splits each batch among the ranks, and keeps them in step. Without peers it does all the work.</summary>
internal sealed class Communicator(IPeers? peers, int weights)
{
    private readonly float[] buffer = new float[peers is null ? 0 : weights];
    private readonly int rank = peers?.Rank ?? 0, ranks = peers?.Count ?? 1;

    public bool Leads => rank == 0;

    public int LargestShare(int batch) => (batch - 1) / ranks + 1;

    /// <summary>The later ranks get the larger shares, since rank 0 has other duties.</summary>
    public ReadOnlyMemory<int> ShareOf(ReadOnlyMemory<int> batch) =>
        batch[(batch.Length * rank / ranks)..(batch.Length * (rank + 1) / ranks)];

    /// <summary>Leaves the whole batch's gradient in the engine, and returns its summed loss and its items.</summary>
    public (double Sum, int Count) Differentiate(IEngine engine, LossWork work)
    {
        if (work.Items > 0)
            work.Differentiate(engine);
        if (peers is null)
            return (work.Total, work.Terms);
        Array.Clear(buffer);
        if (work.Items > 0)
            engine.GetGradient(buffer);
        peers.Sum(buffer);
        engine.SetGradient(buffer);
        Span<double> loss = [work.Total, work.Terms];
        peers.Sum(loss);
        return (loss[0], (int)loss[1]);
    }

    /// <summary>Rank 0's time, and whether any rank is asked to stop.</summary>
    public (TimeSpan Elapsed, bool Stop) Agree(TimeSpan elapsed, bool stop)
    {
        Span<double> votes = [Leads ? elapsed.Ticks : 0, stop ? 1 : 0];
        peers?.Sum(votes);
        return (TimeSpan.FromTicks((long)votes[0]), votes[1] > 0);
    }

    /// <summary>All ranks apply the same updates, so weights differ only if their machines or files do.</summary>
    public void CheckSameWeights(IEngine engine)
    {
        if (peers is null)
            return;
        engine.GetWeights(buffer);
        double own = XxHash32.HashToUInt32(MemoryMarshal.AsBytes(buffer.AsSpan()));
        Span<double> total = [own];
        peers.Sum(total);
        if (total[0] != own * ranks)
        {
            throw new IOException(
                "The ranks' weights differ. All must see the same files and checkpoint, "
                + "and have the same kind of processor.");
        }
    }
}
