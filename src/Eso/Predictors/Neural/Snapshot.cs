using Eso.Compute;

namespace Eso.Predictors.Neural;

/// <summary>With the weights, all that it takes to go on with a run.</summary>
/// <param name="EpochLoss">The sum of the losses in this epoch so far, and their count.</param>
internal sealed record Snapshot(
    TrainingProgress Progress, long Updates, (double Sum, int Count) EpochLoss, OptimiserState Optimiser)
{
    public double[] StepLosses { get; init; } = [];

    public ErrorAtStep[] Tests { get; init; } = [];

    public ErrorAtStep[] Validations { get; init; } = [];

    /// <summary>The weights that gave the lowest validation error; empty before the first.</summary>
    public float[] BestWeights { get; init; } = [];

    /// <summary>In a run of several parts, what those before this one found.</summary>
    public FoldResult[] Folds { get; init; } = [];
}
