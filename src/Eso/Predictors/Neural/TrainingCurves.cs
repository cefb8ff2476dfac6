namespace Eso.Predictors.Neural;

/// <summary>An error, with the steps that had been made by then.</summary>
internal readonly record struct ErrorAtStep(long Steps, double Error);

/// <summary>The loss and the errors against the epoch.</summary>
internal sealed class TrainingCurves(int stepsPerEpoch)
{
    public const int MostPoints = 200;

    public List<double> StepLosses { get; } = [];

    public List<ErrorAtStep> Tests { get; } = [];

    public List<ErrorAtStep> Validations { get; } = [];

    public double Epochs => EpochsAfter(StepLosses.Count);

    /// <summary>The first of the lowest validation errors; null if there is none.</summary>
    public ErrorAtStep? Best => Validations.Count > 0 ? Validations.MinBy(point => point.Error) : null;

    /// <summary>Means over equal runs of steps, each at its run's end.</summary>
    public IEnumerable<(double Epoch, double Loss)> Losses
    {
        get
        {
            int run = Stride(StepLosses.Count);
            return StepLosses.Chunk(run).Select((steps, i) => (EpochsAfter(i * run + steps.Length), steps.Average()));
        }
    }

    public IEnumerable<(double Epoch, double Error)> TestErrors => Thinned(Tests);

    public IEnumerable<(double Epoch, double Error)> ValidationErrors => Thinned(Validations);

    public double EpochsAfter(long steps) => (double)steps / stepsPerEpoch;

    private static int Stride(int count) => Math.Max(1, (count + MostPoints - 1) / MostPoints);

    private IEnumerable<(double Epoch, double Error)> Thinned(List<ErrorAtStep> points) =>
        points.Chunk(Stride(points.Count)).Select(run => (EpochsAfter(run[^1].Steps), run[^1].Error));
}
