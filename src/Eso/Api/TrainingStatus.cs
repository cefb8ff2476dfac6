using Eso.Predictors.Neural;

namespace Eso;

/// <summary>Where a training run stands.</summary>
public sealed class TrainingStatus
{
    private readonly TrainingProgress now;

    internal TrainingStatus(TrainingProgress now) => this.now = now;

    /// <summary>The share of the run that is done, from 0 to 1.</summary>
    public double Fraction => now.Fraction;

    /// <summary>Counted from 1.</summary>
    public int Epoch => now.Epoch;

    /// <summary>The time spent on training.</summary>
    public TimeSpan Elapsed => now.Elapsed;

    /// <summary>The mean loss of a sample, over this epoch so far.</summary>
    public double Loss => now.Loss;

    /// <summary>The latest mean relative L2 error of the test samples; null before the first.</summary>
    public double? TestError => now.TestError;
}
