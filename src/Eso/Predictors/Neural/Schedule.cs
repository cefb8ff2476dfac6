using Eso.Compute;

namespace Eso.Predictors.Neural;

/// <summary>The optimiser's settings along a run.</summary>
internal abstract record Schedule
{
    /// <summary>The update of this number (from 1), at a step (from 0) of a run of known length.</summary>
    public virtual AdamStep AtStep(long number, long step, long steps) => AtFraction(number, (step + 0.5) / steps);

    /// <summary>The same for a run that follows the clock, when this fraction of its time has passed.</summary>
    public abstract AdamStep AtFraction(long number, double fraction);
}

/// <summary>The fast recipe: SOAP, with a rate that rises at first and then falls in a line to zero.</summary>
internal sealed record WarmThenLinear(double PeakRate, double Clip, double WeightDecay) : Schedule
{
    private const double WarmUpdates = 50, WarmShare = 0.1, Beta = 0.95;

    public override AdamStep AtFraction(long number, double fraction)
    {
        double warmth = Math.Min(1, Math.Max(number / WarmUpdates, fraction / WarmShare));
        double rate = PeakRate * warmth * Math.Max(0, 1 - fraction);
        return new AdamStep(number, rate, Beta, Beta, WeightDecay, Clip) { Soap = true };
    }
}

/// <summary>
/// The paper's recipe: AdamW on PyTorch's one-cycle schedule. The rate follows cosines from peak / 25 up to the peak
/// over the first 30% of the run and down to peak / 250000, while β₁ goes 0.95 → 0.85 → 0.95.
/// </summary>
internal sealed record OneCycle(double PeakRate, double Clip = 0.1, double WeightDecay = 1e-5) : Schedule
{
    private const double Rise = 0.3;

    public override AdamStep AtStep(long number, long step, long steps) =>
        At(number, step, Rise * steps - 1, steps - 1);

    public override AdamStep AtFraction(long number, double fraction) => At(number, Math.Min(fraction, 1), Rise, 1);

    private AdamStep At(long number, double now, double peak, double end)
    {
        // A run of three steps or fewer has no room to rise.
        bool rising = peak > 0 && now <= peak;
        peak = Math.Max(peak, 0);
        double height = rising ? Ease(now / peak) : 1 - Ease(end > peak ? (now - peak) / (end - peak) : 0);
        double lowest = PeakRate / (rising ? 25 : 250000);
        double rate = double.Lerp(lowest, PeakRate, height);
        double momentum = double.Lerp(0.95, 0.85, height);
        return new AdamStep(number, rate, momentum, 0.999, WeightDecay, Clip);
    }

    private static double Ease(double t) => (1 - double.CosPi(t)) / 2;
}
