using Eso.Cli.Benchmarks;
using Eso.Compute;
using Eso.Compute.Cpu;
using Eso.Geometry;
using Eso.Networks;
using Eso.Predictors.Neural;

namespace Eso.Tests.Compute;

public sealed class CpuEngineTests
{
    private const long AllSmall = long.MaxValue, AllLarge = 0;

    private static readonly EsoNetwork Network =
        new(new EsoOptions(10, 2, 2, 7) { Modal = ModalTerm.Basis }, new Signature(3, 2, 2, Timed: true));

    private static readonly SampleSize Size = new(SpectralDomain.Of(new Grid(27, 29), 7), Frames: 2);

    [Theory]
    [InlineData(AllSmall)]
    [InlineData(AllLarge)]
    public void Gives_the_same_bits_on_any_threads_and_for_any_batch_hint(long smallSample)
    {
        int[] Train(int threads, int batch)
        {
            using var engine = Start(threads, batch, smallSample);
            var workload = new RandomWorkload(Size, items: 5);
            for (int step = 0; step < 2; step++)
            {
                engine.Differentiate(workload);
                Assert.InRange(engine.Update(new OneCycle(1e-2).AtStep(step + 1, step, 10)), 1e-3, 1e9);
            }
            engine.Predict(workload);
            float[] weights = new float[Network.Parameters.Length], gradient = new float[weights.Length];
            engine.GetWeights(weights);
            engine.GetGradient(gradient);
            Assert.All(workload.Outputs, Assert.NotEmpty);
            var outputs = workload.Outputs.SelectMany(y => y);
            return [.. weights.Concat(gradient).Concat(outputs).Select(BitConverter.SingleToInt32Bits)];
        }

        int[] expected = Train(1, 1);
        foreach (var (threads, batch) in new[] { (1, 5), (2, 1), (2, 4), (3, 1), (3, 5), (5, 1), (5, 64), (9, 1) })
            Assert.True(expected.SequenceEqual(Train(threads, batch)), $"{threads} threads, batch {batch}");
    }

    [Theory]
    [InlineData(AllSmall)]
    [InlineData(AllLarge)]
    public void Several_threads_match_the_witness(long smallSample)
    {
        var network = new EsoNetwork(new EsoOptions(4, 1, 2, 3), new Signature(2, 1, 2));
        var size = new SampleSize(SpectralDomain.Of(new Grid(17, 23), 3));
        using var engine = new CpuEngine(
            network, size, Purpose.InputGradient, threads: 4, batch: 2, smallSampleFloats: smallSample);
        new Witness(network, size).Check(engine, Purpose.InputGradient, "4 threads");
    }

    // Counts the calling thread alone, as other tests allocate meanwhile. On one thread that is all of the work.
    [Theory]
    [InlineData(1, AllSmall)]
    [InlineData(1, AllLarge)]
    [InlineData(2, AllSmall)]
    [InlineData(2, AllLarge)]
    public void A_warm_step_allocates_nothing(int threads, long smallSample)
    {
        using var engine = Start(threads, 2, smallSample);
        var workload = new SyntheticWorkload(Size.Domain, 2);
        var recipe = new OneCycle(1e-3);
        long fewest = long.MaxValue;
        for (int step = 0; step < 5; step++)
        {
            long before = GC.GetAllocatedBytesForCurrentThread();
            engine.Differentiate(workload);
            engine.Update(recipe.AtStep(step + 1, step, 5));
            engine.Predict(workload);
            fewest = Math.Min(fewest, GC.GetAllocatedBytesForCurrentThread() - before);
        }
        Assert.Equal(0, fewest);
    }

    [Theory]
    [InlineData(27, 29, 2)]
    [InlineData(29, 27, 1)]
    public void Refuses_a_domain_that_it_was_not_planned_for_and_goes_on_working(int rows, int columns, int dilation)
    {
        using var engine = Start(threads: 2, batch: 2, AllSmall);
        var other = new SyntheticWorkload(SpectralDomain.Of(new Grid(rows, columns), 7, dilation), 3);
        Assert.Throws<ArgumentOutOfRangeException>(() => engine.Differentiate(other));
        engine.Differentiate(new SyntheticWorkload(Size.Domain, 3));
        Assert.InRange(engine.Update(Timing.Update), 1e-3, 1e9);
    }

    [Theory]
    [InlineData(5, 0)]
    [InlineData(9, 1)]
    public void Counts_the_multiply_adds_of_the_definition(int modes, int gatesAgain)
    {
        const int N = 64, C = 8, H = 2, D = C / H, Features = 3;
        var network = new EsoNetwork(new EsoOptions(C, 1, H, modes), new Signature(Features, 1, 2));
        var size = new SampleSize(SpectralDomain.Of(new Grid(8, 8), modes));
        using var engine = new CpuEngine(network, size, Purpose.Training, threads: 1);
        var (stages, space) = engine.Parts;
        var steps = stages.SelectMany(stage => stage.Steps).ToArray();

        const long First = N * Features * 2 * C;
        const long Convolutions = N * 2 * 9 * C * C;
        long gates = N * H * 2 * D * modes;
        long others = N * (2 * C * C + H * 3 * D * D + 2 * H * modes * D + 3 * C * C + C) + H * modes * D * D;
        long forward = First + Convolutions / 4 + gates + others;
        Assert.Equal(First + Convolutions + gates + others, steps.Sum(step => step.DirectEquivalent(space).Forward));
        Assert.Equal(forward, steps.Sum(step => step.Executed(space).Forward));

        // Each product has two gradients, but the features need none, and a large gate is computed again.
        Assert.Equal(2 * forward - First + gatesAgain * gates, steps.Sum(step => step.Executed(space).Backward));
    }

    private static CpuEngine Start(int threads, int batch, long smallSample)
    {
        var engine = new CpuEngine(Network, Size, Purpose.Training, threads, batch, smallSampleFloats: smallSample);
        engine.SetWeights(RandomWorkload.Weights(Network.Parameters));
        return engine;
    }
}
