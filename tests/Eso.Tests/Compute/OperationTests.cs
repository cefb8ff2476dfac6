using Eso.Compute;
using Eso.Geometry;

namespace Eso.Tests.Compute;

/// <summary>Each operation alone, against plain loops and finite differences.</summary>
public sealed class OperationTests
{
    private readonly ParameterSet parameters = new();

    /// <summary>Layers, rows, columns, dilation and frames.</summary>
    public static TheoryData<int, int, int, int, int> Grids => new()
    {
        { 1, 1, 1, 1, 1 }, { 1, 1, 23, 1, 2 }, { 1, 1, 23, 3, 1 }, { 1, 11, 1, 1, 1 },
        { 1, 2, 2, 1, 3 }, { 1, 2, 2, 2, 1 }, { 1, 13, 29, 1, 1 }, { 1, 13, 29, 2, 2 }, { 1, 13, 29, 3, 1 },
        { 3, 5, 6, 1, 2 }, { 5, 3, 7, 2, 1 }, { 4, 1, 5, 1, 1 },
    };

    [Theory]
    [InlineData(1, 1, 1)]
    [InlineData(7, 3, 5)]
    [InlineData(15, 65, 93)]
    [InlineData(20, 64, 128)]
    [InlineData(811, 5, 19)]
    public void Linear(int nodes, int inputs, int outputs)
    {
        var layer = parameters.Linear("map", inputs, outputs);
        Check(Line(nodes), inputs, (ops, x) => ops.Linear(x, layer));
    }

    [Theory]
    [InlineData(1, 1, 1)]
    [InlineData(3, 5, 7)]
    [InlineData(2, 16, 16)]
    public void Head_linear(int heads, int width, int outputs)
    {
        var other = parameters.Linear("other", heads * width, heads * 3);
        var layer = parameters.Linear("map", width + 3, outputs);
        Check(Line(101), heads * width, (ops, x) => ops.HeadLinear([x, ops.Linear(x, other)], layer, heads));
    }

    [Theory]
    [InlineData(3)]
    [InlineData(16)]
    [InlineData(37)]
    public void Layer_norm(int channels)
    {
        var norm = parameters.Norm("norm", channels);
        Check(Line(401), channels, (ops, x) => ops.LayerNorm(x, norm));
    }

    [Theory]
    [InlineData(1)]
    [InlineData(19)]
    public void Gelu_and_silu(int channels)
    {
        var layer = parameters.Linear("map", channels, channels);
        Check(Line(101), channels, (ops, x) => ops.Linear(ops.Gelu(x), layer, addTo: ops.Silu(x)));
    }

    [Theory]
    [InlineData(1, 1)]
    [InlineData(3, 21)]
    [InlineData(2, 70)]
    public void Add_to_nodes(int frames, int channels)
    {
        var layer = parameters.Linear("time", 4, channels);
        Check(Line(9) with { Frames = frames }, channels, (ops, x) =>
        {
            var row = ops.Linear(ops.Input(InputKind.Time, 4), layer);
            return ops.AddToNodes(ops.Gelu(ops.AddToNodes(x, row)), row);
        });
    }

    [Theory]
    [MemberData(nameof(Grids))]
    public void Convolution(int layers, int rows, int columns, int dilation, int frames) =>
        CheckConvolution(new(SpectralDomain.Of(new Grid(layers, rows, columns), 1, dilation), frames), 3, 5, 2);

    [Theory]
    [InlineData(16, 16, 32)]
    [InlineData(17, 9, 19)]
    [InlineData(131, 1, 2)]
    public void Convolution_of_many_channels(int inputs, int first, int second) =>
        CheckConvolution(new(SpectralDomain.Of(new Grid(5, 6), 1)), inputs, first, second);

    // 3 · 49 windows of 36 · 403 floats, of which a band holds 124.
    [Fact]
    public void Convolution_in_several_bands()
    {
        var size = new SampleSize(SpectralDomain.Of(new Grid(8, 7), 1, dilation: 7), Frames: 3);
        CheckConvolution(size, inputs: 2, firstOutputs: 200, secondOutputs: 201, widestVector: 256);
    }

    [Theory]
    [MemberData(nameof(Grids))]
    public void Neighbour_statistics(int layers, int rows, int columns, int dilation, int frames) =>
        CheckStatistics(new(SpectralDomain.Of(new Grid(layers, rows, columns), 1, dilation), frames), 5);

    [Fact]
    public void Neighbour_statistics_where_neighbours_are_not_mutual()
    {
        var neighbours = new Neighbours([0, 3, 3, 4, 6], [1, 2, 3, 1, 1, 2]);
        CheckStatistics(new SampleSize(new SpectralDomain([1, 1, 1, 1], neighbours), Frames: 2), channels: 19);
    }

    [Theory]
    [InlineData(1, 1, 1, 1, 3, 1, true)]
    [InlineData(2, 2, 1, 2, 1, 4, true)]
    [InlineData(1, 50, 2, 3, 5, 7, false)]
    [InlineData(5, 6, 1, 2, 16, 16, true)]
    [InlineData(7, 9, 1, 1, 19, 37, true)]
    [InlineData(7, 9, 2, 2, 16, 32, true)] // the widths that are constants
    [InlineData(27, 29, 1, 2, 3, 5, true)] // four chunks of several tiles
    [InlineData(2, 3, 23, 3, 3, 5, true)] // two waves, which part within a frame
    public void Spectral_mix(int rows, int columns, int frames, int heads, int width, int modes, bool edgeTerm)
    {
        int channels = heads * width;
        var (gate, mixer) = Mixing(heads, width, modes, edgeTerm);
        Layer edge = parameters.Linear("e", channels, channels), value = parameters.Linear("v", channels, channels);
        Check(
            new(SpectralDomain.Of(new Grid(rows, columns), modes), frames), channels,
            (ops, x) => ops.SpectralMix(x, edgeTerm ? ops.Linear(x, edge) : null, ops.Linear(x, value), gate, mixer));
    }

    [Fact]
    public void Temperatures_outside_the_clamp()
    {
        var (gate, mixer) = Mixing(heads: 4, width: 3, modes: 6, edgeTerm: false);
        var network = new AdHoc(parameters, 12, (ops, x) => ops.SpectralMix(x, null, ops.Gelu(x), gate, mixer));
        float[] temperatures = [-1, 0.03f, 0.7f, 9];
        void SetTemperatures(float[] weights) => temperatures.CopyTo(gate.Temperature.In(weights));
        new Witness(network, Line(20, modes: 6), adjust: SetTemperatures).CheckCpu();
    }

    [Theory]
    [InlineData(0, 0, 0)]
    [InlineData(0, 0, 1)]
    [InlineData(0, 1, 0)]
    [InlineData(1, 0, 0)]
    public void Spectral_mix_of_one_tensor_in_several_roles(int key, int edge, int value)
    {
        var (gate, mixer) = Mixing(heads: 2, width: 3, modes: 5, edgeTerm: true);
        Check(Line(11, modes: 5), 6, (ops, x) =>
        {
            Tensor[] choices = [ops.Gelu(x), ops.Silu(x)];
            return ops.SpectralMix(choices[key], choices[edge], choices[value], gate, mixer);
        });
    }

    [Fact]
    public void Linear_maps_of_one_tensor_in_several_roles()
    {
        Layer square = parameters.Linear("square", 6, 6), joined = parameters.Linear("joined", 6, 2);
        Check(Line(11), 6, (ops, x) =>
        {
            var y = ops.Linear(x, square, addTo: x);
            return ops.HeadLinear([y, y], joined, heads: 2);
        });
    }

    [Fact]
    public void An_input_that_every_operation_uses()
    {
        var (gate, mixer) = Mixing(heads: 1, width: 5, modes: 4, edgeTerm: true);
        Layer first = Filter("first", 5, 5), second = Filter("second", 5, 5), norm = parameters.Norm("norm", 5);
        var joined = parameters.Linear("joined", 45, 3);
        Check(new(SpectralDomain.Of(new Grid(5, 7), 4)), 5, (ops, x) =>
        {
            var (shift, contrast) = ops.NeighbourStatistics(x);
            var (a, b) = ops.Convolve(x, first, second);
            var timed = ops.AddToNodes(x, ops.Silu(ops.Input(InputKind.Time, 5)));
            var mixed = ops.SpectralMix(x, x, x, gate, mixer);
            Tensor[] parts = [ops.Gelu(shift), contrast, a, b, timed, ops.LayerNorm(x, norm), ops.Gelu(x), mixed, x];
            return ops.HeadLinear(parts, joined, heads: 1);
        });
    }

    [Fact]
    public void Results_that_nothing_uses()
    {
        Layer first = Filter("first", 5, 5), second = Filter("second", 5, 5);
        Layer before = parameters.Linear("before", 5, 5), after = parameters.Linear("after", 5, 5);
        Check(new(SpectralDomain.Of(new Grid(5, 7), 1)), 5, (ops, x) =>
        {
            ops.Gelu(ops.Linear(x, before));
            var result = ops.NeighbourStatistics(ops.Convolve(x, first, second).Second).Contrast;
            ops.Linear(result, after);
            return result;
        });
    }

    [Fact]
    public void Features_that_nothing_uses()
    {
        var layer = parameters.Linear("time", 3, 3);
        Check(Line(4), 3, (ops, _) => ops.Linear(ops.Input(InputKind.Time, 3), layer));
    }

    private static SampleSize Line(int nodes, int modes = 1) => new(SpectralDomain.Of(new Grid(1, nodes), modes));

    private Layer Filter(string name, int inputs, int outputs, bool solid = false) =>
        parameters.UniformLayer(name, inputs, outputs, solid ? [3, 3, 3] : [3, 3]);

    private (Gate, Mixer) Mixing(int heads, int width, int modes, bool edgeTerm)
    {
        var gate = new Gate(parameters.Linear("gate", width, modes), parameters.Constant("temperature", 0.7, heads));
        if (edgeTerm)
        {
            gate = gate with
            {
                Edge = parameters.Linear("edge", width, modes),
                Alpha = parameters.Constant("alpha", 0.7, 1),
            };
        }
        var norm = parameters.Norm("spectral_norm", modes, width);
        return (gate, new NormMixer(norm, parameters.Uniform("mix", width, width, width)));
    }

    private void CheckConvolution(
        SampleSize size, int inputs, int firstOutputs, int secondOutputs, int widestVector = 512)
    {
        bool solid = size.Domain.Grid!.Layers > 1;
        var first = Filter("first", inputs, firstOutputs, solid);
        var second = Filter("second", inputs, secondOutputs, solid);
        var joined = parameters.Linear("joined", firstOutputs + secondOutputs, 3);
        Check(size, inputs, (ops, x) => Join(ops, ops.Convolve(x, first, second), joined), widestVector);
    }

    private void CheckStatistics(SampleSize size, int channels)
    {
        var joined = parameters.Linear("joined", 2 * channels, 3);
        Check(size, channels, (ops, x) => Join(ops, ops.NeighbourStatistics(x), joined));
    }

    private static Tensor Join(IOperations ops, (Tensor, Tensor) pair, Layer layer) =>
        ops.HeadLinear([pair.Item1, pair.Item2], layer, heads: 1);

    private void Check(
        SampleSize size, int features, Func<IOperations, Tensor, Tensor> forward, int widestVector = 512) =>
        new Witness(new AdHoc(parameters, features, forward), size).CheckCpu(widestVector);

    private sealed record AdHoc(ParameterSet Parameters, int Features, Func<IOperations, Tensor, Tensor> Body)
        : INetwork
    {
        public Tensor Forward(IOperations ops) => Body(ops, ops.Input(InputKind.Features, Features));
    }
}
