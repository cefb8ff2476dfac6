namespace Eso.Tests;

public class RngTests
{
    [Fact]
    public void Seed_zero_gives_the_known_xoshiro_sequence()
    {
        var rng = new Rng(0);
        ulong[] known = [0x99EC5F36CB75F2B4, 0xBF6E1F784956452A, 0x1A5F849D4933E6E0, 0x6AA594F1262D2D2C];
        foreach (var bits in known)
            Assert.Equal(Math.ScaleB(bits >> 11, -53), rng.NextDouble());
    }

    [Fact]
    public void Seeds_and_streams_name_different_sequences()
    {
        var all = Enumerable.Range(0, 30).SelectMany(seed => Enumerable.Range(0, 30)
            .SelectMany(i => new[] { new Rng(seed, i), new Rng(seed, i, 0) }).Append(new Rng(seed))).ToList();
        Assert.Equal(all.Count, all.Select(rng => rng.NextDouble()).Distinct().Count());
    }

    [Fact]
    public void Gaussians_have_the_normal_moments()
    {
        var rng = new Rng(1);
        var draws = Enumerable.Range(0, 200_000).Select(_ => rng.NextGaussian()).ToArray();
        Assert.InRange(draws.Average(), -0.01, 0.01);
        Assert.InRange(draws.Average(x => x * x), 0.985, 1.015);
        Assert.InRange(draws.Average(x => x * x * x * x), 2.9, 3.1);
    }

    [Fact]
    public void Shuffles_give_every_order_equally_often()
    {
        var rng = new Rng(2);
        var counts = Enumerable.Range(0, 24_000).CountBy(_ =>
        {
            char[] letters = ['a', 'b', 'c', 'd'];
            rng.Shuffle<char>(letters);
            return new string(letters);
        }).ToList();
        Assert.Equal(24, counts.Count);
        Assert.All(counts, count => Assert.InRange(count.Value, 870, 1130));
    }
}
