using Eso.Compute;
using Eso.Compute.Cpu;
using Eso.Geometry;

namespace Eso.Tests.Networks;

public class GoldenTests
{
    public static TheoryData<string> Cases => ["grid", "grid-dilated-timed", "mesh", "two-domain", "space-time"];

    [SkippableTheory, MemberData(nameof(Cases))]
    public void Weights_have_the_golden_names_and_shapes(string name)
    {
        var golden = new GoldenCase(name);
        Assert.NotEmpty(golden.WeightShapes);
        Assert.Equal(
            golden.WeightShapes.Select(w => $"{w.Name} {string.Join('x', w.Shape)}").Order(),
            golden.Network.Parameters.All.Select(p => $"{p.Name} {string.Join('x', p.Shape)}").Order());
    }

    [SkippableTheory, InlineData("grid"), InlineData("grid-dilated-timed")]
    public void Grid_basis_matches(string name)
    {
        var golden = new GoldenCase(name);
        golden.Close("basis", golden.Size.Domain.Basis, 1e-7);
    }

    [SkippableFact]
    public void Time_basis_matches() =>
        new GoldenCase("space-time").Close("time_basis", GridBasis.Evaluate(new Grid(1, 9), 4), 1e-7);

    [SkippableTheory, MemberData(nameof(Cases))]
    public void Par_weights_match(string name)
    {
        var golden = new GoldenCase(name);
        Assert.NotEmpty(golden.ParWeights);
        Assert.Equal(golden["par_weights"], golden.ParWeights, (a, b) => Math.Abs(a - b) < 1e-12);
    }

    [SkippableTheory, MemberData(nameof(Cases))]
    public void Prediction_loss_gradients_and_twenty_steps_match_at_each_vector_width(string name)
    {
        foreach (int bits in new[] { 256, 128, 512 })
        {
            var golden = new GoldenCase(name);
            using var engine = new CpuEngine(
                golden.Network, golden.Size, Purpose.InputGradient, threads: 1, vectorBits: bits);
            golden.Check(engine);
        }
    }
}
