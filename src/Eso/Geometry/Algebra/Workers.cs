using System.Runtime.ExceptionServices;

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

    /// <summary>Calls body(i) for i below the count. Of several faults, that of the least i is thrown.</summary>
    public void ForEach(int count, Action<int> body)
    {
        var faults = new ExceptionDispatchInfo?[count];
        ForRanges(count, 1, (i, _) =>
        {
            try
            {
                body(i);
            }
            catch (Exception e)
            {
                faults[i] = ExceptionDispatchInfo.Capture(e);
            }
        });
        faults.FirstOrDefault(fault => fault is not null)?.Throw();
    }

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
