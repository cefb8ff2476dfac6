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
        static bool IsTrainingNode(int i) => i % 13 % 2 == 0 && i / 13 % 9 % 2 == 0;
        double Gap(params string[] options)
        {
            double[] shared = [.. run.Prediction(options).Values.Where((_, i) => IsTrainingNode(i))];
            Assert.Equal(own.Length, shared.Length);
            return shared.Zip(own, (fine, coarse) => Math.Abs(fine - coarse)).Max();
        }

        Assert.Equal(0, Gap(), 1e-6);
        double dilated = Gap("--transfer", "dilate"), direct = Gap("--transfer", "direct");
        Assert.True(dilated > 1e-5 && direct > 1e-5 && dilated != direct);
    }

    [Fact]
    public void A_model_with_patches_takes_another_grid_only_by_resampling()
    {
        using var run = new TinyRun(10, 9, 13);
        run.Train("--patch", "2").Succeeded();
        string[] thinned = ["--input", $"{run.Data}:x[:,::2,::2]"];
        Assert.Equal([10, 5, 7], run.Prediction(thinned).Shape);
        run.Predict([.. thinned, "--transfer", "dilate"]).Refused("--transfer resample");
    }
}
