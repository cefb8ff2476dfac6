namespace Eso.Geometry.Algebra;

/// <summary>
/// Runs independent tasks on some threads, 0 for all. Work is cut the same way for any number,
/// so the bits are the same.
/// </summary>
internal sealed class Workers(int threads)
{
    private readonly ParallelOptions options = new()
    {
        MaxDegreeOfParallelism = threads > 0 ? threads : Environment.ProcessorCount,
    };

    /// <summary>Calls body(start, length) for consecutive ranges that cover 0 … count − 1.</summary>
    public void ForRanges(int count, int length, Action<int, int> body)
    {
        if (count > length && options.MaxDegreeOfParallelism > 1)
        {
            int tasks = (count + length - 1) / length;
            Parallel.For(0, tasks, options, task => body(task * length, Math.Min(length, count - task * length)));
            return;
        }
        for (int start = 0; start < count; start += length)
            body(start, Math.Min(length, count - start));
    }
}
