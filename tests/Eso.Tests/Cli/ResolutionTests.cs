using Eso.Formats;
using Eso.Models;
using Eso.Training;

namespace Eso.Tests.Cli;

public class ResolutionTests
{
    [Fact]
    public void On_a_finer_grid_the_training_nodes_get_the_training_grids_prediction()
    {
        using var run = new TinyRun(10, 9, 13);
        string[] thinned = ["--input", $"{run.Data}:x[:,::2,::2]"];
        run.Train([.. thinned, "--target", $"{run.Data}:y[:,::2,::2]"]).Succeeded();
        double[] own = run.Prediction(thinned).Values;
        double Gap(params string[] options) => run.Prediction(options).Values.Where((_, i) => i % 13 % 2 == 0 && i / 13 % 9 % 2 == 0)
            .Zip(own, (fine, coarse) => Math.Abs(fine - coarse)).Max();

        Assert.Equal(0, Gap(), 1e-6);
        double dilated = Gap("--transfer", "dilate"), direct = Gap("--transfer", "direct");
        Assert.True(dilated > 1e-5 && direct > 1e-5 && dilated != direct);
    }

    [Fact]
    public void The_coarse_stage_sees_only_its_own_nodes()
    {
        using var run = new TinyRun(10, 9, 13);
        double LossAfterStep(int step)
        {
            var settings = ModelFile.Load(run.Model).Settings with
            {
                Input = [$"{run.Data}:x"],
                Target = [$"{run.Data}:y"],
                NormaliseTarget = Settings.Normalisation.None,
            };
            var split = Split.Load(settings, _ => { });
            return Trainer.Train(Trainer.Prepare(split, _ => { }), split, Machine.Default).Curves.StepLosses[step - 1];
        }
        // 5 epochs of 2 steps, of which the first 6 are coarse.
        run.Train("--coarse", "2", "--epochs", "5").Succeeded();
        double coarse = LossAfterStep(6), fine = LossAfterStep(7);

        run.Write(run.X, new NdArray(run.Y.Shape, [.. run.Y.Values.Select((y, i) => i % 13 == 5 ? -y : y)]));
        Assert.Equal(coarse, LossAfterStep(6));
        Assert.NotEqual(fine, LossAfterStep(7));
    }

    [Fact]
    public void A_stride_that_does_not_fit_is_refused()
    {
        using var run = new TinyRun(10, 9, 13);
        run.Train("--coarse", "3").Refused("--coarse 3", "9x13");
        run.Train("--coarse", "2", "--normalise-target", "node").Refused("--coarse", "normalised by channel");
    }

    [Theory]
    [InlineData(85, "[3,2]")]
    [InlineData(49, "[2]")]
    [InlineData(43, null)]
    public void Runs_against_the_clock_start_on_grids_of_at_least_24_nodes_a_side(int side, string strides)
    {
        using var run = new TinyRun(3, side, side);
        var settings = run.Train("--minutes", "0.001").Succeeded().Json.GetProperty("settings");
        Assert.Equal(strides, settings.TryGetProperty("coarse", out var chosen) ? System.Text.Json.JsonSerializer.Serialize(chosen) : null);
    }
}
