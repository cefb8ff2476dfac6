using Eso.Problems;

namespace Eso.Tests.Problems;

public sealed class WavesTests
{
    [Fact]
    public void Each_frame_is_the_one_before_under_the_drifting_heat_kernel()
    {
        const int Size = 200;
        const double Viscosity = 2e-3, Spread = 4 * Viscosity * WavesGenerator.FrameTime;
        var waves = WavesGenerator.Generate(new Batch(1, 1), Size, 4, Viscosity)[0];
        double[][] frames = [.. waves.Array.Values.Chunk(Size)];
        Assert.Equal(4, frames.Length);

        static double Kernel(double x)
        {
            var distance = Math.IEEERemainder(x - WavesGenerator.FrameTime, 1);
            return Math.Exp(-distance * distance / Spread) / Math.Sqrt(Math.PI * Spread);
        }
        foreach (var (before, after) in frames.Zip(frames[1..]))
        {
            for (var i = 0; i < Size; i++)
            {
                var convolved = before.Select((u, j) => u * Kernel((double)(i - j) / Size)).Average();
                Assert.InRange(after[i] - convolved, -1e-9, 1e-9);
            }
            var squaredChange = after.Zip(before, (a, b) => (a - b) * (a - b)).Sum();
            Assert.InRange(Math.Sqrt(squaredChange / after.Sum(a => a * a)), 0.25, 1);
        }
    }
}
