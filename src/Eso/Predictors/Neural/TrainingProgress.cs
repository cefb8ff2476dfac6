namespace Eso.Predictors.Neural;

/// <param name="Epoch">From 1.</param>
/// <param name="Loss">The mean loss of a sample, over this epoch so far.</param>
/// <param name="TestError">The latest; null before the first.</param>
internal readonly record struct TrainingProgress(
    double Fraction, int Epoch, long Steps, TimeSpan Elapsed, double Loss, double? TestError)
{
    public TimeSpan Left => Fraction > 0 ? Elapsed * Math.Max(0, 1 / Fraction - 1) : TimeSpan.Zero;
}
