using Eso.Training;

namespace Eso.Cli.Reports;

/// <summary>The loss and the test error against the epoch, gathered from the progress of every step.</summary>
internal sealed class TrainingCurves(int stepsPerEpoch)
{
    public const int MostPoints = 200;

    private readonly List<double> losses = [];
    private readonly List<(double Epoch, double Error)> tests = [];
    private TrainingProgress last;

    public double Epochs => (double)losses.Count / stepsPerEpoch;

    /// <summary>Means over equal runs of steps, each at its run's end.</summary>
    public IEnumerable<(double Epoch, double Loss)> Losses
    {
        get
        {
            int run = Stride(losses.Count);
            return losses.Chunk(run).Select((steps, i) => ((double)(i * run + steps.Length) / stepsPerEpoch, steps.Average()));
        }
    }

    public IEnumerable<(double Epoch, double Error)> TestErrors => tests.Chunk(Stride(tests.Count)).Select(run => run[^1]);

    public void Add(TrainingProgress now)
    {
        // Progress gives the mean of the epoch's steps so far, of which this step's own loss is the change.
        int earlier = losses.Count % stepsPerEpoch;
        losses.Add((earlier + 1) * now.Loss - earlier * last.Loss);
        // A new test error was measured before this step, except for the final one.
        if (now.TestError is double error && (now.Fraction >= 1 || !error.Equals(last.TestError)))
            tests.Add(((now.Fraction >= 1 ? now.Steps : now.Steps - 1.0) / stepsPerEpoch, error));
        last = now;
    }

    private static int Stride(int count) => Math.Max(1, (count + MostPoints - 1) / MostPoints);
}
