using Eso.Problems;

namespace Eso.Tests.Problems;

public sealed class WavesTests
{
    [Fact]
    public void Each_frame_is_the_one_before_under_the_drifting_heat_kernel()
    {
        const int Size = 200;
        const double Viscosity = 2e-3, Spread = 4 * Viscosity * WavesGenerator.FrameTime;
        var frames = WavesGenerator.Generate(new Batch(1, 1), Size, 4, Viscosity)[0].Array.Values.Chunk(Size).ToArray();
        static double Kernel(double x) =>
            Math.Exp(-Math.Pow(Math.IEEERemainder(x - WavesGenerator.FrameTime, 1), 2) / Spread) / Math.Sqrt(Math.PI * Spread);
        foreach (var (before, after) in frames.Zip(frames[1..]))
        {
            for (var i = 0; i < Size; i++)
                Assert.InRange(after[i] - before.Select((u, j) => u * Kernel((double)(i - j) / Size)).Average(), -1e-9, 1e-9);
            Assert.InRange(Math.Sqrt(after.Zip(before, (a, b) => (a - b) * (a - b)).Sum() / after.Sum(a => a * a)), 0.25, 1);
        }
    }
}
