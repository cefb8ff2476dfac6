using Eso.Compute.Cpu;

namespace Eso.Tests.Compute;

public sealed class ChunksTests
{
    [Theory]
    [InlineData(1, 96)]
    [InlineData(2, 48)]
    [InlineData(3, 96)]
    [InlineData(16, 48)]
    [InlineData(17, 48)]
    [InlineData(64, 96)]
    public void Tasks_cover_the_rows_in_order_and_fit_in_the_room_for_any_more_rows(int threads, int tileRows)
    {
        int most = 0;
        for (int rows = 1; rows < 140_000; rows += 1 + rows / 500)
        {
            var chunks = new Chunks(rows, threads, tileRows);
            int next = 0;
            for (int task = 0; task < chunks.Tasks; task++)
            {
                var (start, end) = chunks.RowsOf(task);
                Assert.True(start == next && end > start && start % chunks.PieceRows == 0, $"{rows} rows");
                next = end;
            }
            Assert.Equal(rows, next);
            most = Math.Max(most, chunks.Tasks);
            Assert.InRange(most, 1, Chunks.MostTasks(rows, threads, tileRows));
        }
    }

    [Fact]
    public void Two_samples_of_darcy_flow_in_patches_make_a_task_for_each_of_64_threads() =>
        Assert.InRange(2 * new Chunks(29 * 29, threads: 32).Tasks, 64, 128);
}
