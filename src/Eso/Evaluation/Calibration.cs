namespace Eso.Evaluation;

/// <summary>What a model knows of its own limits.</summary>
/// <param name="Errors">Those of independent test samples, ascending. Error bounds come from them.</param>
/// <param name="FieldErrors">The same for each field; empty where they were not measured.</param>
internal sealed record Calibration(InputRange InputRange, double[] Errors, IReadOnlyList<double[]> FieldErrors)
{
    public const double UsualConfidence = 0.9;

    /// <summary>Before any test.</summary>
    public Calibration(InputRange inputRange, int fields)
        : this(inputRange, [], [.. Enumerable.Repeat<double[]>([], fields)])
    {
    }

    /// <summary>
    /// Split conformal prediction: the ⌈(n + 1) c⌉-th smallest of n held-out errors bounds a fresh one with
    /// probability at least c. Null if they are too few.
    /// </summary>
    public static double? Bound(double[] errors, double confidence)
    {
        int rank = Math.Max(1, (int)Math.Ceiling((errors.Length + 1) * confidence - 1e-9));
        return rank <= errors.Length ? errors.Order().ElementAt(rank - 1) : null;
    }

    /// <summary>The fewest errors that give a bound.</summary>
    public static double SamplesNeeded(double confidence) => Math.Ceiling(confidence / (1 - confidence) - 1e-9);

    public Calibration With(Scores test) => this with
    {
        Errors = Ascending(test.Overall),
        FieldErrors = [.. test.Fields.Select(field => Ascending(field.Errors))],
    };

    private static double[] Ascending(Errors errors) =>
        [.. errors.OfSamples.OfType<double>().Select(e => double.IsNaN(e) ? double.PositiveInfinity : e).Order()];
}
