using Eso.Evaluation;
using Eso.Reporting;

namespace Eso.Workflows.Studies;

/// <summary>
/// The runs of one row, on one test set. Figures are over those that have an error there; null for too few.
/// </summary>
internal sealed record Summary(Variant Row, TestSet Test, RunRecord[] Runs)
{
    public double[] Errors => [.. Scored.Select(run => run.Errors[Test.Stride])];

    public double? Mean => Scored.Average(run => run.ErrorAt(Test.Stride));

    /// <summary>The sample standard deviation, with n − 1.</summary>
    public double? Deviation => Errors.Length > 1
        ? Math.Sqrt(Errors.Sum(error => Math.Pow(error - Mean!.Value, 2)) / (Errors.Length - 1))
        : null;

    public int Diverged => Runs.Length - Errors.Length;

    public int Weights => Runs[0].Weights;

    public double? Seconds => Scored.Average(run => (double?)run.Seconds);

    public double? Epochs => Scored.Average(run => (double?)run.Epochs);

    /// <summary>The means over the seeds, on the training domain.</summary>
    public double[]? Deciles => Runs.Any(run => run.Deciles is not null)
        ? [.. Enumerable.Range(0, SensitivityDeciles.Count).Select(MeanOfDecile)]
        : null;

    private IEnumerable<RunRecord> Scored => Runs.Where(run => run.Errors.ContainsKey(Test.Stride));

    private double MeanOfDecile(int decile) => Runs.Average(run => run.Deciles?[decile])!.Value;
}

/// <param name="Runs">Those that are finished.</param>
internal sealed record StudyResults(StudyKind Kind, Design Design, RunRecord[] Runs, Provenance Origin)
{
    /// <summary>For each row that has a run, on each test set.</summary>
    public Summary[] Summaries { get; } =
    [
        .. from row in Design.Variants
           let runs = Runs.Where(run => run.Row == row.Key).ToArray()
           where runs.Length > 0
           from test in Design.Tests
           select new Summary(row, test, runs),
    ];

    public bool HasResolutions => Design.Tests.Length > 1;

    public IEnumerable<Summary> OnTrainingDomain => Summaries.Where(summary => summary.Test.Stride == Design.Stride);

    /// <summary>What the figures are, in two sentences.</summary>
    public string Caption
    {
        get
        {
            var experiment = Design.Experiment;
            string seeds = Wording.Counted(Runs.DistinctBy(run => run.Seed).Count(), "seed");
            string samples = Wording.Counted(experiment.Train.Count, experiment.Schema.IsRollout ? "window" : "sample");
            string tests = Wording.Counted(experiment.Test.Count, "test sample");
            return $"Relative L2 error on {tests}: mean and standard deviation over {seeds}. "
                + $"Trained on {samples}, on {experiment.Schema.Domain?.ToString() ?? "a mesh per sample"}.";
        }
    }
}
