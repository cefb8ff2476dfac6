using Eso.Formats;
using Eso.Storage;
using Eso.Tests.Geometry;
using static Eso.Tests.Cli.Arrays;

namespace Eso.Tests.Cli;

public sealed class GradientTests : IDisposable
{
    private readonly Workbench bench = new();

    public GradientTests()
    {
        bench.Write(
            ("x", Noise(1, 3, 16).Map(v => 20 + 4 * v)), ("p", Noise(2, 3, 2)),
            ("row", Noise(3, 3, 4)), ("c", Noise(4, 3, 16, 2)),
            ("f", Noise(5, 3, 5, 16)), ("u", Noise(6, 3, 5, 16, 2).Map(v => 3e5 + 5e3 * v)),
            ("y", Noise(7, 3, 16).Map(v => 1e-9 * v)),
            ("far", Noise(8, 3, 9)));
        bench.Write("mesh.vtu", Specimens.Square(3, jitter: 0.2));
        bench.Write("other.vtu", Specimens.Square(2, jitter: 0.2));
    }

    public void Dispose() => bench.Dispose();

    [Theory]
    [InlineData("--input ~/x.npy --param ~/p.npy", "--target ~/y.npy --mesh ~/mesh.vtu --normalise-input node",
        "input:x param:p")]
    [InlineData("--input ~/x.npy ~/row.npy@sample,x --coords ~/c.npy", "--target ~/y.npy --grid 4x4",
        "input:x input_2:row coords:c")]
    [InlineData("--input ~/x.npy --param ~/p.npy", "--target ~/u.npy --grid 4x4 --patch 3 --time query",
        "input:x param:p")]
    [InlineData("--input ~/f.npy@sample,time,node ~/x.npy", "--target ~/u.npy --mesh ~/mesh.vtu", "input:f input_2:x")]
    [InlineData("--input ~/x.npy --param ~/p.npy", "--target ~/far.npy --mesh ~/mesh.vtu --target-mesh ~/other.vtu",
        "input:x param:p")]
    [InlineData("--series ~/u.npy --input ~/f.npy@sample,time,node", "--grid 4x4 --history 2 --horizon 3",
        "input:f series:u")]
    [InlineData("--series ~/u.npy --param ~/p.npy", "--grid 4x4 --patch 2 --history 2 --horizon 3 --increments false",
        "param:p series:u")]
    public void Gradients_equal_finite_differences_of_predict(string inputs, string training, string sources)
    {
        TrainAndStir($"{inputs} {training} --modes 4 --test 1");
        var weights = Noise(9, bench.Prediction(inputs).Shape);
        bench.Write(("w", weights));
        double Sum() => bench.Prediction(inputs).Values.Zip(weights.Values, (a, b) => a * b).Sum();
        bench.Run($"gradient ~/model.eso {inputs} --weights ~/w.npy --out ~/g.npz").Succeeded();

        foreach (string[] names in sources.Split(' ').Select(pair => pair.Split(':')))
        {
            NdArray gradient = bench.Read($"g.npz:gradient_{names[0]}"), start = bench.Read($"{names[1]}.npy");
            // Of a series only the given frames count.
            var whole = Of(start.Shape, i => i[1] < gradient.Shape[1] ? gradient.At(i) : 0);
            double norm = Math.Sqrt(whole.Values.Sum(g => g * g));
            double step = 0.004 * (start.Values.Max() - start.Values.Min()) / 6;
            // Along the gradient, and as far again in a random direction.
            double[] random = Noise(10, start.Shape).Values;
            double[] direction = [.. whole.Values.Zip(random, (g, r) => g / norm + r / Math.Sqrt(random.Length))];
            double At(double t)
            {
                double[] moved = [.. start.Values.Zip(direction, (v, d) => v + t * d)];
                bench.Write((names[1], new NdArray(start.Shape, moved)));
                return Sum();
            }
            double slope = (At(step) - At(-step)) / (2 * step);
            Assert.Equal(whole.Values.Zip(direction, (g, d) => g * d).Sum() / norm, slope / norm, 0.01);
            bench.Write((names[1], start));
        }
    }

    [Fact]
    public void The_mean_and_the_misfit_are_weighted_sums()
    {
        TrainAndStir("--input ~/x.npy --target ~/x.npy --grid 4x4");
        double[] ours = bench.Prediction("--input ~/x.npy").Values, truth = bench.Read("x.npy").Values;
        double[] mask = Noise(1, 16).Values;
        (double[] Values, double[] Gradient) Run(string options)
        {
            var call = bench.Run($"gradient ~/model.eso --input ~/x.npy {options} --out ~/g.npy").Succeeded();
            return (call.Numbers("values"), bench.Read("g.npy").Values);
        }
        void Check(string options, Func<int, double> term, Func<int, double> slope)
        {
            bench.Write(("w", Of([3, 16], i => slope(16 * i[0] + i[1]))));
            var (values, gradient) = Run(options);
            double[] expected = Run("--weights ~/w.npy").Gradient;
            var sums = Enumerable.Range(0, 48).Select(term).Chunk(16).Select(terms => terms.Sum());
            Assert.Equal(sums, values, (a, b) => Math.Abs(a / b - 1) < 1e-4);
            Assert.Equal(48, gradient.Length);
            Assert.Equal(expected, gradient, (a, b) => Math.Abs(a - b) < 1e-4 * expected.Max());
        }
        bench.Write(("mask", new NdArray([16], mask)));
        Check("", i => ours[i] / 16, _ => 1.0 / 16);
        Check("--target ~/x.npy --weights ~/mask.npy",
            i => mask[i % 16] * Math.Pow(ours[i] - truth[i], 2) / 2, i => mask[i % 16] * (ours[i] - truth[i]));
    }

    [Fact]
    public void Weights_are_read_along_the_axes_that_are_named()
    {
        var w = Noise(1, 4, 4);
        bench.Write(("a", Noise(2, 3, 4, 4)), ("w", w), ("transposed", Of([4, 4], i => w.At([i[1], i[0]]))));
        TrainAndStir("--input ~/a.npy --target ~/a.npy");
        string Values(string weights) =>
            bench.Run($"gradient ~/model.eso --input ~/a.npy --weights {weights} --out ~/g.npy")
                .Json.GetProperty("values").GetRawText();
        Assert.Equal(Values("~/w.npy"), Values("~/transposed.npy@x,y"));
    }

    [Fact]
    public void Wrong_weights_and_outputs_are_refused()
    {
        bench.Train("--input ~/x.npy --param ~/p.npy --target ~/y.npy").Succeeded();
        const string Call = "gradient ~/model.eso --input ~/x.npy --param ~/p.npy";
        bench.Run($"{Call} --weights ~/far.npy --out ~/g.npz").Refused("[3, 9]", "[3, 16]");
        bench.Run($"{Call} --out ~/g.npy").Refused("holds one array", ".npz");
        bench.Run($"{Call} --misfit --out ~/g.npz").Refused("--target");
    }

    // With weights of order one, every path through the network counts.
    private void TrainAndStir(string options)
    {
        bench.Train($"{options} --layers 2").Succeeded();
        var (model, rng) = (bench.Model, new Rng(2));
        ModelFile.Save(model.WithWeights(weight => weight + (float)(0.2 * rng.NextGaussian())), bench["model.eso"]);
    }
}
