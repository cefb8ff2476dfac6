using Eso.Data;
using Eso.Formats;
using Eso.Geometry;
using Eso.Tests.Cli;

namespace Eso.Tests.Training;

public class SymmetryTests
{
    private const int Side = 6;

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void Every_turned_copy_still_has_the_gradient_and_the_curl_of_its_own_inputs(bool periodic)
    {
        var grid = new Grid(Side, Side) { Periodic = periodic };
        double[] inputs = Arrays.Noise(1, grid.Nodes, 3).Values;
        ChannelStack Of(double[] values) => new(new ValueBlock(values, 1, 3));
        var sample = new Sample("", new Domain(new Grid(Side, Side)), Of(inputs), Of(GradientAndCurl(grid, inputs)));
        var symmetries = new Symmetries(
            Symmetry.Square, periodic,
            InputKinds: [Component.Scalar, Component.X, Component.Y],
            TargetKinds: [Component.X, Component.Y, Component.Pseudoscalar]);
        var rotated = symmetries.Apply(new SampleStore([sample], [Field.Pooled(3)]));

        var truths = Enumerable.Range(0, rotated.Count).Select(i => string.Join(' ', rotated.Truth(i)));
        Assert.Equal(8, truths.Distinct().Count());
        for (int i = 0; i < rotated.Count; i++)
        {
            double[] expected = GradientAndCurl(grid, rotated[i].Inputs.Read(grid.Nodes));
            Assert.Equal(expected, rotated.Truth(i), (a, b) => Math.Abs(a - b) < 1e-5);
        }
    }

    [Fact]
    public void Turned_copies_teach_what_three_samples_cannot()
    {
        using var run = new TinyRun(13, Side, Side);
        var grid = new Grid(Side, Side);
        double Around(int i) =>
            grid.Stencil(1, 4).Of(i % grid.Nodes).ToArray().Sum(j => run.X.Values[i - i % grid.Nodes + j]);
        run.Write(run.X, new NdArray(run.X.Shape, [.. Enumerable.Range(0, run.X.Values.Length).Select(Around)]));
        string[] options = ["--test", "10", "--epochs", "300", "--lr", "1e-2"];
        Assert.True(run.TestError([.. options, "--symmetry", "square"]) < 0.7 * run.TestError(options));
    }

    [Fact]
    public void Channels_of_unknown_kind_and_grids_without_the_symmetry_are_refused()
    {
        using var run = new TinyRun(10, 5, 7);
        run.Train("--symmetry", "transpose").Refused("5x7", "--symmetry mirror");
        run.Train("--symmetry", "mirror", "--input", $"{run.Data}:x", $"{run.Data}:y")
            .Refused("2 channels", "--input-kinds");
        using var square = new TinyRun(10, 5, 5);
        square.Train("--symmetry", "square", "--target-kinds", "x").Refused("in pairs");
    }

    [Theory]
    [InlineData(0, false)]
    [InlineData(3, true)]
    public void A_target_with_a_preferred_side_raises_a_warning(double slope, bool warned)
    {
        using var run = new TinyRun(60, 5, 7);
        run.Write(run.X, new NdArray(run.Y.Shape, [.. run.Y.Values.Select((y, i) => y + slope * (i % 7))]));
        Assert.Equal(warned, run.Train("--symmetry", "mirror").Succeeded().Error.Contains("may lack this symmetry"));
    }

    // Central differences of (p, u, v), with zeros outside: ∂p/∂x, ∂p/∂y and ∂v/∂x − ∂u/∂y.
    private static double[] GradientAndCurl(Grid grid, double[] fields) =>
    [
        .. Enumerable.Range(0, grid.Nodes).Select(grid.PlaceOf).SelectMany(place =>
        {
            double At(int dy, int dx, int c) =>
                grid.NodeAt(0, place.Y + dy, place.X + dx) is >= 0 and int node ? fields[3 * node + c] : 0;
            double Along(int dy, int dx, int c) => At(dy, dx, c) - At(-dy, -dx, c);
            return new[] { Along(0, 1, 0), Along(1, 0, 0), Along(0, 1, 2) - Along(1, 0, 1) };
        }),
    ];
}
