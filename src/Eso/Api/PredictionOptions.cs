namespace Eso;

/// <summary>What to predict, where that is not as in training.</summary>
public sealed class PredictionOptions
{
    /// <summary>For a rollout, the frames to predict.</summary>
    public int? Horizon { get; init; }

    /// <summary>
    /// For a query-time model, the times to predict: 0 is the training target's first frame, and 1 its last.
    /// </summary>
    public IReadOnlyList<double>? Times { get; init; }

    /// <summary>The probability with which <see cref="Prediction.ErrorBound"/> is to hold; by default 0.9.</summary>
    public double Confidence { get; init; } = Evaluation.Calibration.UsualConfidence;
}
