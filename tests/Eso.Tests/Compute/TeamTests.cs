using Eso.Compute.Cpu;

namespace Eso.Tests.Compute;

public sealed class TeamTests
{
    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    [InlineData(5)]
    public void Runs_each_task_of_many_short_loops_once(int size)
    {
        using var team = new Team(size);
        int[] runs = new int[8], expected = new int[8];
        for (int loop = 0; loop < 20_000; loop++)
        {
            int count = loop % 9;
            team.For(count, (runs, loop), static (job, task, _) => Interlocked.Add(ref job.runs[task], job.loop));
            for (int task = 0; task < count; task++)
                expected[task] += loop;
            Assert.True(runs.AsSpan().SequenceEqual(expected));
        }
    }

    [Fact]
    public void Each_member_is_one_thread_and_all_take_part()
    {
        using var team = new Team(3);
        var threads = new int[3];
        using var meeting = new CountdownEvent(3);

        // A worker may sleep through a loop, so it gets more than one chance.
        for (int attempt = 0; attempt < 100 && !meeting.IsSet; attempt++)
        {
            team.For(3, 0, (_, _, member) =>
            {
                int before = Interlocked.Exchange(ref threads[member], Environment.CurrentManagedThreadId);
                if (before == 0)
                    meeting.Signal();
                else
                    Assert.Equal(before, Environment.CurrentManagedThreadId);
                meeting.Wait(200);
            });
        }
        Assert.True(meeting.IsSet);
        Assert.Equal(3, threads.Distinct().Count());
        Assert.Equal(Environment.CurrentManagedThreadId, threads[0]);
    }

    [Theory]
    [InlineData(1)]
    [InlineData(3)]
    public void Passes_an_exception_to_the_caller_and_goes_on_working(int size)
    {
        static void FailAt(int failing, int task, int member) =>
            ArgumentOutOfRangeException.ThrowIfEqual(task, failing);

        using var team = new Team(size);
        for (int failing = 0; failing < 20; failing++)
        {
            var thrown = Assert.Throws<ArgumentOutOfRangeException>(() => team.For(20, failing, FailAt));
            Assert.Equal(failing, thrown.ActualValue);
            var done = new bool[20];
            team.For(20, done, static (done, task, _) => done[task] = true);
            Assert.DoesNotContain(false, done);
        }
    }
}
