using Eso.Compute;
using Eso.Compute.Cpu;
using Eso.Geometry;
using Eso.Networks;
using Eso.Tests.Compute;
using static Eso.Tests.Networks.Variants;

namespace Eso.Tests.Networks;

/// <summary>Each variant's output against plain loops, and its gradients against finite differences.</summary>
public class VariantTests
{
    [Theory]
    [InlineData("both"), InlineData("shift"), InlineData("contrast"), InlineData("none")]
    [InlineData("edge blocks"), InlineData("geometry"), InlineData("modal")]
    [InlineData("blend"), InlineData("plain"), InlineData("plain without edges")]
    public void Variant_on_a_mesh_and_on_a_grid(string variant)
    {
        var (options, signature) = Variants.Named(variant);
        Check(options, signature, new SampleSize(RandomMesh(23, 5)));
        Check(options, signature with { GridDimensions = 2 }, new SampleSize(SpectralDomain.Of(new Grid(3, 5), 5)));
    }

    [Theory, InlineData(1, 1, 7, 1), InlineData(1, 5, 6, 1), InlineData(1, 8, 5, 2), InlineData(3, 2, 5, 1)]
    public void Periodic_grid(int layers, int rows, int columns, int dilation)
    {
        var grid = new Grid(layers, rows, columns) { Periodic = true };
        var size = new SampleSize(SpectralDomain.Of(grid, 5, dilation));
        Check(Small, OnMesh with { GridDimensions = grid.Lengths.Length }, size);
    }

    [Fact]
    public void Fourier_term()
    {
        var grid = new Grid(5, 6) { Periodic = true };
        var options = Small with { Modal = ModalTerm.Fourier, Frequencies = FourierAxis.Counts(grid, 2) };
        Check(options, OnMesh with { GridDimensions = 2 }, new SampleSize(SpectralDomain.Of(grid, 5)));
    }

    [Theory, InlineData(4, 4), InlineData(8, 8), InlineData(24, 24), InlineData(48, 48)]
    public void Stencil(int points, int neighboursOfTheCentre)
    {
        var grid = new Grid(7, 7);
        var domain = new SpectralDomain(GridBasis.Evaluate(grid, 5), grid.Stencil(1, points), grid);
        Assert.Equal(neighboursOfTheCentre, domain.Neighbours.Count(24));
        Check(Small with { Layers = 1 }, OnMesh with { GridDimensions = 2 }, new SampleSize(domain));
    }

    [Theory, InlineData(17, 29, 1), InlineData(400, 9, 1), InlineData(11, 410, 2)]
    public void Bridge(int from, int to, int frames)
    {
        var size = new SampleSize(RandomMesh(from, 5), frames, Target: RandomMesh(to, 5));
        Check(Small with { Layers = 3, BridgeBlock = 1 }, OnMesh, size);
    }

    [Theory, InlineData(7, 5), InlineData(37, 3)]
    public void Space_time_blocks(int nodes, int frames) =>
        Check(Small with { TimeModes = 3 }, OnMesh with { Timed = true }, new SampleSize(RandomMesh(nodes, 5), frames));

    [Fact]
    public void Blend_of_one_is_the_network_without_edges()
    {
        var size = new SampleSize(RandomMesh(19, 5));
        var blended = new EsoNetwork(Small with { Blend = 1 }, OnMesh);
        var plain = new EsoNetwork(Small with { Statistics = Statistics.None }, OnMesh);
        Assert.Equal(Output(plain, size), Output(blended, size), (a, b) => Math.Abs(a - b) < 1e-6);
        Assert.NotEqual(Output(plain, size), Output(new EsoNetwork(Small with { Blend = 0.5f }, OnMesh), size));
    }

    // The paper's second theorem. With a mixer that returns S = identity whatever it is given, Y is B itself.
    [Theory, InlineData(true), InlineData(false)]
    public void Inputs_that_agree_at_a_node_get_different_gates_there_only_through_the_edge_term(bool edges)
    {
        var domain = RandomMesh(12, 4);
        var network = new GateReader(edges ? Statistics.Both : Statistics.None);
        float[] weights = RandomWorkload.Weights(network.Parameters);
        float[] features = new Rng(8).Gaussians(12 * 4);
        network.ShowGate(weights);
        using var engine = new CpuEngine(network, new SampleSize(domain), Purpose.Prediction, threads: 1);
        engine.SetWeights(weights);
        float[] GateAtNodeZero()
        {
            var work = new OneSample(domain, features);
            engine.Predict(work);
            return work.Output[..4];
        }

        float[] before = GateAtNodeZero();
        int stranger = Enumerable.Range(1, 11).First(node => !domain.Neighbours.Of(0).Contains(node));
        features[4 * stranger] += 1;
        Assert.Equal(before, GateAtNodeZero());
        features[4 * domain.Neighbours.Of(0)[0]] += 1;
        Assert.Equal(edges, before.Zip(GateAtNodeZero(), (a, b) => Math.Abs(a - b)).Max() > 1e-4);
    }

    internal static SpectralDomain RandomMesh(int nodes, int modes)
    {
        var rng = new Rng(nodes);
        int[] table = [.. Enumerable.Range(0, nodes * 3).Select(i => (i / 3 + 1 + rng.Next(nodes - 1)) % nodes)];
        return new SpectralDomain(rng.Gaussians(nodes * modes), Neighbours.OfTable(table, nodes));
    }

    private static void Check(EsoOptions options, Signature signature, SampleSize size)
    {
        // The widest vectors may be emulated, which is too slow for many nodes.
        int nodes = size.Domain.Nodes + (size.Target?.Nodes ?? 0);
        new Witness(new EsoNetwork(options, signature), size, items: 1).CheckCpu(widestVector: nodes > 100 ? 256 : 512);
    }

    private static float[] Output(EsoNetwork network, SampleSize size)
    {
        using var engine = new CpuEngine(network, size, Purpose.Prediction, threads: 1);
        var workload = new RandomWorkload(size, 1);
        engine.SetWeights(network.Parameters.Draw(0));
        engine.Predict(workload);
        Assert.NotEmpty(workload.Outputs[0]);
        return workload.Outputs[0];
    }

    private sealed class GateReader : INetwork
    {
        private readonly Layer key;
        private readonly EdgeGate gate;
        private readonly NormMixer mixer;

        public GateReader(Statistics statistics)
        {
            key = Parameters.Linear("key", 4, 4);
            gate = new EdgeGate(Parameters, "block", new EsoOptions(4, 1, 1, 4) { Statistics = statistics }, OnMesh);
            mixer = new NormMixer(Parameters.Norm("norm", 4, 4), Parameters.Constant("mix", 0, 4, 4));
        }

        public ParameterSet Parameters { get; } = new();

        public void ShowGate(float[] weights)
        {
            mixer.Norm.Weight.In(weights).Clear();
            // The norm's bias and the mix are both the identity.
            for (int i = 0; i < 4 * 4; i++)
            {
                float entry = i / 4 == i % 4 ? 1 : 0;
                mixer.Norm.Bias.In(weights)[i] = entry;
                mixer.Mix.In(weights)[i] = entry;
            }
        }

        public Tensor Forward(IOperations ops)
        {
            var x = ops.Linear(ops.Input(InputKind.Features, 4), key);
            return ops.SpectralMix(x, gate.EdgeFeatures(ops, x, []), x, gate.Weights, mixer);
        }
    }

    private sealed class OneSample(SpectralDomain domain, float[] features) : IWorkload
    {
        public float[] Output { get; } = new float[features.Length];

        public int Items => 1;

        public SpectralDomain DomainOf(int item) => domain;

        public void Load(int item, InputKind kind, Matrix input) => input.CopyFrom(features);

        public void Score(int item, Matrix output, Matrix gradient) => output.CopyTo(Output);
    }
}
