using Eso.Predictors.Neural;

namespace Eso.Tests.Training;

public class BatchesTests
{
    [Fact]
    public void An_epoch_shows_each_sample_once_and_epochs_show_it_under_every_turn()
    {
        var batches = new Batches(samples: 7, size: 3, rotations: 4, seed: 1);
        int[][] epochs = [.. Enumerable.Range(0, 3 * 60).SelectMany(step => batches.Of(step).ToArray()).Chunk(7)];
        Assert.Equal(60, epochs.Length);
        Assert.All(epochs, epoch => Assert.Equal(Enumerable.Range(0, 7), epoch.Select(i => i % 7).Order()));
        Assert.Equal(Enumerable.Range(0, 28), epochs.SelectMany(epoch => epoch).Distinct().Order());
    }

    [Fact]
    public void A_batch_does_not_depend_on_those_drawn_before()
    {
        var used = new Batches(7, 3, 4, seed: 1);
        foreach (int step in (int[])[0, 1, 2, 3, 4, 9, 1])
            Assert.Equal(new Batches(7, 3, 4, seed: 1).Of(step).ToArray(), used.Of(step).ToArray());
    }
}
