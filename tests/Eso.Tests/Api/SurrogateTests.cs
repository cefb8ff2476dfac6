using Eso.Storage;
using Eso.Tests.Cli;

namespace Eso.Tests.Api;

public sealed class SurrogateTests : IDisposable
{
    private readonly TinyRun run = new(30, 5, 7);

    private ArrayData X => new(run.X.Values, run.X.Shape);

    private Samples Data => new() { Inputs = [X], Targets = [new ArrayData(run.Y.Values, run.Y.Shape)] };

    public void Dispose() => run.Dispose();

    [Fact]
    public void Arrays_in_memory_give_what_the_command_line_gives_from_files()
    {
        double error = run.TestError("--test", "10");
        List<TrainingStatus> seen = [];
        var model = Surrogate.Train(Data, Options(), new Listener(seen.Add));
        Assert.Equal(error, model.TestError.Value, 1e-12);
        Assert.Equal(Enumerable.Range(1, 10).Select(step => step / 10.0), seen.Select(status => status.Fraction));

        model.Save(run["own.eso"]);
        Assert.Equal(run.Weights, ModelFile.Load(run["own.eso"]).Weights);
        var prediction = Surrogate.Load(run["own.eso"]).Predict(new Samples { Inputs = [$"{run.Data}:x"] });
        Assert.Equal([30, 5, 7], prediction.Array.Shape);
        Assert.Equal(run.Prediction().Values, prediction.Array.Values, (a, b) => Math.Abs(a - b) < 1e-6);
        Assert.Equal(run.Predict().Number("error_bound"), prediction.ErrorBound);
        Assert.Empty(prediction.Warnings);
    }

    [Fact]
    public void Fields_have_their_names_shapes_errors_and_bounds()
    {
        var flow = Arrays.Noise(2, 30, 2, 5, 7).Map(value => 1e-5 * value);
        var targets = new Samples
        {
            Inputs = [X],
            Targets =
            [
                $"{run.Data}:y",
                new ArrayData(flow.Values, flow.Shape) { Name = "flow (m/s)", Axes = "sample,channel,y,x" },
            ],
        };
        Surrogate.Train(targets, Options()).Save(run["own.eso"]);
        var model = Surrogate.Load(run["own.eso"]);
        Assert.Equal([("y", 1), ("flow (m/s)", 2)], model.Fields.Select(field => (field.Name, field.Components)));

        var prediction = model.Predict(new Samples { Inputs = [X] });
        foreach (var (field, truth) in model.Fields.Zip([run.Y, flow]))
        {
            var own = prediction.Fields[field.Name];
            double[] errors = Arrays.RelativeErrors(new([.. own.Array.Shape], own.Array.Values), truth)[20..];
            Assert.Equal(errors.Average(), field.TestError.Value, 1e-6);
            Assert.Equal(errors.Max(), own.ErrorBound.Value, 1e-6);
        }
        Assert.Equal(model.Fields.Average(field => field.TestError).Value, model.TestError.Value, 1e-12);
        Assert.Equal(prediction.BySample[3].Where((_, i) => i % 3 > 0), prediction.Fields["flow (m/s)"].BySample[3]);
    }

    [Fact]
    public void One_model_answers_calls_of_changing_sizes_and_grids_as_a_fresh_one_does()
    {
        run.Train().Succeeded();
        var kept = Surrogate.Load(run.Model);
        foreach (int[] shape in (int[][])[[1, 5, 7], [3, 5, 7], [1, 9, 13], [1, 5, 7], [40, 5, 7]])
        {
            var samples = new Samples { Inputs = [new ArrayData(Arrays.Noise(shape[0], shape).Values, shape)] };
            Assert.Equal(Surrogate.Load(run.Model).Predict(samples).BySample, kept.Predict(samples).BySample);
        }
    }

    [Fact]
    public async Task Eight_tasks_on_one_loaded_model_give_the_serial_results()
    {
        run.Train().Succeeded();
        var model = Surrogate.Load(run.Model, Device.Cpu(threads: 1));
        double[] Work(int task)
        {
            var samples = new Samples { Inputs = [new ArrayData(run.X.Values.AsSpan(35 * task, 70), 2, 5, 7)] };
            return [.. model.Predict(samples).Array.Values, .. model.GradientOfMean(samples).Inputs[0].Values];
        }
        using var start = new Barrier(8);
        double[][][] parallel = await Task.WhenAll(Enumerable.Range(0, 8).Select(task => Task.Factory.StartNew(
            () =>
            {
                start.SignalAndWait();
                return Enumerable.Range(0, 10).Select(_ => Work(task)).ToArray();
            },
            TaskCreationOptions.LongRunning)));
        Assert.All(parallel, (results, task) => Assert.All(results, result => Assert.Equal(Work(task), result)));
    }

    [Fact]
    public void Cancelling_ends_training_within_a_step()
    {
        using var source = new CancellationTokenSource();
        int steps = 0;
        var listener = new Listener(_ =>
        {
            steps++;
            source.Cancel();
        });
        Assert.Throws<OperationCanceledException>(() => Surrogate.Train(Data, Options(), listener, source.Token));
        Assert.Equal(2, steps);
    }

    [Fact]
    public void A_mesh_and_parameters_can_come_from_memory()
    {
        var samples = new Samples
        {
            Parameters = [new ArrayData([1.0, 2, 3], 3)],
            Targets = [new ArrayData(Arrays.Noise(1, 3, 4).Values, 3, 4) { Axes = "sample,node" }],
            Nodes = new ArrayData([0f, 0, 1, 0, 1, 1, 0, 1], 4, 2),
            Cells = new ArrayData([0.0, 1, 2, 0, 2, 3], 2, 3),
        };
        var options = new TrainingOptions { Epochs = 20, Settings = { ["width"] = "8", ["layers"] = "1" } };
        var model = Surrogate.Train(samples, options);
        static Samples At(double value) => new() { Parameters = [new ArrayData([value], 1)] };
        double Mean(double value) => model.Predict(At(value)).Array.Values.Average();
        double slope = (Mean(1.505) - Mean(1.495)) / 0.01;
        double gradient = model.GradientOfMean(At(1.5)).Parameters[0].Values[0];
        Assert.Equal(1, gradient / slope, 0.02);
        Assert.Equal([0], model.Predict(At(50)).UnusualSamples);
    }

    [Fact]
    public void Wrong_input_is_an_exception_that_says_what_is_wrong()
    {
        Assert.Contains("[2, 2]", Assert.Throws<ArgumentException>(() => new ArrayData([1.0, 2, 3], 2, 2)).Message);
        var misspelt = new TrainingOptions { Settings = { ["widht"] = "8" } };
        Assert.Contains("width", Assert.Throws<InputException>(() => Surrogate.Train(Data, misspelt)).Message);
        run.X.Values[36] = double.NaN;
        var refusal = Assert.Throws<InputException>(() => Surrogate.Train(Data, Options()));
        Assert.Contains("a NaN at index [1, 0, 1]", refusal.Message);
    }

    private static TrainingOptions Options() => new()
    {
        Epochs = 2,
        TestSamples = 10,
        Settings =
        {
            ["width"] = "8", ["layers"] = "1", ["heads"] = "2", ["modes"] = "6", ["batch"] = "4", ["lr"] = "3e-3",
        },
    };

    private sealed class Listener(Action<TrainingStatus> hear) : IProgress<TrainingStatus>
    {
        public void Report(TrainingStatus value) => hear(value);
    }
}
