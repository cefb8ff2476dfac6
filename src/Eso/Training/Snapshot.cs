using Eso.Compute;

namespace Eso.Training;

/// <summary>With the model's weights, all that it takes to go on with a run.</summary>
/// <param name="EpochLoss">The sum of the losses in this epoch so far, and their count.</param>
internal sealed record Snapshot(
    TrainingProgress Progress, long Updates, (double Sum, int Count) EpochLoss, OptimiserState Optimiser,
    double[] StepLosses, (long Steps, double Error)[] Tests);
