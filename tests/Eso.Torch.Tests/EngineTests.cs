using System.Numerics.Tensors;
using Eso.Compute;
using Eso.Compute.Cpu;
using Eso.Geometry;
using Eso.Networks;
using Eso.Tests.Compute;
using TorchSharp;

namespace Eso.Torch.Tests;

public class EngineTests
{
    private static readonly AdamStep Step =
        new(Number: 1, Rate: 1e-3, Beta1: 0.9, Beta2: 0.999, WeightDecay: 1e-5, Clip: 0.1);
    private static readonly EsoOptions Small = new(Width: 6, Layers: 2, Heads: 2, Modes: 5);

    [Theory, InlineData(true), InlineData(false)]
    public void Live_tensors_stay_level_over_steps_and_all_go_with_the_engine(bool onGrid)
    {
        var signature = new Signature(3, 2, GridDimensions: onGrid ? 2 : 0, Timed: true, Coordinates: 2);
        var network = new EsoNetwork(Small with { TimeModes = 2 }, signature);
        var domain = onGrid ? SpectralDomain.Of(new Grid(4, 5) { Periodic = true }, 5) : NetworkTests.RaggedMesh(11);
        var size = new SampleSize(domain, Frames: 3);
        var backend = TestLibtorch.Backend;

        // The scope keeps any forgotten tensor from the garbage collector, so that it is counted.
        using var scope = torch.NewDisposeScope();
        long before = torch.Tensor.TotalCount;
        using (var engine = backend.Create(network, size, Purpose.InputGradient, threads: 1, batch: 2))
        {
            engine.SetWeights(network.Parameters.Draw(0));
            var counts = new long[4];
            for (int step = 0; step < counts.Length; step++)
            {
                engine.Predict(new RandomWorkload(size, 3));
                engine.Differentiate(new RandomWorkload(size, 3));
                Assert.True(engine.Update(Step with { Soap = onGrid }) > 0);
                engine.GetWeights(new float[network.Parameters.Length]);
                counts[step] = torch.Tensor.TotalCount;
            }
            Assert.True(counts[0] > before);
            Assert.All(counts, count => Assert.Equal(counts[0], count));
        }
        Assert.Equal(before, torch.Tensor.TotalCount);
    }

    [Theory, InlineData(true), InlineData(false)]
    public void An_optimisers_state_goes_through_a_torch_engine_whole(bool soap)
    {
        var network = new EsoNetwork(Small, new Signature(3, 2, 2));
        var size = new SampleSize(SpectralDomain.Of(new Grid(4, 5), 5));
        float[] weights = network.Parameters.Draw(0);
        (float[] Weights, OptimiserState State) Train(
            IBackend backend, float[] start, OptimiserState state, int first, int steps)
        {
            using var engine = backend.Create(network, size, Purpose.Training, threads: 1, batch: 2);
            engine.SetWeights(start);
            if (state is not null)
                engine.RestoreOptimiser(state);
            for (int number = first; number < first + steps; number++)
            {
                engine.Differentiate(new RandomWorkload(size, 3));
                engine.Update(Step with { Number = number, Soap = soap });
            }
            float[] end = new float[start.Length];
            engine.GetWeights(end);
            return (end, engine.SaveOptimiser());
        }

        var half = Train(TestLibtorch.Backend, weights, null, first: 1, steps: 11);
        float[] whole = Train(TestLibtorch.Backend, weights, null, first: 1, steps: 13).Weights;
        float[] resumed = Train(TestLibtorch.Backend, half.Weights, half.State, first: 12, steps: 2).Weights;
        Assert.Equal(whole, resumed, (a, b) => Math.Abs(a - b) < 1e-6);
        // Entries without a gradient move by rounding noise alone, so the two back ends are compared in the norm.
        float[] onCpu = Train(new CpuBackend(), half.Weights, half.State, first: 12, steps: 2).Weights;
        Assert.True(TensorPrimitives.Distance(whole, onCpu) < 0.1 * TensorPrimitives.Distance(whole, half.Weights));
    }

    // Both optimisers get the same noise for gradients, so only their own arithmetic can differ.
    [Theory, InlineData(true), InlineData(false)]
    public void Updates_match_the_cpu_optimiser(bool soap)
    {
        _ = TestLibtorch.Backend;
        var parameters = new ParameterSet();
        parameters.Linear("a", 5, 5);
        parameters.UniformLayer("filters", 3, 4, 3, 3);
        parameters.Linear("b", 5, 5);
        float[] start = parameters.Draw(0);
        float[] ours = [.. start], theirs = new float[start.Length];
        float[] gradient = new float[start.Length];
        using var scope = torch.NewDisposeScope();
        var weights = Host.Upload(start, torch.CPU, start.Length);
        var slope = torch.zeros_like(weights);
        using var onTorch = new TorchAdamW(weights, slope, parameters.All, soap);
        using var team = new Team(1);
        Parameter[] matrices = [.. parameters.All.Where(parameter => soap && parameter.Shape.Length > 1)];
        Assert.Equal(soap ? 3 : 0, matrices.Length);
        var onCpu = new AdamW(ours, gradient, 1, [.. matrices.Select(matrix => (matrix, Soap.For(matrix, 128)))]);
        for (int number = 1; number <= 22; number++)
        {
            new Rng(number).Gaussians(start.Length).CopyTo(gradient, 0);
            slope.copy_(Host.Upload(gradient, torch.CPU, start.Length));
            var step = Step with { Number = number, Beta2 = 0.95, WeightDecay = 0.5, Soap = soap };
            Assert.Equal(onCpu.Update(team, step), onTorch.Update(step), 1e-4);
        }
        Host.Download(weights, theirs);
        double[] moved = [.. ours.Zip(start, (now, then) => (double)now - then)];
        Assert.InRange(PlainMath.RelativeError([.. theirs.Zip(start, (now, then) => now - then)], moved), 0, 1e-3);
    }

    [Fact]
    public void A_gradient_that_is_not_finite_leaves_the_weights()
    {
        var network = new EsoNetwork(Small, new Signature(3, 2, 0));
        var size = new SampleSize(NetworkTests.RaggedMesh(11));
        using var engine = TestLibtorch.Backend.Create(network, size, Purpose.Training, threads: 1, batch: 1);
        float[] weights = network.Parameters.Draw(0), after = new float[weights.Length];
        weights[0] = float.NaN;
        engine.SetWeights(weights);
        engine.Differentiate(new RandomWorkload(size, 1));
        Assert.False(double.IsFinite(engine.Update(Step)));
        engine.GetWeights(after);
        Assert.Equal(weights, after);
    }

    [Fact]
    public void Contrast_of_coordinates_survives_a_distant_origin()
    {
        var work = new FarAway(SpectralDomain.Of(new Grid(1, 6), 2));
        var size = new SampleSize(work.DomainOf(0));
        using var engine = TestLibtorch.Backend.Create(work, size, Purpose.Prediction, threads: 1, batch: 1);
        engine.Predict(work);
        Assert.Equal(6, work.Contrast.Length);
        Assert.All(work.Contrast, contrast => Assert.Equal(1.0 / 64, contrast, 1e-6));
    }

    // Nodes an eighth apart, from 4000 on.
    private sealed class FarAway(SpectralDomain domain) : INetwork, IWorkload
    {
        public float[] Contrast { get; } = new float[domain.Nodes];

        public ParameterSet Parameters { get; } = OneParameter();

        public int Items => 1;

        public Compute.Tensor Forward(IOperations ops) =>
            ops.NeighbourStatistics(ops.Input(InputKind.Coordinates, 1)).Contrast;

        public SpectralDomain DomainOf(int item) => domain;

        public void Load(int item, InputKind kind, Matrix input) =>
            input.CopyFrom([.. Enumerable.Range(0, input.Rows).Select(i => 4000 + i / 8f)]);

        public void Score(int item, Matrix output, Matrix gradient) => output.CopyTo(Contrast);

        private static ParameterSet OneParameter()
        {
            var parameters = new ParameterSet();
            parameters.Constant("unused", 0, 1);
            return parameters;
        }
    }
}
