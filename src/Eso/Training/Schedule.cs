using Eso.Compute;

namespace Eso.Training;

/// <summary>
/// The paper's recipe: AdamW on PyTorch's one-cycle schedule. The rate follows cosines from peak / 25 up to the peak over the first
/// 30% of the run and down to peak / 250000, while β₁ goes 0.95 → 0.85 → 0.95.
/// </summary>
internal sealed record OneCycle(double PeakRate, double Clip = 0.1, double WeightDecay = 1e-5)
{
    private const double Rise = 0.3;

    /// <summary>Update <paramref name="number"/> (from 1), at step <paramref name="step"/> (from 0) of a run of known length.</summary>
    public AdamStep AtStep(long number, long step, long steps) => At(number, step, Rise * steps - 1, steps - 1);

    /// <summary>The same for a run that follows the clock, when <paramref name="fraction"/> of its time has passed.</summary>
    public AdamStep AtFraction(long number, double fraction) => At(number, Math.Min(fraction, 1), Rise, 1);

    private AdamStep At(long number, double now, double peak, double end)
    {
        // A run of three steps or fewer has no room to rise.
        bool rising = peak > 0 && now <= peak;
        peak = Math.Max(peak, 0);
        double height = rising ? Ease(now / peak) : 1 - Ease(end > peak ? (now - peak) / (end - peak) : 0);
        double lowest = PeakRate / (rising ? 25 : 250000);
        return new AdamStep(number, double.Lerp(lowest, PeakRate, height), double.Lerp(0.95, 0.85, height), 0.999, WeightDecay, Clip);
    }

    private static double Ease(double t) => (1 - double.CosPi(t)) / 2;
}
