namespace Eso.Training;

/// <summary>The loss and the test error against the epoch.</summary>
internal sealed class TrainingCurves(int stepsPerEpoch)
{
    public const int MostPoints = 200;

    public List<double> StepLosses { get; } = [];

    /// <summary>Each error, with the steps that had been made by then.</summary>
    public List<(long Steps, double Error)> Tests { get; } = [];

    public double Epochs => (double)StepLosses.Count / stepsPerEpoch;

    /// <summary>Means over equal runs of steps, each at its run's end.</summary>
    public IEnumerable<(double Epoch, double Loss)> Losses
    {
        get
        {
            int run = Stride(StepLosses.Count);
            return StepLosses.Chunk(run).Select((steps, i) => ((double)(i * run + steps.Length) / stepsPerEpoch, steps.Average()));
        }
    }

    public IEnumerable<(double Epoch, double Error)> TestErrors =>
        Tests.Chunk(Stride(Tests.Count)).Select(run => ((double)run[^1].Steps / stepsPerEpoch, run[^1].Error));

    private static int Stride(int count) => Math.Max(1, (count + MostPoints - 1) / MostPoints);
}
