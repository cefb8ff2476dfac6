using System.Runtime.CompilerServices;
using System.Runtime.ExceptionServices;

namespace Eso.Compute.Cpu;

/// <summary>
/// The calling thread and some workers, which share out numbered tasks. Unlike Parallel.For it allocates nothing, and
/// its workers spin between loops, so a hand-over takes well under a microsecond. One caller at a time.
/// </summary>
internal sealed unsafe class Team : IDisposable
{
    private const int SpinsBeforeYielding = 200, SpinsBeforeSleeping = 4000;

    private readonly Thread[] workers;
    private readonly SemaphoreSlim alarm = new(0);
    private delegate*<void*, int, int, void> invoke;
    private void* job;
    private int tasks, unclaimed, unfinished, sleepers;
    private volatile bool disposed;
    private ExceptionDispatchInfo? failure;

    public Team(int size)
    {
        workers = new Thread[size - 1];
        for (int i = 0; i < workers.Length; i++)
        {
            int member = i + 1;
            workers[i] = new Thread(() => Serve(member)) { IsBackground = true, Name = "eso worker" };
            workers[i].Start();
        }
    }

    public int Size => workers.Length + 1;

    /// <summary>
    /// Calls body(state, task, member) for each task, starting them in order. Pass a static lambda, which is allocated
    /// once.
    /// </summary>
    public void For<TState>(int count, TState state, Action<TState, int, int> body)
    {
        if (count <= 1 || workers.Length == 0)
        {
            for (int task = 0; task < count; task++)
                body(state, task, 0);
            return;
        }

        // The job stays on this stack until its last task has ended.
        var call = (state, body);
        job = Unsafe.AsPointer(ref call);
        invoke = &Invoke<TState>;
        tasks = unfinished = count;
        Interlocked.Exchange(ref unclaimed, count);
        WakeSleepers();
        Work(0);
        for (int spins = 0; Volatile.Read(ref unfinished) > 0; spins++)
            Pause(spins);
        Interlocked.Exchange(ref failure, null)?.Throw();
    }

    public static void Pause(int spins)
    {
        if ((uint)spins < SpinsBeforeYielding)
            Thread.SpinWait(2);
        else
            Thread.Yield();
    }

    public void Dispose()
    {
        if (disposed)
            return;
        disposed = true;
        alarm.Release(Size);
        foreach (var worker in workers)
            worker.Join();
        alarm.Dispose();
    }

    private static void Invoke<TState>(void* job, int task, int member)
    {
        ref var call = ref Unsafe.AsRef<(TState State, Action<TState, int, int> Body)>(job);
        call.Body(call.State, task, member);
    }

    private void WakeSleepers()
    {
        if (Volatile.Read(ref sleepers) == 0)
            return;
        int count = Interlocked.Exchange(ref sleepers, 0);
        if (count > 0)
            alarm.Release(count);
    }

    // A worker that falls asleep just as a loop starts misses that loop and no more: the others do its share.
    private void Serve(int member)
    {
        for (int spins = 0; !disposed; spins++)
        {
            if (Volatile.Read(ref unclaimed) > 0)
            {
                Work(member);
                spins = 0;
            }
            else if (spins < SpinsBeforeSleeping)
            {
                Pause(spins);
            }
            else
            {
                Interlocked.Increment(ref sleepers);
                alarm.Wait();
                spins = 0;
            }
        }
    }

    // The job is read only after a task is claimed, and it cannot change until that task has ended.
    private void Work(int member)
    {
        while (true)
        {
            int left = Volatile.Read(ref unclaimed);
            if (left <= 0)
                return;
            if (Interlocked.CompareExchange(ref unclaimed, left - 1, left) != left)
                continue;
            try
            {
                invoke(job, tasks - left, member);
            }
            catch (Exception exception)
            {
                Interlocked.CompareExchange(ref failure, ExceptionDispatchInfo.Capture(exception), null);
            }
            Interlocked.Decrement(ref unfinished);
        }
    }
}
