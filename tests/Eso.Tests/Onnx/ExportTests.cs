using Eso.Data;
using Eso.Formats;
using Eso.Geometry.Algebra;
using Eso.Predictors;
using Eso.Predictors.Neural;
using Eso.Predictors.Reduced;
using Eso.Storage;
using Eso.Tests.Cli;
using Eso.Tests.Geometry;
using Microsoft.ML.OnnxRuntime;
using Onnx;
using Xunit.Abstractions;
using static Eso.Tests.Cli.Arrays;

namespace Eso.Tests.Onnx;

/// <summary>
/// ONNX Runtime against `eso predict`, on noise or on smooth data. A source is written NAME=SHAPE[@AXES].
/// </summary>
public sealed class ExportTests(ITestOutputHelper log) : IDisposable
{
    private const string Plane = "input=6x5x7 target=6x5x7", Nodes = "input=6x25 target=6x25";
    private const string Mesh = "--mesh ~/mesh.vtu ", Reduced = "--model reduced --out ~/model.eso";
    private const string Solid = "input=6x3x4x5@sample,z,y,x target=6x3x4x5@sample,z,y,x", InTime = "@sample,time,y,x";
    private const string Query = $"input=6x5x7 target=6x3x5x7{InTime}";
    private const string Signal = $"input=6x3x5x7{InTime} target=6x3x5x7{InTime}";
    private const string Moving = "input=6x5x7 coords=6x5x7x2@sample,y,x,channel param=6x2 target=6x5x7";
    private const string Forced =
        $"input=6x6x5x7{InTime} input_2=6x5x7 param=6x2 series=6x6x5x7{InTime} series_2=6x6x5x7{InTime}";

    private readonly Workbench bench = new();

    public void Dispose() => bench.Dispose();

    [Theory]
    [InlineData("input=6x12 target=6x12", "")]
    [InlineData("input=6x12 target=6x12", "--periodic --dilation 2")]
    [InlineData(Plane, "--periodic --stencil 24")]
    [InlineData(Plane, "--dilation 2 --stencil 4 --positions distances coordinates")]
    [InlineData("input=6x64x64 target=6x64x64", "--width 32 --layers 4 --modes 32")]
    [InlineData(Solid, "")]
    [InlineData(Solid, "--periodic")]
    [InlineData(Solid, "--patch 2")]
    [InlineData(Plane, "--patch 3 --normalise-input node --normalise-target node")]
    [InlineData("input=6x4x8 target=6x4x8", "--patch 2 --periodic")]
    [InlineData(Plane, "--blend 0.3 --statistics shift --positions none")]
    [InlineData(Plane, "--edge-blocks 1 --statistics contrast --normalise-input none")]
    [InlineData(Plane, "--block plain")]
    [InlineData(Plane, "--modal fourier --periodic --layers 2 --mixer-blocks 1")]
    [InlineData(Nodes, Mesh + "--modal basis")]
    [InlineData(Moving, "--geometry-gate")]
    [InlineData(Moving, "--patch 2")]
    [InlineData(
        "input=6x2x7x5@sample,channel,x,y input_2=6x5@sample,y target=6x7x2x5@sample,x,channel,y target_2=6x5x7", "")]
    [InlineData($"input=6x2x5x7x2{InTime},channel target=6x3x5x7{InTime}", "")]
    [InlineData("input=6x35 target=6x35", "--grid 5x7")]
    [InlineData(Nodes, Mesh + "--neighbours 5 --geometry-gate")]
    [InlineData("param=6 target=6x25", Mesh)]
    [InlineData("param=6x2 target=6 target_2=6", "")]
    [InlineData("input=6x5x7 target=6", "")]
    [InlineData("input=6x25 target=6 target_2=6x25", Mesh)]
    [InlineData("input=6x16 target=6x16", Mesh)]
    [InlineData("param=6x2 target=6x16 target_2=6x25", Mesh)]
    [InlineData("input=6x25 target=6x16",
        Mesh + "--target-mesh ~/small.vtu --layers 3 --bridge-block 1 --normalise-target node")]
    [InlineData("input=6x5x7 target=6x16", "--target-mesh ~/small.vtu")]
    [InlineData(Query, "--normalise-target entry")]
    [InlineData(Query, "--time space-time --patch 2")]
    [InlineData(Signal, "--normalise-input entry --normalise-target entry --geometry-gate")]
    [InlineData(Signal, "--time query")]
    [InlineData("param=6x3@sample,time target=6x25x3@sample,node,time", Mesh)]
    [InlineData("series=6x6x12", "--horizon 3 --increments false")]
    [InlineData(Forced, "--history 2 --horizon 3 --patch 2 --normalise-input node --normalise-target node")]
    [InlineData(Plane, "--model hpm")]
    [InlineData(Nodes, Mesh + "--model transolver")]
    [InlineData("input=6x25 target=6x16", Mesh + "--target-mesh ~/small.vtu --layers 3 --model norm")]
    [InlineData(Query, "--model fno --modes 2")]
    [InlineData(Solid, "--model fno --modes 2 --periodic")]
    public void The_runtime_predicts_as_eso_does(string sources, string options) =>
        AssertAgreement(Train(sources, options, x => (float)(1 + 2 * x)));

    [Fact]
    public void Float64_keeps_a_small_variation_about_a_large_value() =>
        AssertAgreement(Train("input=6x12 series=6x5x12", "--horizon 3", x => 101325 + 0.1 * x), float64: true);

    [Theory]
    [InlineData("param=20x2 target=20x5x7")]
    [InlineData("param=20 target=20x25", Mesh)]
    [InlineData("param=20x30 target=20x25", Mesh)]
    [InlineData("param=20x2 target=20 target_2=20")]
    [InlineData("input=20x5x7 target=20")]
    [InlineData("input=20x25 param=20x2 target=20 target_2=20x25", Mesh)]
    [InlineData("param=20x2 target=20x16 target_2=20x25", Mesh)]
    [InlineData("input=20x25 target=20x16", Mesh + "--target-mesh ~/small.vtu")]
    [InlineData("input=20x5x7 coords=20x5x7x2@sample,y,x,channel param=20x2 target=20x5x7")]
    [InlineData("input=20x2x7x5@sample,channel,x,y input_2=20x5@sample,y target=20x7x2x5@sample,x,channel,y")]
    [InlineData($"input=20x5x7 target=20x3x5x7{InTime} target_2=20")]
    [InlineData($"input=20x3x5x7{InTime} input_2=20x5x7 target=20x3x5x7{InTime}")]
    [InlineData($"input=20x2x5x7x2{InTime},channel target=20x3x5x7{InTime}")]
    [InlineData("param=20x3@sample,time target=20x25x3@sample,node,time", Mesh)]
    [InlineData($"input=20x3x5x7{InTime} param=20x2 target=20x3x5x7{InTime}")]
    [InlineData("series=8x6x12", "--horizon 3")]
    [InlineData(Forced, "--history 2 --horizon 3")]
    public void The_runtime_predicts_as_a_reduced_predictor_does(string sources, string options = "") =>
        AssertAgreement(TrainReduced(sources, options), float64: true, tolerance: 1e-5);

    [Theory]
    [InlineData(nameof(KernelShape.Linear))]
    [InlineData(nameof(KernelShape.Matern3))]
    [InlineData(nameof(KernelShape.Matern5))]
    [InlineData(nameof(KernelShape.Gauss))]
    public void Every_kernel_agrees_with_a_split_size_and_on_both_sides_of_a_floor(string shape)
    {
        string sources = TrainReduced("param=20x2 target=20x5x7", "");
        var model = bench.Model;
        var reduced = (ReducedPredictor)model.Predictor;
        var basis = reduced.Fields[0].Basis;
        Dense Random(int rows, int columns) => new(Noise(columns, rows, columns).Values, 0, rows, columns, columns);
        GaussianProcess Process(int outputs) => new(
            new Kernel(Enum.Parse<KernelShape>(shape), [0.3, 0.7], Trend: 0.1, Nugget: 1e-6),
            Noise(1, outputs).Values, Random(4, outputs));
        double floor = bench.Read("param.npy").Values.Chunk(2).Take(3).Average(row => row[0]);
        var scaling = new InputScaling([floor, 0], [0.2, 2], [1.3, 0.9]);
        Regressor[] regressors =
        [
            new(scaling, Random(4, 2), [Process(basis.Count), Process(1)], SplitsSize: true) { Weight = 1.0 / 3 },
            new(scaling, Random(4, 2), [Process(basis.Count)], SplitsSize: false) { Weight = 2.0 / 3 },
        ];
        reduced = reduced with { Fields = [new(basis, regressors)] };
        ModelFile.Save(model with { Predictor = reduced }, bench["model.eso"]);
        AssertAgreement(sources, float64: true, tolerance: 1e-12);
    }

    [Theory]
    [InlineData("input=20x25 param=20x2 target=20 target_2=20x25", Mesh, 0.3, 0.6)]
    [InlineData(Forced, "--history 2 --horizon 3", 0.3, 0)]
    [InlineData(Forced, "--history 2 --horizon 3", 1, 0.6)]
    public void The_runtime_predicts_as_a_blend_does(string sources, string options, double first, double second) =>
        AssertAgreement(TrainBlend(sources, options, [first, second]), float64: true);

    [Fact]
    public void A_part_without_a_share_may_overflow()
    {
        string sources = TrainBlend("param=20x2 target=20x5x7 target_2=20x5x7", "", [1, 0.4]);
        var model = bench.Model;
        var fields = ((BlendedPredictor)model.Predictor).Reduced.Fields;
        var huge = fields[0].Regressors[0] with { Weight = double.MaxValue };
        fields[0] = fields[0] with { Regressors = [huge] };
        Assert.DoesNotContain(fields[0].At([2, 2]), double.IsFinite);
        ModelFile.Save(model, bench["model.eso"]);
        AssertAgreement(sources, float64: true);
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void The_graph_takes_a_parameters_logarithm_itself(bool isReduced)
    {
        bench.Write(("param", Of([12, 2], at => at[1] == 0 ? (float)Math.Pow(2, 5 * at[0] % 12) : at[0] % 5 - 2)));
        var rows = bench.Read("param.npy").Values.Chunk(2).Select(p => $"{p[0]},{p[1]},{9 + Math.Log2(p[0]) + p[1]}");
        File.WriteAllLines(bench["doe.csv"], ["a,b,y", .. rows]);
        const string Runs = "--runs ~/doe.csv --param a b --target y --test 0";
        (isReduced ? bench.Run($"train {Runs}", Reduced) : bench.Train($"{Runs} --epochs 10")).Succeeded();
        Assert.True(bench.Model.Schema.Parameters[0].Parameter.IsLogarithmic);
        AssertAgreement("--param ~/param.npy");
    }

    [Theory]
    [InlineData("--width 8 --layers 1 --epochs 2")]
    [InlineData("--model reduced")]
    public void A_masked_region_may_be_NaN_in_the_inputs_and_is_so_in_the_output(string model)
    {
        bench.Write(("series", Of([8, 5, 6], at => at[2] == 1 ? double.NaN : (float)Math.Sin(at.Sum()))));
        bench.Run($"train --series ~/series.npy --horizon 3 {model} --out ~/model.eso").Succeeded();
        bench.Predict("--series ~/series.npy[:1]").Succeeded();
        Export("--float64").Succeeded();
        double[] Stored(string name) => Source.Parse(bench[name]).ReadField(null, 0, 0).Values;
        using var session = new InferenceSession(bench["model.onnx"]);
        using var first = OrtValue.CreateTensorValueFromMemory(Stored("series.npy[0,0]"), [1, 1, 6]);
        using var run = new RunOptions();
        using var results = session.Run(run, ["series"], [first], ["prediction"]);
        double[] actual = results[0].GetTensorDataAsSpan<double>().ToArray();
        Assert.Equal(Stored("prediction.npy"), actual, (a, b) => a.Equals(b) || Math.Abs(a - b) < 1e-4);
        Assert.Equal(3, actual.Count(double.IsNaN));
    }

    [Fact]
    public void Samples_come_first_wherever_the_sources_had_them()
    {
        Train("input=7x5x6@x,y,sample input_2=5x7@y,x param=6x2 target=5x6x7@y,sample,x", "");
        var json = Export().Succeeded().Json;
        string Shape(string side, string name) =>
            json.GetProperty(side).GetProperty(name).GetProperty("shape").GetRawText();
        string[] inputs = [Shape("inputs", "input"), Shape("inputs", "input_2"), Shape("inputs", "param")];
        Assert.Equal(["""["batch",7,5]""", """["batch",5,7]""", """["batch",2]"""], inputs);
        Assert.Equal("""["batch",5,7]""", Shape("outputs", "prediction"));
        var file = Exported();
        var notes = file.MetadataProps.ToDictionary(entry => entry.Key, entry => entry.Value);
        Assert.Equal(("sample,x,y", "[batch, 5, 7]"), (notes["input.axes"], notes["prediction.shape"]));
        Assert.Matches(@"^\d+\.\d+\.\d+$", notes["eso_version"]);
        Assert.Equal([("", 17L)], file.OpsetImport.Select(set => (set.Domain, set.Version)));
    }

    [Fact]
    public void A_rollouts_steps_share_their_weights()
    {
        int Constants(int horizon)
        {
            Train("series=6x6x12", $"--horizon {horizon}");
            Export().Succeeded();
            var tensors = Exported().Graph.Initializer;
            return tensors.Count(tensor => tensor.DataType == (int)TensorProto.Types.DataType.Float);
        }
        int once = Constants(1);
        Assert.NotEqual(0, once);
        Assert.Equal(once, Constants(4));
    }

    [Fact]
    public void A_mesh_for_each_sample_is_refused()
    {
        for (int i = 0; i < 3; i++)
        {
            var mesh = Specimens.Square(3 + i, jitter: 0.3);
            bench.Write($"own{i}.vtu", mesh, ("x", Noise(i, mesh.Nodes)), ("y", Noise(9 + i, mesh.Nodes)));
        }
        bench.Train("--input ~/own*.vtu:x --target ~/own*.vtu:y --modes 4 --test 1").Succeeded();
        Export().Refused("model.onnx", "a mesh for each sample", "eso predict");
        Assert.False(File.Exists(bench["model.onnx"]));
    }

    [Fact]
    public void The_model_is_never_replaced_and_other_formats_are_refused()
    {
        Train(Plane, "");
        File.Copy(bench["model.eso"], bench["model.onnx"]);
        EsoCall.Run("export", bench["model.onnx"], "--out", bench["model.onnx"]).Refused("model.onnx");
        Assert.Equal(bench.Bytes(), bench.Bytes("model.onnx"));
        EsoCall.Run("export", bench["model.eso"], "--out", bench["model.pt"]).Refused("model.pt", ".onnx");
    }

    private static NdArray Start(NdArray array, IEnumerable<int> shape) => Of([.. shape], index => array.At(index));

    private EsoCall Export(params string[] more) =>
        EsoCall.Run(["export", bench["model.eso"], "--out", bench["model.onnx"], "--json", .. more]);

    private ModelProto Exported() => ModelProto.Parser.ParseFrom(bench.Bytes("model.onnx"));

    // Every source is a smooth function of the same two numbers for each sample, so a kernel's weights grow large.
    private static NdArray Smooth(int seed, int[] shape)
    {
        var causes = Noise(7, shape[0], 2);
        return Of(shape, at =>
        {
            double place = seed + at.Skip(1).Select((i, axis) => i * (0.9 + 0.4 * axis)).Sum();
            return 2 + Math.Sin(place + 0.3 * causes.At(at[0], 0)) * Math.Exp(0.2 * causes.At(at[0], 1));
        });
    }

    private static string InputsAmong(List<string> flags) =>
        string.Join(' ', flags.Where(flag => !flag.StartsWith("--target", StringComparison.Ordinal)));

    // Returns each source's option.
    private List<string> Write(string sources, Func<int, int[], NdArray> values)
    {
        bench.Write("mesh.vtu", Specimens.Square(4, jitter: 0.3));
        bench.Write("small.vtu", Specimens.Square(3, jitter: 0.3));
        var flags = new List<string>();
        foreach (string[] parts in sources.Split(' ').Select(source => source.Split('=', '@')))
        {
            bench.Write((parts[0], values(flags.Count, [.. parts[1].Split('x').Select(int.Parse)])));
            flags.Add($"--{parts[0].Split('_')[0]} ~/{parts[0]}.npy{(parts.Length > 2 ? "@" + parts[2] : "")}");
        }
        return flags;
    }

    private string TrainReduced(string sources, string options)
    {
        var flags = Write(sources, Smooth);
        bench.Run($"train {string.Join(' ', flags)} {options}", Reduced).Succeeded();
        return InputsAmong(flags);
    }

    private string TrainBlend(string sources, string options, double[] shares)
    {
        TrainReduced(sources, options);
        var reduced = (ReducedPredictor)bench.Model.Predictor;
        string inputs = TrainNetwork(Write(sources, Smooth), options);
        var model = bench.Model;
        var blend = new BlendedPredictor((NeuralPredictor)model.Predictor, reduced, shares);
        ModelFile.Save(model with { Predictor = blend }, bench["model.eso"]);
        return inputs;
    }

    private string Train(string sources, string options, Func<double, double> unit = null) =>
        TrainNetwork(Write(sources, (seed, shape) => Noise(seed, shape).Map(unit ?? (x => x))), options);

    // Returns the options that name the inputs. The weights are shaken, so that every term of the network matters.
    private string TrainNetwork(List<string> flags, string options)
    {
        bool headless = options.Contains("plain") || options.Contains("fno") || options.Contains("model norm");
        string heads = headless ? "" : " --heads 2";
        string defaults = $"--width 8 --layers 2 --modes 5 --epochs 1 --out ~/model.eso{heads}";
        bench.Run($"train {string.Join(' ', flags)} {options}", defaults).Succeeded();
        var (model, rng) = (bench.Model, new Rng(1));
        float Shaken(float w) => w + (float)(0.6 * rng.NextGaussian() / Math.Sqrt(model.Settings.Width!.Value));
        ModelFile.Save(model.WithWeights(Shaken), bench["model.eso"]);
        return InputsAmong(flags);
    }

    // The largest error, against the root mean square of how the prediction differs from sample to sample.
    private void AssertAgreement(string sources, bool float64 = false, double tolerance = 1e-4)
    {
        var expected = bench.Prediction(sources);
        int length = expected.Values.Length / expected.Shape[0];
        var halfSquares = expected.Values.Skip(length).Zip(expected.Values, (a, b) => (a - b) * (a - b) / 2);
        double variation = Math.Sqrt(halfSquares.Average());
        Export(float64 ? ["--float64"] : []).Succeeded();
        using var settings = new SessionOptions { IntraOpNumThreads = 1 };
        using var session = new InferenceSession(bench["model.onnx"], settings);
        using var run = new RunOptions();
        foreach (int batch in (int[])[1, 3])
        {
            OrtValue Feed(string name)
            {
                int[] wanted = [batch, .. session.InputMetadata[name].Dimensions[1..]];
                var (shape, values) = Start(bench.Read(name + ".npy"), wanted);
                long[] lengths = Array.ConvertAll(shape, n => (long)n);
                return float64
                    ? OrtValue.CreateTensorValueFromMemory(values, lengths)
                    : OrtValue.CreateTensorValueFromMemory(Array.ConvertAll(values, x => (float)x), lengths);
            }
            var inputs = session.InputNames.ToDictionary(name => name, Feed);
            using var results = session.Run(run, inputs, ["prediction"]);
            inputs.Values.ToList().ForEach(input => input.Dispose());
            Assert.Equal([batch, .. expected.Shape[1..]], results[0].GetTensorTypeAndShape().Shape.Select(n => (int)n));
            double[] actual = float64
                ? results[0].GetTensorDataAsSpan<double>().ToArray()
                : Array.ConvertAll(results[0].GetTensorDataAsSpan<float>().ToArray(), x => (double)x);
            double error = actual.Zip(expected.Values, (a, b) => Math.Abs(a - b)).Aggregate(Math.Max) / variation;
            log.WriteLine($"disagreement {error:e2}");
            Assert.True(error < tolerance, $"Batch {batch}: {error}");
        }
    }
}
