using Eso.Formats;
using Eso.Geometry;
using Eso.Storage;

namespace Eso.Tests.Cli;

public class PatchTests
{
    [Fact]
    public void Patches_are_a_network_on_data_that_were_cut_up_by_hand()
    {
        using var run = new TinyRun(10, 6, 8);
        static NdArray Cut(NdArray a) =>
            Arrays.Of([10, 3, 4, 4], i => a.At([i[0], 2 * i[1] + i[3] / 2, 2 * i[2] + i[3] % 2]));
        string[] plain =
            ["--normalise-input", "none", "--normalise-target", "none", "--par-lambda", "0", "--derivative-loss", "0"];
        run.Train([.. plain, "--patch", "2"]).Succeeded();
        var (weights, prediction) = (run.Weights, run.Prediction());

        run.Write(Cut(run.X), Cut(run.Y));
        string[] input = ["--input", $"{run.Data}:x@sample,y,x,channel"];
        run.Train([.. plain, .. input, "--target", $"{run.Data}:y@sample,y,x,channel"]).Succeeded();
        Assert.Equal(weights.Length, run.Weights.Length);
        Assert.Equal(Cut(prediction).Values, run.Prediction(input).Values, (a, b) => Math.Abs(a - b) < 1e-4);
    }

    [Fact]
    public void Patches_overhang_both_borders_and_repeat_their_nodes()
    {
        var patches = new Patches(new Grid(1, 7), 3);
        Assert.Equal([0, 0, 1, 2, 3, 4, 5, 6, 6], patches.Nodes);
        Assert.Equal([1, 2, 3, 4, 5, 6, 7], patches.Slots);
        var solid = new Patches(new Grid(4, 5, 7), 3);
        Assert.Equal((new Grid(2, 2, 3), 27), (solid.Grid, solid.Size));
        Assert.Equal(Enumerable.Range(0, 140), solid.Slots.Select(slot => solid.Nodes[slot]));
    }

    [Theory]
    [InlineData(85, "", 3)]
    [InlineData(64, "", 2)]
    [InlineData(43, "", 1)]
    [InlineData(85, "--periodic", 1)]
    [InlineData(85, "--recipe=paper", null)]
    public void Large_grids_get_patches_by_default(int side, string option, int? patch)
    {
        using var run = new TinyRun(2, side, side);
        string[] more = option.Split(' ', StringSplitOptions.RemoveEmptyEntries);
        run.Train(["--width", "16", "--epochs", "1", .. more]).Succeeded();
        Assert.Equal(patch, ModelFile.Load(run.Model).Settings.Patch);
    }

    [Fact]
    public void A_patch_that_does_not_fit_is_refused()
    {
        using var run = new TinyRun(10, 5, 7);
        run.Train("--patch", "5").Refused("--patch 5", "5x7");
        run.Train("--patch", "2", "--periodic").Refused("divide a periodic one");
        run.Train("--patch", "3", "--modes", "7").Refused("--modes 7", "2x3");
    }
}
