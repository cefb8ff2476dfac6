using Eso.Cli.Benchmarks;
using Eso.Compute;
using Eso.Compute.Cpu;
using Eso.Geometry;
using Eso.Networks;
using Eso.Tests.Compute;

namespace Eso.Tests.Networks;

public sealed class BaselineTests
{
    // Large enough for several chunks of several tiles.
    private static readonly SampleSize Large = new(SpectralDomain.Of(new Grid(17, 23), 5));

    [Theory]
    [MemberData(nameof(BaselineCases.Names), MemberType = typeof(BaselineCases))]
    public void Matches_plain_loops_and_finite_differences(string name)
    {
        var (network, size) = BaselineCases.Named(name);
        new Witness(network, size).CheckCpu();
    }

    [Theory, InlineData("fno"), InlineData("norm"), InlineData("transolver")]
    public void Several_threads_match_the_witness_and_one_thread_to_the_bit(string model)
    {
        var network = OnLargeGrid(model);
        var witness = new Witness(network, Large, items: 1);
        int[] Bits(int threads)
        {
            using var engine = new CpuEngine(network, Large, Purpose.InputGradient, threads, smallSampleFloats: 0);
            witness.Check(engine, Purpose.InputGradient, $"{threads} threads");
            var gradient = new float[network.Parameters.Length];
            engine.GetGradient(gradient);
            return Array.ConvertAll(gradient, BitConverter.SingleToInt32Bits);
        }
        Assert.Equal(Bits(1), Bits(3));
    }

    [Theory, InlineData("fno"), InlineData("norm"), InlineData("transolver")]
    public void A_warm_step_allocates_nothing(string model)
    {
        var network = OnLargeGrid(model);
        using var engine = new CpuEngine(network, Large, Purpose.Training, threads: 1);
        engine.SetWeights(network.Parameters.Draw(seed: 0));
        var workload = new SyntheticWorkload(Large.Domain, 2);
        long fewest = long.MaxValue;
        for (int step = 0; step < 5; step++)
        {
            long before = GC.GetAllocatedBytesForCurrentThread();
            engine.Differentiate(workload);
            engine.Update(Timing.Update with { Soap = true });
            fewest = Math.Min(fewest, GC.GetAllocatedBytesForCurrentThread() - before);
        }
        Assert.Equal(0, fewest);
    }

    [Theory, InlineData(true, 16, 32, 1e-4), InlineData(false, 33, 65, 5e-3)]
    public void Fno_is_the_same_operator_at_another_resolution(bool periodic, int coarse, int fine, double tolerance)
    {
        var trainedOn = new Grid(coarse, coarse) { Periodic = periodic };
        var network = ModalNetwork.Fno(4, 1, 3, 16, Variants.OnMesh, trainedOn);
        float[] OutputOnCoarseNodes(int side)
        {
            var grid = new Grid(side, side) { Periodic = periodic };
            var workload = new SmoothWorkload(SpectralDomain.Of(grid, 3));
            using var engine = new CpuEngine(network, new SampleSize(workload.Domain), Purpose.Prediction, threads: 1);
            engine.SetWeights(RandomWorkload.Weights(network.Parameters));
            engine.Predict(workload);
            bool IsCoarse(int node) => side == coarse || (node / side % 2 == 0 && node % side % 2 == 0);
            float[] output = [.. workload.Output.Where((_, node) => IsCoarse(node))];
            Assert.Equal(coarse * coarse, output.Length);
            return output;
        }
        double error = PlainMath.RelativeError(OutputOnCoarseNodes(fine), OutputOnCoarseNodes(coarse).Widened());
        Assert.InRange(error, 0, tolerance);
    }

    [Fact]
    public void The_dual_basis_stays_small_where_a_grid_cannot_tell_modes_apart()
    {
        var grid = new Grid(1, 5);
        var domain = new SpectralDomain(GridBasis.Evaluate(grid, 8, chosenOn: new Grid(1, 16)), grid.Stencil(1), grid);
        float[] dual = BasisForms.Of(domain, BasisForm.Dual);
        Assert.Equal(5 * 8, dual.Length);
        Assert.All(dual, entry => Assert.InRange(entry, -1, 1));
    }

    [Theory, InlineData(3, 7), InlineData(7, 3)]
    public void Transolvers_slice_projection_starts_with_orthonormal_rows_or_columns(int inputs, int outputs)
    {
        var options = new EsoOptions(inputs, 1, 1, outputs) { Statistics = Statistics.None, Slices = true };
        double[] weights = FirstWeights(new EsoNetwork(options, Variants.OnMesh), "blocks.0.gate.weight");
        double At(int vector, int i) => inputs > outputs ? weights[vector * inputs + i] : weights[i * inputs + vector];
        var products = PlainTensor.Product(3, 7, 3, At, (i, vector) => At(vector, i));
        double[] identity = [1, 0, 0, 0, 1, 0, 0, 0, 1];
        Assert.Equal(identity, products.Values, (a, b) => Math.Abs(a - b) <= 1e-6);
    }

    [Fact]
    public void Transolvers_queries_keys_and_values_start_with_a_deviation_of_a_fiftieth()
    {
        var options = new EsoOptions(32, 1, 1, 32) { Statistics = Statistics.None, Slices = true };
        double[] weights = FirstWeights(new EsoNetwork(options, Variants.OnMesh), "blocks.0.attention");
        Assert.InRange(Math.Sqrt(weights.Average(weight => weight * weight)), 0.018, 0.022);
    }

    [Theory, InlineData(true, 0, 1.0 / 256), InlineData(true, 2, 0), InlineData(false, 0, 0)]
    public void Only_transolver_on_a_mesh_starts_with_an_offset(bool slices, int gridDimensions, double most)
    {
        var options = new EsoOptions(256, 1, 16, 4) { Statistics = Statistics.None, Slices = slices };
        var network = new EsoNetwork(options, Variants.OnMesh with { GridDimensions = gridDimensions });
        AssertUniformUpTo(most, FirstWeights(network, "encoder.2.bias"));
    }

    [Fact]
    public void The_modes_matrices_start_between_zero_and_one_over_the_width_squared()
    {
        var fno = ModalNetwork.Fno(8, 1, 3, 12, Variants.OnMesh, new Grid(8, 8));
        var norm = ModalNetwork.Norm(8, 2, 9, 12, Variants.OnMesh, bridge: 1);
        AssertUniformUpTo(1.0 / 64, FirstWeights(fno, "blocks.0.mix"));
        AssertUniformUpTo(1.0 / 64, FirstWeights(norm, "blocks.0.mix"));
        AssertUniformUpTo(1.0 / 64, FirstWeights(norm, "blocks.1.mix"));
    }

    [Fact]
    public void Soap_turns_each_axis_of_fnos_weights()
    {
        var network = ModalNetwork.Fno(3, 1, 2, 12, Variants.OnMesh, new Grid(8, 8));
        var matrices = network.Parameters.All.Single(parameter => parameter.Name == "blocks.0.mix");
        Assert.Equal([3, 2, 6, 3], AdamStep.SoapAxes(matrices));
    }

    private static double[] FirstWeights(INetwork network, string name)
    {
        var parameter = network.Parameters.All.Single(parameter => parameter.Name == name);
        return [.. parameter.In(network.Parameters.Draw(seed: 1)).ToArray()];
    }

    private static void AssertUniformUpTo(double most, double[] weights)
    {
        Assert.InRange(weights.Min(), 0, 0.05 * most);
        Assert.InRange(weights.Average(), 0.44 * most, 0.56 * most);
        Assert.InRange(weights.Max(), 0.95 * most, most);
    }

    private static INetwork OnLargeGrid(string model) => model switch
    {
        "fno" => ModalNetwork.Fno(3, 1, 3, 12, Variants.OnMesh, Large.Domain.Grid!),
        "norm" => ModalNetwork.Norm(3, 1, 5, 12, Variants.OnMesh),
        _ => new EsoNetwork(
            new EsoOptions(4, 1, 2, 3) { Statistics = Statistics.None, Slices = true }, Variants.OnMesh),
    };

    // The same smooth functions of position on any grid. It keeps the first output channel.
    private sealed record SmoothWorkload(SpectralDomain Domain) : IWorkload
    {
        public int Items => 1;

        public float[] Output { get; } = new float[Domain.Nodes];

        public SpectralDomain DomainOf(int item) => Domain;

        public void Load(int item, InputKind kind, Matrix input)
        {
            static float[] Features(double x, double y) =>
                [(float)double.SinPi(2 * x), (float)double.CosPi(2 * (x - y)), 1];
            input.CopyFrom([.. Domain.Grid!.UnitCoordinates().Chunk(2).SelectMany(at => Features(at[0], at[1]))]);
        }

        public void Score(int item, Matrix output, Matrix gradient) => output.SliceColumns(0, 1).CopyTo(Output);
    }
}
