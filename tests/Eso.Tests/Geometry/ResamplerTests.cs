using Eso.Geometry;

namespace Eso.Tests.Geometry;

public class ResamplerTests
{
    [Theory]
    [InlineData(1, 5, 7, 1, 9, 13)]
    [InlineData(1, 11, 6, 1, 4, 17)]
    [InlineData(4, 5, 6, 7, 4, 9)]
    public void Cubics_carry_over_exactly_in_every_frame_and_channel(int z, int y, int x, int toZ, int toY, int toX)
    {
        Grid from = new(z, y, x), to = new(toZ, toY, toX);
        static double[] Cubics(Grid grid) =>
        [
            .. from frame in Enumerable.Range(1, 2)
               from place in grid.UnitCoordinates().Chunk(grid.Lengths.Length)
               from channel in Enumerable.Range(1, 3)
               select frame * Math.Pow(place[0] - 0.3, 3) * (place[1] + channel) + channel * Math.Pow(place[^1], 3),
        ];
        double[] resampled = new Resampler(from, to, bounded: false).Apply(Cubics(from), 3);
        Assert.NotEmpty(resampled);
        Assert.Equal(Cubics(to), resampled, (a, b) => Math.Abs(a - b) < 1e-12);
    }

    [Fact]
    public void A_periodic_wave_wraps_round_within_the_error_bound_of_cubic_interpolation()
    {
        var coarse = new Grid(1, 16) { Periodic = true };
        var fine = coarse with { Columns = 37 };
        static double[] Wave(Grid grid) => Array.ConvertAll(grid.UnitCoordinates(), x => double.SinPi(2 * x + 0.4));
        // 3/128 · h⁴ · max |f⁗|
        double bound = 3.0 / 128 * Math.Pow(2 * Math.PI / 16, 4);
        double[] resampled = new Resampler(coarse, fine, bounded: false).Apply(Wave(coarse), 1);
        Assert.NotEmpty(resampled);
        Assert.Equal(Wave(fine), resampled, (a, b) => Math.Abs(a - b) <= bound);
    }

    [Fact]
    public void Only_the_bounded_form_keeps_a_jump_from_overshooting()
    {
        double[] Fine(bool bounded) => new Resampler(new(1, 6), new(1, 21), bounded).Apply([3, 3, 3, 12, 12, 12], 1);
        Assert.Equal((3, 12), (Fine(true).Min(), Fine(true).Max()));
        Assert.True(Fine(false).Max() > 12.1);
    }
}
