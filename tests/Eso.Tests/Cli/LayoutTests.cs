using Eso.Formats;

namespace Eso.Tests.Cli;

public class LayoutTests
{
    [Theory]
    [InlineData("", 0, 1, 2, 3)]
    [InlineData("", 0, 3, 1, 2)]
    [InlineData("@sample,x,y,channel", 0, 2, 1, 3)]
    [InlineData("@channel,x,sample,y", 3, 2, 0, 1)]
    public void The_prediction_is_ordered_as_the_target_was(string axes, params int[] order)
    {
        using var run = new TinyRun();
        var y = ThreeChannels(run.X);
        run.Write(run.X, y);
        run.Train("--target", $"{run.Data}:y@sample,y,x,channel").Succeeded();
        var plain = run.Prediction();
        Assert.Equal(Arrays.RelativeErrors(plain, y).Average(), run.Eval().Succeeded().Number("relative_l2"), 1e-6);

        run.Write(run.X, y.Transpose(order));
        run.Train("--target", $"{run.Data}:y{axes}").Succeeded();
        Arrays.AssertEqual(plain.Transpose(order), run.Prediction());
    }

    [Fact]
    public void Several_sources_stack_as_channels_in_the_order_given()
    {
        using var run = new TinyRun();
        run.Write(Arrays.Noise(2, 10, 5, 7, 2), ThreeChannels(run.X));
        run.Train("--input", $"{run.Data}:x@sample,y,x,channel", "--pool-fields").Succeeded();
        var whole = run.Prediction();

        string[] inputs = ["--input", $"{run.Data}:x[...,0]", "--input", $"{run.Data}:x[...,1]"];
        string[] targets = ["--target", $"{run.Data}:y[...,0]", $"{run.Data}:y[...,1:]"];
        run.Train([.. inputs, .. targets, "--pool-fields"]).Succeeded();
        Arrays.AssertEqual(whole, run.Prediction(inputs));
    }

    [Fact]
    public void A_model_remembers_how_its_input_was_ordered()
    {
        using var run = new TinyRun(10, 6, 6);
        run.Train().Succeeded();
        var plain = run.Prediction();
        run.Write(run.X.Transpose(0, 2, 1), run.Y);
        run.Train("--input", $"{run.Data}:x@sample,x,y").Succeeded();
        Arrays.AssertEqual(plain, run.Prediction());
    }

    [Fact]
    public void Scalars_repeat_over_the_grid_and_a_lone_field_over_the_samples()
    {
        using var run = new TinyRun();
        var table = Arrays.Noise(2, 10, 2);
        run.Write(Arrays.Of([10, 5, 7, 3], i => i[3] < 2 ? table.At(i[0], i[3]) : run.X.At(0, i[1], i[2])), run.Y);
        run.Train().Succeeded();
        var spelledOut = run.Prediction();

        string file = Arrays.Write(run["table.npy"], table);
        string[] inputs = ["--input", $"{file}@sample,channel", $"{run.Data}:x[0,...,2]"];
        run.Train(inputs).Succeeded();
        Arrays.AssertEqual(spelledOut, run.Prediction(inputs));
    }

    [Fact]
    public void Flat_rows_and_a_single_field_will_do_as_input()
    {
        using var run = new TinyRun();
        run.Train().Succeeded();
        var plain = run.Prediction();
        string flat = Arrays.Write(run["flat.npy"], run.X with { Shape = [10, 35] });
        Arrays.AssertEqual(plain, run.Prediction("--input", flat));
        Arrays.AssertEqual(new([1, 5, 7], plain.Values[35..70]), run.Prediction("--input", $"{run.Data}:x[1]"));
    }

    [Theory]
    [InlineData("", 24, 33)]
    [InlineData("", 24, 13, 29)]
    [InlineData("@sample,z,y,x", 24, 3, 4, 5)]
    public void Learns_a_map_of_the_input_and_the_place(string axes, params int[] shape)
    {
        using var run = new TinyRun(shape);
        var y = Arrays.Of(shape, i => run.X.At(i) + 3.0 * i[^1] / shape[^1]);
        run.Write(run.X, y);
        var call = run.Train("--input", $"{run.Data}:x{axes}", "--epochs", "40", "--lr", "1e-2").Succeeded();
        double testError = Arrays.RelativeErrors(run.Prediction(), y)[20..].Average();
        Assert.InRange(testError, 0, call.Number("baseline_relative_l2") / 5);
    }

    [Fact]
    public void Learns_a_map_that_no_single_node_reveals()
    {
        // The target is the sample's mean. A stencil sees at most 9 of the 16 values,
        // which leaves √(7/16) = 0.66 of the baseline's error.
        using var run = new TinyRun(80, 4, 4);
        double[] means = [.. run.X.Values.Chunk(16).Select(sample => sample.Average())];
        run.Write(run.X, Arrays.Of(run.X.Shape, i => 2 + means[i[0]]));
        var call = run.Train("--epochs", "40", "--lr", "1e-2").Succeeded();
        Assert.InRange(call.Number("test_relative_l2"), 0, 0.6 * call.Number("baseline_relative_l2"));
    }

    [Fact]
    public void A_finer_grid_is_predicted_with_a_warning()
    {
        using var run = new TinyRun();
        run.Train().Succeeded();
        string fine = Arrays.Write(run["fine.npy"], Arrays.Noise(2, 2, 9, 13));
        Assert.Contains("warning: the model was trained on the 5x7 grid", run.Predict("--input", fine).Error);
        Assert.Equal([2, 9, 13], run.Prediction("--input", fine).Shape);
    }

    [Fact]
    public void The_guessed_reading_is_printed()
    {
        using var run = new TinyRun(8, 20, 64);
        Assert.Contains($"input {run.Data}:x: [8, 20, 64] as sample,y,x", run.Train("--epochs", "1").Succeeded().Error);
    }

    [Fact]
    public void Two_readings_that_fit_are_both_shown()
    {
        using var run = new TinyRun(12, 3, 4);
        run.Train().Succeeded();
        string flat = Arrays.Write(run["flat.npy"], run.X with { Shape = [12, 12] });
        run.Predict("--input", flat).Refused(flat, "@sample,node", "@node,sample");
        Arrays.AssertEqual(run.Prediction(), run.Prediction("--input", $"{flat}@sample,node"));

        run.Write(Arrays.Noise(2, 6, 3, 4, 5), Arrays.Noise(3, 6, 3, 4, 5));
        run.Train().Refused(run.Data, "@sample,y,x,channel", "@sample,channel,y,x");
    }

    private static NdArray ThreeChannels(NdArray x) =>
        Arrays.Of([.. x.Shape, 3], i => (i[3] + 1) * x.At(i[..3]) + 10 * i[3]);
}
