using Eso.Compute;
using Eso.Predictors.Neural;

namespace Eso.Tests.Training;

public sealed class OneCycleTests
{
    private const double Peak = 3e-3;

    private static readonly OneCycle Recipe = new(Peak);

    [Theory]
    [InlineData(4)]
    [InlineData(20)]
    [InlineData(137)]
    public void Follows_two_cosines_over_the_steps(int steps)
    {
        for (int step = 0; step < steps; step++)
            Check(Recipe.AtStep(step + 1, step, steps), step, 0.3 * steps - 1, steps - 1);
    }

    [Fact]
    public void Follows_them_over_the_clock_and_stays_down_when_late()
    {
        for (int percent = 0; percent <= 120; percent++)
            Check(Recipe.AtFraction(1, percent / 100.0), Math.Min(percent, 100), 30, 100);
    }

    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    [InlineData(3)]
    public void A_very_short_run_starts_at_the_peak(int steps) =>
        Assert.Equal(new AdamStep(7, Peak, 0.85, 0.999, 1e-5, 0.1), Recipe.AtStep(7, 0, steps));

    private static void Check(AdamStep actual, double now, double turn, double end)
    {
        double fraction = now <= turn ? now / turn : (now - turn) / (end - turn);
        double Anneal(double from, double to) => to + (from - to) / 2 * (1 + Math.Cos(Math.PI * fraction));
        double rate = now <= turn ? Anneal(Peak / 25, Peak) : Anneal(Peak, Peak / 250000);
        Assert.InRange(actual.Rate / rate - 1, -1e-9, 1e-9);
        Assert.InRange(actual.Beta1 - (now <= turn ? Anneal(0.95, 0.85) : Anneal(0.85, 0.95)), -1e-12, 1e-12);
    }
}
