using Eso.Data;

namespace Eso.Predictors.Neural;

/// <summary>All that a learner may base its result on. It holds no test sample.</summary>
/// <param name="Samples">The training samples, then all of them under each further rotation.</param>
internal sealed record TrainingSet(SampleStore Samples, int Rotations = 1)
{
    /// <summary>The samples of one epoch.</summary>
    public int Count => Samples.Count / Rotations;

    /// <summary>A predictor's error on the validation samples; null if there are none.</summary>
    public Func<IPredictor, double?>? ValidationError { get; init; }
}
