using Eso.Predictors;

namespace Eso.Models;

/// <summary>
/// Keeps runners ready between calls, so that a model that is shared and never disposed still predicts quickly.
/// Runners hold threads and native memory, so only a few are kept, and only while they are in use.
/// </summary>
internal static class RunnerPool
{
    private static readonly int MostIdle = 2 * Environment.ProcessorCount;
    private static readonly TimeSpan LongestIdle = TimeSpan.FromSeconds(10);

    // The longest unused comes first.
    private static readonly List<(Runner Runner, long Since)> Idle = [];
    private static readonly Lock Gate = new();
    private static readonly Timer Sweeper = new(_ => Sweep());

    /// <summary>Lends a runner to one piece of work.</summary>
    public static T Use<T>(Model model, Machine machine, Func<Runner, T> work)
    {
        var runner = Take(model, machine) ?? new Runner(model, machine);
        T result;
        try
        {
            result = work(runner);
        }
        catch
        {
            runner.Dispose();
            throw;
        }
        Return(runner);
        return result;
    }

    private static Runner? Take(Model model, Machine machine)
    {
        lock (Gate)
        {
            int at = Idle.FindLastIndex(
                idle => ReferenceEquals(idle.Runner.Model, model) && idle.Runner.Machine == machine);
            return at < 0 ? null : Remove(at);
        }
    }

    private static void Return(Runner runner)
    {
        Runner? surplus;
        lock (Gate)
        {
            Idle.Add((runner, Environment.TickCount64));
            surplus = Idle.Count > MostIdle ? Remove(0) : null;
            if (Idle.Count == 1)
                Sweeper.Change(LongestIdle, LongestIdle);
        }
        surplus?.Dispose();
    }

    private static void Sweep()
    {
        List<Runner> stale = [];
        lock (Gate)
        {
            while (Idle.Count > 0 && Environment.TickCount64 - Idle[0].Since >= LongestIdle.TotalMilliseconds)
                stale.Add(Remove(0));
            if (Idle.Count == 0)
                Sweeper.Change(Timeout.Infinite, Timeout.Infinite);
        }
        stale.ForEach(runner => runner.Dispose());
    }

    private static Runner Remove(int at)
    {
        var runner = Idle[at].Runner;
        Idle.RemoveAt(at);
        return runner;
    }
}
